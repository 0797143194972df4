"""The early word that a configuration's first runs have all failed in the same way."""

import time
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from pipelines.campaign.runs import Run
from pipelines.store.causes import Cause, cause_of, is_failure
from pipelines.store.parts import Row

# So many failures alike are a fault of the configuration rather than chance.
ENOUGH_RUNS = 3
# A configuration's next run may wait for hours behind other ones, so after this long fewer runs are enough.
PATIENCE_SECONDS = 10.0


@dataclass
class _Streak:
    entry: str
    key: tuple[str, ...]
    cause: Cause
    since: float


class EarlyFailures:
    """One word for each entry of `methods` and cause, since a fault mostly hits every point of a grid."""

    def __init__(self, runs: Iterable[Run], folder: Path) -> None:
        self._folder = folder
        self._undecided = Counter(run.config.id for run in runs)
        self._streaks: dict[str, _Streak] = {}
        self._told: set[tuple[str, tuple[str, ...]]] = set()

    def finished(self, run: Run, row: Row) -> None:
        config = run.config
        if config.id not in self._undecided:
            return
        if is_failure(row):
            key, cause = cause_of(row)
            streak = self._streaks.setdefault(config.id, _Streak(config.entry, key, cause, time.monotonic()))
            if streak.key == key:
                streak.cause.configs[config.label] = streak.cause.runs + 1
                return
        if config.id not in self._streaks or self._streaks[config.id].cause.runs < ENOUGH_RUNS:
            del self._undecided[config.id]
            self._streaks.pop(config.id, None)

    def warnings(self) -> Iterator[str]:
        """What there is to say now. Each thing is said once."""
        for config_id, streak in list(self._streaks.items()):
            enough = streak.cause.runs >= min(ENOUGH_RUNS, self._undecided[config_id])
            if enough or time.monotonic() >= streak.since + PATIENCE_SECONDS:
                del self._streaks[config_id], self._undecided[config_id]
                if (streak.entry, streak.key) not in self._told:
                    self._told.add((streak.entry, streak.key))
                    yield self._sentence(streak.cause)

    def _sentence(self, cause: Cause) -> str:
        [label] = cause.configs
        failed = f"{cause.runs} runs of {label} all failed in the same way"
        failed = failed if cause.runs > 1 else f"run of {label} failed"
        return f"The first {failed}: {cause.text}\n  {cause.log_command(self._folder)}"
