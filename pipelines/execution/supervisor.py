"""Keeps a child process warm, gives it runs, and kills it at their limits."""

import json
import math
import os
import selectors
import time
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import psutil

from pipelines.execution.guarded import Guarded, describe_exit, thread_limits
from pipelines.execution.job import Job
from pipelines.execution.processes import Tree
from solvers.core.record import Record
from solvers.core.result import Ending, Status
from solvers.core.units import format_duration, format_size

POLL_SECONDS = 0.05
PREPARATION_SECONDS = 900
"""The most that imports and compilation, which are off the run's clock, may take at a stretch."""

_BLOATED = 2**30


def kill_time(time_limit: float) -> float:
    return 1.1 * time_limit + 1


@dataclass
class Watch:
    """One run as seen from outside its process."""

    job: Job
    record: Record = field(default_factory=Record)
    ending: Ending | None = None
    peak: int = 0
    started: float = field(default_factory=time.time)
    _running: bool = False
    _reading: float = 0.0
    _since: float = field(default_factory=time.monotonic)
    _used: int = 0
    _excused: int = 0

    def set_clock(self, running: bool, reading: float) -> None:
        self._running, self._reading, self._since = running, reading, time.monotonic()
        if running and not reading:
            self.started = time.time()

    def seconds(self) -> float:
        return self._reading + (time.monotonic() - self._since if self._running else 0)

    def time_left(self) -> float:
        if self._running:
            return kill_time(self.job.budget.time_limit) - self.seconds()
        return PREPARATION_SECONDS - (time.monotonic() - self._since)

    def counted(self, used: int) -> int:
        """What the compiler takes while the clock stands is no more the run's than its time is."""
        if not self._running and self._reading and self._used:
            self._excused += max(0, used - self._used)
        self._used = max(self._used, used)
        return used - self._excused

    @property
    def compiled(self) -> bool:
        return self._excused > 0


class Supervisor:
    def __init__(self, threads: int) -> None:
        self.threads = threads
        home = {"HOME": os.environ["QUAYLAB_HOME"]} if "QUAYLAB_HOME" in os.environ else {}
        self._child = Guarded("pipelines.execution.child", thread_limits(threads) | home)
        self._tree = Tree(self._child.pid)
        self._selector = selectors.DefaultSelector()
        for source in (self._child.channel, self._child.output):
            self._selector.register(source, selectors.EVENT_READ)
        try:
            self._pid: int = self._child.channel.recv()
        except EOFError:
            output = self._child.take_output()
            self.close()
            raise RuntimeError(f"the process for runs did not start: {output}") from None
        self._fresh = self._resting = self._tree.memory()
        self.scratch = self._child.scratch
        self.alive = True

    def suits(self, job: Job) -> bool:
        """What earlier runs left in the child must not use up this run's memory."""
        crowded = self._resting > max(self._fresh, min(_BLOATED, 0.6 * (job.budget.memory or math.inf)))
        return (
            self.alive and self.threads == job.budget.threads and not crowded and bool(self._tree.members())
        )

    def run(self, job: Job, packed: bytes, folder: Path) -> Watch:
        self._child.take_output()
        watch, cpu_before = Watch(job), self._cpu_seconds()
        failure = self._follow(watch, packed, folder)
        if failure:
            seconds, cpu = watch.seconds(), max(0.0, self._cpu_seconds() - cpu_before)
            self.alive = False
            code = self._child.kill(grace=0 if failure[1] else 2)
            watch.ending = Ending(
                seconds, cpu, failure[0], failure[1] or f"its process {describe_exit(code)}"
            )
        elif len(self._tree.members()) > 1:
            self.alive = False  # Something that the run started is still there.
        if not self.alive:
            self._child.kill()
        self._resting = self._tree.memory()

        assert watch.ending
        if watch.ending.status not in (None, Status.DECLINED) and (output := self._child.take_output()):
            watch.ending = replace(watch.ending, cause=f"{watch.ending.cause}. Its output ended:\n{output}")
        if isinstance(watch.record.plan, bytes):
            watch.record.plan = json.loads(watch.record.plan)
        return watch

    def close(self) -> None:
        self._selector.close()
        self._child.close()

    def _follow(self, watch: Watch, packed: bytes, folder: Path) -> tuple[Status, str] | None:
        """Take the child's messages until the run ends. Returns the failure, with no cause if it died."""
        channel, next_look = self._child.channel, time.monotonic() + POLL_SECONDS / 5
        try:
            channel.send((watch.job, packed, str(folder)))
            while watch.ending is None:
                for key, _ in self._selector.select(min(next_look - time.monotonic(), watch.time_left())):
                    if key.fileobj is not channel:
                        self._child.drain()
                    elif crash := self._take(channel.recv(), watch):
                        return crash
                if watch.ending is None and watch.time_left() <= 0:
                    return Status.TIMEOUT, _too_slow(watch)
                if watch.ending is not None or time.monotonic() >= next_look:
                    next_look = time.monotonic() + POLL_SECONDS
                    if self._over_memory(watch):
                        return (
                            Status.MEMORY,
                            f"killed at its memory limit of {format_size(watch.job.budget.memory or 0)}",
                        )
        except (EOFError, OSError):
            return Status.ERROR, ""
        return None

    def _take(self, message: tuple[Any, ...], watch: Watch) -> tuple[Status, str] | None:
        kind, *values = message
        if kind == "event":
            watch.record.apply(*values)
        elif kind == "clock":
            watch.set_clock(*values)
        elif kind == "crash":
            return values[0], values[1]
        else:
            watch.ending, own_peak, left_threads = values
            watch.peak = max(watch.peak, 0 if watch.compiled else own_peak)
            self.alive = not left_threads
        return None

    def _over_memory(self, watch: Watch) -> bool:
        # For a program, our child is only its launcher.
        without = self._pid if watch.job.command else None
        limit, used = watch.job.budget.memory or math.inf, self._tree.memory(without=without)
        if used > limit and len(self._tree.members()) > 1:
            used = self._tree.memory(without=without, exact=True)
        watch.peak = max(watch.peak, watch.counted(used))
        return watch.peak > limit

    def _cpu_seconds(self) -> float:
        total = 0.0
        for process in self._tree.members().values():
            with suppress(psutil.Error):
                total += sum(process.cpu_times()[:4])
        return total


def _too_slow(watch: Watch) -> str:
    limit = watch.job.budget.time_limit
    if watch.seconds() < kill_time(limit):
        return f"killed after {format_duration(PREPARATION_SECONDS)} of importing or compiling"
    return f"killed after {format_duration(watch.seconds())}, past its time limit of {format_duration(limit)}"
