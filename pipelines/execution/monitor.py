"""One run as seen from outside its process: what it has reported, its clock and its memory."""

import time
from dataclasses import dataclass, field

from pipelines.execution.messages import Job
from pipelines.execution.scheduling import SHORTEST_PAUSE, Interval
from pipelines.execution.transcript import Transcript
from solvers.core.record import Record
from solvers.core.result import Ending, Status
from solvers.core.units import format_duration

# The most that imports and compilation, which are off the run's clock, may take at a stretch.
PREPARATION_SECONDS = 900
# A solver's own time limit is soft, so a run is killed only at this multiple of it.
_KILL_FACTOR = 1.1
# On top of that, so that a run with a very short limit can still hand over its plan.
_KILL_GRACE_SECONDS = 1
# Pauses of less than this share of a run are lost in the noise of its timing.
_TOLERATED_PAUSES = 0.02


def kill_time(time_limit: float) -> float:
    return _KILL_FACTOR * time_limit + _KILL_GRACE_SECONDS


@dataclass
class RunMonitor:
    """`peak` is the most memory that counted as the run's, in bytes. `started` is a time of day.

    `waited` is how long its threads waited for a core while its clock ran, and `paused` how long it stood
    still because the machine slept or its processes were stopped.
    A program whose output is read has a `transcript`, and a `plan_failure` if making its plan went wrong.
    """

    job: Job
    record: Record = field(default_factory=Record)
    ending: Ending | None = None
    peak: int = 0
    waited: float = 0.0
    paused: float = 0.0
    out_of_memory: bool = False
    log: str = ""
    transcript: Transcript | None = None
    plan_failure: Status | None = None
    started: float = field(default_factory=time.time)
    _running: bool = False
    _reading: float = 0.0
    _since: float = field(default_factory=time.monotonic)
    _looked_at: float = 0.0
    _most_used: int = 0
    _compiler_memory: int = 0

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

    def count(self, interval: Interval) -> None:
        reading = self.ending.seconds if self.ending else self.seconds()
        on_the_clock = min(1.0, max(0.0, reading - self._looked_at) / max(interval.seconds, 1e-9))
        self._looked_at = reading
        self.waited += on_the_clock * interval.waited
        if on_the_clock:
            self.paused += interval.paused
        elif not self._running:
            self._since += interval.paused

    def spoilt_by_pauses(self) -> bool:
        """Whether pauses took a part of the run that matters. Until it ends, its limit is its length."""
        length = self.ending.seconds if self.ending else self.job.budget.time_limit
        return self.paused > max(SHORTEST_PAUSE, _TOLERATED_PAUSES * min(length, self.job.budget.time_limit))

    def without_compiler(self, used: int) -> int:
        """What the compiler takes while the clock stands is no more the run's than its time is."""
        if not self._running and self._reading and self._most_used:
            self._compiler_memory += max(0, used - self._most_used)
        self._most_used = max(self._most_used, used)
        return used - self._compiler_memory

    @property
    def compiled(self) -> bool:
        return self._compiler_memory > 0

    def timeout_cause(self) -> str:
        limit, seconds = self.job.budget.time_limit, self.seconds()
        if seconds < kill_time(limit):
            return f"killed after {format_duration(PREPARATION_SECONDS)} of importing or compiling"
        return f"killed after {format_duration(seconds)}, past its time limit of {format_duration(limit)}"
