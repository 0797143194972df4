"""One configuration under trial, and the rule by which racing stops it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from pipelines.analysis.statistics import wilcoxon
from pipelines.campaign.config import Config
from tuning.model import Model

RACING_LEVEL = 0.2
"""One-sided. It is lax: most late trials only equal the best, and stopping one of those loses little."""

FIRST_TEST = 3
"""The fewest runs with which the test can reach that level."""


@dataclass
class Trial:
    """`scores` has a score under each goal for each run so far, in the order of its runs.

    `result` is set when the trial ends. For a stopped trial it is an estimate: its rival's mean over all
    runs, plus how far it was behind that rival. In rounds it is the model's estimate, for every trial.
    `sampled` has its parameters as Optuna's, and is empty if it lies outside the space.
    """

    number: int
    optuna_number: int
    values: dict[str, Any]
    config: Config
    scores: list[list[float]] = field(default_factory=list)
    result: list[float] | None = None
    stopped: bool = False
    sampled: dict[str, Any] = field(default_factory=dict)

    @property
    def complete(self) -> bool:
        return self.result is not None and not self.stopped

    def mean(self, runs: int | None = None) -> np.ndarray:
        return np.mean(self.scores[:runs], axis=0)

    def stop_if_beaten(self, elites: Iterable["Trial"]) -> bool:
        """Stop if it is significantly worse than one elite under every goal, on the runs seen so far."""
        seen = len(self.scores)
        for elite in elites if seen >= FIRST_TEST else ():
            behind = self.mean() - elite.mean(seen)
            pairs = zip(np.transpose(self.scores), np.transpose(elite.scores[:seen]), strict=True)
            if (behind > 0).all() and all(_worse(mine, theirs) for mine, theirs in pairs):
                self.result, self.stopped = (elite.mean() + behind).tolist(), True
                break
        return self.stopped


class Choice(NamedTuple):
    """How a search ended. `finals` has each finalist's score on the fresh seeds, by its number.

    A search in rounds leaves its `model`.
    """

    trials: list[Trial]
    winner: Trial
    finals: dict[int, float]
    model: Model | None = None


def front(trials: Sequence[Trial]) -> list[Trial]:
    """The complete trials that no other betters under every goal, best first. With one goal, the best."""
    elites: list[Trial] = []
    for trial in sorted((one for one in trials if one.complete), key=lambda one: (one.result, one.number)):
        if not elites or (trial.result or [])[-1:] < (elites[-1].result or [])[-1:]:
            elites.append(trial)
    return elites


def _worse(mine: np.ndarray, theirs: np.ndarray) -> bool:
    test = wilcoxon(mine, theirs)
    return test.effect < 0 and test.p / 2 <= RACING_LEVEL
