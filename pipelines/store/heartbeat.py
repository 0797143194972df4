"""A driver's sign of life, from which another terminal learns that it runs and how long it still will.

Trying the driver's lock would tell too, but could turn away a driver that starts at that moment.
"""

import json
import os
import socket
import time
from contextlib import suppress
from dataclasses import asdict, dataclass

import psutil

from pipelines.errors import PipelineError
from pipelines.store.folder import Folder

_FILE = ".cache/driver.json"
# Each beat is a write to the disk, and nobody needs the time left more exactly.
_BEAT_SECONDS = 2.0
# A driver on another machine that is silent for so long is taken to be dead. NFS caches for up to a minute.
_SILENT_SECONDS = 120.0


@dataclass(frozen=True)
class Beat:
    """`pid` is None once the driver has ended. `born` tells its process from a later one with that number."""

    host: str
    pid: int | None
    born: float
    at: float
    cores: int
    seconds_left: float | None

    @property
    def alive(self) -> bool:
        if self.pid is None:
            return False
        if self.host != socket.gethostname():
            return time.time() < self.at + _SILENT_SECONDS
        try:
            process = psutil.Process(self.pid)
            return process.status() != psutil.STATUS_ZOMBIE and abs(_born(process) - self.born) < 1
        except psutil.Error:
            return False


class Heartbeat:
    def __init__(self, folder: Folder) -> None:
        self._folder, self._next, self._cores = folder, 0.0, 1

    def beat(self, cores: int, seconds_left: float | None) -> None:
        if time.monotonic() >= self._next:
            self._next = time.monotonic() + _BEAT_SECONDS
            self._cores = cores
            self._write(os.getpid(), seconds_left)

    def end(self) -> None:
        self._write(None, None)

    def _write(self, pid: int | None, seconds_left: float | None) -> None:
        beat = Beat(
            socket.gethostname(), pid, _born(psutil.Process()), time.time(), self._cores, seconds_left
        )
        with suppress(PipelineError):  # A full disk is told when it stops a part.
            self._folder.write_text(_FILE, json.dumps(asdict(beat)))


def last_beat(folder: Folder) -> Beat | None:
    with suppress(OSError, ValueError, TypeError):
        return Beat(**json.loads((folder / _FILE).read_text()))
    return None


def _born(process: psutil.Process) -> float:
    """Seconds after the machine's start, which setting its clock does not move."""
    return float(process.create_time() - psutil.boot_time())
