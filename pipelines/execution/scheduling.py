"""What the system does to a run: it keeps it waiting for a core, pauses it, or kills it for memory."""

import os
import time
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil

# Linux counts, for each thread, the time that it ran and the time that it was ready and had no core.
COUNTS_WAITING = Path("/proc/thread-self/schedstat").exists()
# A look that is later than this, with nothing to account for it, was paused. Without Linux's counts a busy
# machine cannot be told from a pause, so it takes a longer one.
SHORTEST_PAUSE = 0.25 if COUNTS_WAITING else 2.0
# A clock that goes on while the machine sleeps. On macOS the monotonic one does.
_CLOCK = getattr(time, "CLOCK_BOOTTIME", time.CLOCK_MONOTONIC)


class Interval(NamedTuple):
    """The time since the last look. `waited` is summed over the run's threads."""

    seconds: float
    waited: float
    paused: float


class SchedulingWatch:
    """Looks at a tree of processes every `period` seconds, always from the same thread."""

    def __init__(self, period: float) -> None:
        self._period = period
        self._threads: dict[str, tuple[float, float]] = {}
        self.restart()

    def restart(self) -> None:
        """The time since the last look belongs to no run."""
        self._looked, self._own = time.clock_gettime(_CLOCK), sum(_ran_and_waited("/proc/thread-self"))

    def look(self, processes: Mapping[int, psutil.Process]) -> Interval:
        before, looked, own = self._threads, self._looked, self._own
        self._threads = {thread: _ran_and_waited(thread) for pid in processes for thread in _threads_of(pid)}
        waited = sum(max(0.0, now[1] - before.get(key, (0, 0))[1]) for key, now in self._threads.items())
        self.restart()
        seconds = self._looked - looked
        if self._threads == before and processes and all(map(_is_stopped, processes.values())):
            return Interval(seconds, waited, seconds)
        # We may have been busy, or waiting for a core, or for the rest of a message from a run that was.
        late = seconds - self._period - (self._own - own) - waited
        return Interval(seconds, waited, late if late > SHORTEST_PAUSE else 0.0)


def memory_kills() -> int:
    """How many processes Linux has killed for want of memory, the machine's or a container's."""
    with suppress(OSError, IndexError):
        return int(Path("/proc/vmstat").read_bytes().partition(b"\noom_kill ")[2].split(None, 1)[0])
    return 0


def _threads_of(pid: int) -> list[str]:
    try:
        return [f"/proc/{pid}/task/{thread}" for thread in os.listdir(f"/proc/{pid}/task")]  # noqa: PTH208
    except OSError:
        return []


def _ran_and_waited(thread: str) -> tuple[float, float]:
    try:
        with open(f"{thread}/schedstat", "rb", buffering=0) as counts:  # noqa: PTH123
            ran, waited, _ = counts.read(100).split()
    except (OSError, ValueError):
        return 0.0, 0.0
    return int(ran) / 1e9, int(waited) / 1e9


def _is_stopped(process: psutil.Process) -> bool:
    try:
        return process.status() == psutil.STATUS_STOPPED
    except psutil.Error:
        return False
