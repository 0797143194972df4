"""Watching and killing a tree of processes."""

import time
from contextlib import suppress
from pathlib import Path

import psutil

# Just under the supervisor's interval between samples of memory, so that each sample gets a new scan.
_RESCAN_SECONDS = 0.04
# The share of a core that may go into measuring which pages are shared.
_MEASURING_SHARE = 0.01
# Linux's last process id, which changes whenever a process is born.
_LAST_PID = Path("/proc/sys/kernel/ns_last_pid")


class ProcessTree:
    """The descendants of one process. Only new process ids are looked up, so asking often is cheap."""

    def __init__(self, root: int) -> None:
        self._root = root
        self._members: dict[int, psutil.Process] = {}
        self._unrelated: set[int] = set()
        self._newest: bytes | None = None
        self._scanned = 0.0
        self._repeats: tuple[set[int], int, float] = (set(), 0, 0.0)

    def members(self) -> dict[int, psutil.Process]:
        """Very short runs ask many times in a moment, and the answer stands while no process is born."""
        newest = _newest_pid()
        if newest is None or newest != self._newest or time.monotonic() > self._scanned + _RESCAN_SECONDS:
            self._newest, self._scanned = newest, time.monotonic()
            return self._scan()
        return self._members if len(self._members) == 1 else self._scan()

    def _scan(self) -> dict[int, psutil.Process]:
        alive = set(psutil.pids())
        self._unrelated &= alive
        self._members = {pid: process for pid, process in self._members.items() if pid in alive}
        parents = {}
        for pid in alive - self._unrelated - self._members.keys():
            with suppress(psutil.Error):
                process = psutil.Process(pid)
                parents[process] = process.ppid()
        while joining := [
            p for p, parent in parents.items() if parent == self._root or parent in self._members
        ]:
            for process in joining:
                self._members[process.pid] = process
                del parents[process]
        self._unrelated.update(process.pid for process in parents)
        return self._members

    def memory(self, *, without: int | None = None, exact: bool = False) -> int:
        """Resident bytes. `exact` is slower, and counts a page that forked processes share only once."""
        total = 0
        for pid, process in self.members().items():
            if pid != without:
                with suppress(psutil.Error):
                    info = process.memory_full_info() if exact else process.memory_info()
                    total += getattr(info, "pss", info.rss)
        return total

    def memory_without_repeats(self, without: int | None, *, exact_above: float) -> int:
        """Resident bytes, less what forked processes share. That is slow to measure, and is done seldom."""
        used, pids = self.memory(without=without), self._members.keys() - {without}
        if len(pids) <= 1:
            return used
        measured, repeated, again_at = self._repeats
        if pids != measured or used - repeated > exact_above or time.monotonic() > again_at:
            began = time.monotonic()
            repeated = used - self.memory(without=without, exact=True)
            self._repeats = pids, repeated, began + (time.monotonic() - began) / _MEASURING_SHARE
        return used - repeated

    def cpu_seconds(self, *, without: int | None = None) -> float:
        """The members' own, and that of the children whom they have waited for."""
        total = 0.0
        for pid, process in self.members().items():
            with suppress(psutil.Error):
                total += 0.0 if pid == without else sum(process.cpu_times()[:4])
        return total

    def kill(self) -> int:
        """Returns how many were still running."""
        running = 0
        for process in self._scan().values():
            with suppress(psutil.Error):
                running += process.status() != psutil.STATUS_ZOMBIE
                process.kill()
        return running


def _newest_pid() -> bytes | None:
    try:
        return _LAST_PID.read_bytes()
    except OSError:
        return None
