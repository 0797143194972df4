"""Keeps a child process warm, gives it runs, and kills it at their limits."""

import json
import math
import os
import selectors
import time
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import psutil

from pipelines.execution.guarded import Guarded, describe_exit, thread_limits
from pipelines.execution.logs import Log, with_users_paths
from pipelines.execution.messages import Clock, Ended, Failure, FromChild, Job, Ready, Start
from pipelines.execution.monitor import RunMonitor
from pipelines.execution.processes import ProcessTree
from solvers.core.record import Event
from solvers.core.result import Ending, Status
from solvers.core.units import format_size

# How often memory is sampled. Each sample reads /proc, on a core that the runs need.
POLL_SECONDS = 0.05
# The first sample comes sooner, so that a short program is measured before it exits.
_FIRST_POLL_SECONDS = POLL_SECONDS / 5
# A child that has closed its channel gets so long to end by itself, so that its exit code is its own.
_EXIT_SECONDS = 2
# An idle child that holds more bytes than this has kept much from earlier runs, and is replaced.
_MOST_IDLE_MEMORY = 2**30
# So is one that holds more than this share of the next run's memory limit, which counts the whole child.
_MOST_IDLE_SHARE = 0.6


class Supervisor:
    def __init__(self, threads: int) -> None:
        self.threads = threads
        home = {"HOME": os.environ["QUAYLAB_HOME"]} if "QUAYLAB_HOME" in os.environ else {}
        self._child = Guarded("pipelines.execution.child", thread_limits(threads) | home)
        self._tree = ProcessTree(self._child.pid)
        self._selector = selectors.DefaultSelector()
        for source in (self._child.channel, self._child.output):
            self._selector.register(source, selectors.EVENT_READ)
        try:
            ready: Ready = self._child.channel.recv()
        except EOFError:
            output = self._child.take_output()
            self.close()
            raise RuntimeError(f"the process for runs did not start: {output}") from None
        self._pid = ready.pid
        self._memory_at_start = self._idle_memory = self._tree.memory()
        self.scratch = self._child.scratch
        self.reusable = True

    def suits(self, job: Job) -> bool:
        """What earlier runs left in the child must not use up this run's memory."""
        allowed = min(_MOST_IDLE_MEMORY, _MOST_IDLE_SHARE * (job.budget.memory or math.inf))
        crowded = self._idle_memory > max(self._memory_at_start, allowed)
        return (
            self.reusable
            and self.threads == job.budget.threads
            and not crowded
            and bool(self._tree.members())
        )

    def run(self, job: Job, packed: bytes, folder: Path) -> RunMonitor:
        self._child.take_output()
        self._child.log = Log()
        monitor, cpu_before = RunMonitor(job), self._cpu_seconds()
        failure = self._follow(monitor, packed, folder)
        if failure:
            seconds, cpu = monitor.seconds(), max(0.0, self._cpu_seconds() - cpu_before)
            self.reusable = False
            code = self._child.kill(grace=0 if failure.cause else _EXIT_SECONDS)
            monitor.ending = Ending(
                seconds, cpu, failure.status, failure.cause or f"its process {describe_exit(code)}"
            )
        elif len(self._tree.members()) > 1:
            self.reusable = False  # Something that the run started is still there.
        if not self.reusable:
            self._child.kill()
        self._idle_memory = self._tree.memory()

        assert monitor.ending
        output = with_users_paths(self._child.take_output(), folder, self.scratch)
        monitor.log = with_users_paths(self._child.log.text(), folder, self.scratch)
        if monitor.ending.status not in (None, Status.DECLINED) and output:
            monitor.ending = replace(
                monitor.ending, cause=f"{monitor.ending.cause}. Its output ended:\n{output}"
            )
        if isinstance(monitor.record.plan, bytes):
            monitor.record.plan = json.loads(monitor.record.plan)
        return monitor

    def close(self) -> None:
        self._selector.close()
        self._child.close()

    def _follow(self, monitor: RunMonitor, packed: bytes, folder: Path) -> Failure | None:
        """Take the child's messages until the run ends. Returns the failure, with no cause if it died."""
        channel, next_poll = self._child.channel, time.monotonic() + _FIRST_POLL_SECONDS
        try:
            channel.send(Start(monitor.job, packed, str(folder)))
            while monitor.ending is None:
                for key, _ in self._selector.select(min(next_poll - time.monotonic(), monitor.time_left())):
                    if key.fileobj is not channel:
                        self._child.drain()
                    elif failure := self._apply(channel.recv(), monitor):
                        return failure
                if monitor.ending is None and monitor.time_left() <= 0:
                    return Failure(Status.TIMEOUT, monitor.timeout_cause())
                if monitor.ending is not None or time.monotonic() >= next_poll:
                    next_poll = time.monotonic() + POLL_SECONDS
                    if self._over_memory(monitor):
                        limit = format_size(monitor.job.budget.memory or 0)
                        return Failure(Status.MEMORY, f"killed at its memory limit of {limit}")
        except (EOFError, OSError):
            return Failure(Status.ERROR, "")
        return None

    def _apply(self, message: FromChild, monitor: RunMonitor) -> Failure | None:
        match message:
            case Event():
                monitor.record.apply(message)
            case Clock(running, seconds):
                monitor.set_clock(running, seconds)
            case Failure():
                return message
            case Ended(ending, own_peak, left_threads):
                monitor.ending = ending
                monitor.peak = max(monitor.peak, 0 if monitor.compiled else own_peak)
                self.reusable = not left_threads
        return None

    def _over_memory(self, monitor: RunMonitor) -> bool:
        # For a program, our child is only its launcher.
        without = self._pid if monitor.job.command else None
        limit, used = monitor.job.budget.memory or math.inf, self._tree.memory(without=without)
        if used > limit and len(self._tree.members()) > 1:
            used = self._tree.memory(without=without, exact=True)
        monitor.peak = max(monitor.peak, monitor.without_compiler(used))
        return monitor.peak > limit

    def _cpu_seconds(self) -> float:
        total = 0.0
        for process in self._tree.members().values():
            with suppress(psutil.Error):
                total += sum(process.cpu_times()[:4])
        return total
