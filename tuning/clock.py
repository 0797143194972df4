"""A study's total time, which goes on from one start to the next."""

import math
import time

from tuning.evaluator import Evaluator
from tuning.journal import Journal
from tuning.study import Study


class Clock:
    def __init__(self, study: Study, journal: Journal, evaluator: Evaluator) -> None:
        self._study, self._journal, self._evaluator = study, journal, evaluator
        self._earlier: float = journal.recall("seconds") or 0.0
        self._began = time.monotonic()
        self._up = journal.recall("spent") == (study.spec.total_time or math.nan)
        self._first_seen: tuple[float, float] | None = None

    @property
    def seconds(self) -> float:
        return self._earlier + time.monotonic() - self._began

    def keep(self) -> None:
        self._journal.keep("seconds", self.seconds)

    def is_up(self, final_runs: float) -> bool:
        """The finalists' and the test's runs come out of the total time too, up to half of it."""
        spec, evaluator = self._study.spec, self._evaluator
        if spec.total_time is not None and not self._up:
            closing = final_runs + 2 * len(self._study.test) * len(spec.seeds)
            reserve = min(spec.total_time / 2, closing * evaluator.mean_seconds() / evaluator.session.cores)
            if self.seconds + reserve >= spec.total_time:
                self._up = True
                self._journal.keep("spent", spec.total_time)
        return self._up

    def seconds_left(self, done: float, total: float) -> float | None:
        """At the pace since this was first asked, or since the first result, which waits for Ray to start."""
        if self._first_seen is None or self._first_seen[1] <= 1:
            self._first_seen = self.seconds, done
        pace = (self.seconds - self._first_seen[0]) / (done - self._first_seen[1] or math.nan)
        limits = pace * (total - done), (self._study.spec.total_time or math.inf) - self.seconds
        return min((max(0.0, one) for one in limits if math.isfinite(one)), default=None)
