"""How far a campaign or a study has come, and how long it will still take."""

import math
import time
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from typing import NamedTuple

from pipelines.campaign.runs import Run

# Early idle time is mostly Ray's start, so it is spread over at least so many runs for each core.
_FEWEST_RUNS_PER_CORE = 10


class Progress(NamedTuple):
    """`warning` is news that the user should see at once. It comes only once."""

    stage: str
    done: int = 0
    total: int | None = None
    seconds_left: float | None = None
    remark: str = ""
    warning: str = ""


Listener = Callable[[Progress], None]


def ignore_progress(_: Progress) -> None:
    """The listener of a caller who wants no news."""


class Forecast:
    """An entry of `methods` is expected to take what its runs have so far, and until then its limit."""

    def __init__(self, runs: Iterable[Run]) -> None:
        self._left = Counter(map(_kind, runs))
        self._done: Counter[tuple[str, float, int]] = Counter()
        self._spent: defaultdict[tuple[str, float, int], float] = defaultdict(float)
        self._first: float | None = None

    def finished(self, run: Run, seconds: float) -> None:
        kind = _kind(run)
        self._left[kind] -= 1
        self._done[kind] += 1
        self._spent[kind] += seconds * run.config.budget.threads
        self._first = self._first or time.monotonic()

    def seconds_left(self, cores: int) -> float | None:
        work = sum(
            left * (self._spent[kind] / self._done[kind] if self._done[kind] else kind[1] * kind[2])
            for kind, left in self._left.items()
            if left
        )
        if self._first is not None:
            # What the cores did besides solving, which is most of it where runs are very short.
            idle = max(0.0, (time.monotonic() - self._first) * cores - sum(self._spent.values()))
            work += self._left.total() * idle / max(self._done.total(), _FEWEST_RUNS_PER_CORE * cores)
        return work / cores if math.isfinite(work) else None


def _kind(run: Run) -> tuple[str, float, int]:
    return run.config.entry, run.config.budget.time_limit, run.config.budget.threads
