"""Keeps a child process warm, gives it runs, and kills it at their limits."""

import json
import math
import os
import selectors
import signal
import time
from dataclasses import replace
from pathlib import Path

from pipelines.execution.guarded import Guarded, describe_exit, thread_limits
from pipelines.execution.logs import Log, with_users_paths
from pipelines.execution.messages import Apart, Clock, Ended, Failure, FromChild, Job, Ready, Start
from pipelines.execution.monitor import RunMonitor
from pipelines.execution.processes import ProcessTree
from pipelines.execution.scheduling import SchedulingWatch, memory_kills
from pipelines.execution.template import MOST_IDLE_SHARE
from solvers.core.memory import SHARED_CORES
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


class Supervisor:
    def __init__(self, threads: int, node_cores: int, *, forks: bool) -> None:
        """`forks` says that the child will be a template, which makes each run in a copy of itself."""
        env = thread_limits(threads) | {SHARED_CORES: str(node_cores)}
        if "QUAYLAB_HOME" in os.environ:
            env["HOME"] = os.environ["QUAYLAB_HOME"]
        if forks:
            env["NUMBA_THREADING_LAYER"] = os.environ.get("NUMBA_THREADING_LAYER", "forksafe")
        self._child = Guarded("pipelines.execution.child", env)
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
        self._forks, self._apart, self._cpu_before = forks, False, 0.0
        self._memory_at_start = self.idle_memory = self._tree.memory()
        self._scheduling, self._memory_kills = SchedulingWatch(POLL_SECONDS), memory_kills()
        self.scratch = self._child.scratch
        self.reusable = True

    def suits(self, job: Job) -> bool:
        """What earlier runs left in the child must not use up this run's memory. A template keeps nothing."""
        allowed = min(_MOST_IDLE_MEMORY, MOST_IDLE_SHARE * (job.budget.memory or math.inf))
        crowded = not self._forks and self.idle_memory > max(self._memory_at_start, allowed)
        return self.reusable and not crowded and bool(self._tree.members())

    def run(self, job: Job, packed: bytes, folder: Path) -> RunMonitor:
        self._child.take_output()
        self._child.log = Log()
        self._scheduling.restart()
        # For a program, our child is only its launcher.
        monitor, self._apart, self._cpu_before = RunMonitor(job), bool(job.command), math.inf
        failure = self._follow(monitor, packed, folder)
        if failure:
            seconds, cpu = monitor.seconds(), max(0.0, self._tree.cpu_seconds() - self._cpu_before)
            self.reusable = False
            code = self._child.kill(grace=0 if failure.cause else _EXIT_SECONDS)
            monitor.ending = Ending(
                seconds, cpu, failure.status, failure.cause or f"its process {describe_exit(code)}"
            )
        elif len(self._tree.members()) > 1:
            # Something that the run started is still there, or has ended and was not waited for.
            assert monitor.ending
            cpu = monitor.ending.cpu_seconds + self._tree.cpu_seconds(without=self._pid)
            self.reusable, monitor.ending = False, replace(monitor.ending, cpu_seconds=cpu)
        if not self.reusable:
            self._child.kill()
        self.idle_memory = self._tree.memory()

        assert monitor.ending
        killed = (monitor.ending.cause or "").endswith(describe_exit(-signal.SIGKILL))
        if killed and memory_kills() > self._memory_kills:
            self.reusable, monitor.out_of_memory = False, True
            cause = "killed by the system, which had run out of memory"
            monitor.ending = replace(monitor.ending, status=Status.MEMORY, cause=cause)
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
                if monitor.ending is not None or time.monotonic() >= next_poll or monitor.time_left() <= 0:
                    next_poll = time.monotonic() + POLL_SECONDS
                    if failure := self._look(monitor):
                        return failure
        except (EOFError, OSError):
            return Failure(Status.ERROR, "")
        return None

    def _look(self, monitor: RunMonitor) -> Failure | None:
        """Take the run's measures, and say why it must be killed, if it must."""
        without = self._pid if self._apart else None
        processes = {pid: one for pid, one in self._tree.members().items() if pid != without}
        monitor.count(self._scheduling.look(processes))
        if monitor.ending is None and monitor.spoilt_by_pauses():
            return Failure(Status.ERROR, "paused")
        if monitor.ending is None and monitor.time_left() <= 0:
            return Failure(Status.TIMEOUT, monitor.timeout_cause())
        limit = monitor.job.budget.memory or math.inf
        used = self._tree.memory_without_repeats(without, exact_above=limit)
        monitor.peak = max(monitor.peak, monitor.without_compiler(used))
        if monitor.peak > limit:
            return Failure(Status.MEMORY, f"killed at its memory limit of {format_size(limit)}")
        return None

    def _apply(self, message: FromChild, monitor: RunMonitor) -> Failure | None:
        match message:
            case Event():
                monitor.record.apply(message)
            case Clock(running, seconds):
                monitor.set_clock(running, seconds)
                if self._cpu_before == math.inf:
                    self._cpu_before = self._tree.cpu_seconds()
            case Apart(in_copy):
                self._apart = in_copy
            case Failure():
                return message
            case Ended(ending, own_peak, reusable):
                monitor.ending = ending
                monitor.peak = max(monitor.peak, 0 if monitor.compiled else own_peak)
                self.reusable = reusable
        return None
