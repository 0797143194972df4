"""Our tuner, as `quaylab tune` drives it, with its runs made in this process and its journal in memory."""

import json
from dataclasses import replace
from typing import Any

import optuna

from benchmarks.tuner.scenario import Scenario
from pipelines.campaign.runs import Run
from pipelines.progress import ignore_progress
from tuning.evaluator import Evaluator
from tuning.journal import Journal, quiet_optuna
from tuning.search import search


class _Here:
    """It stands in for a `Session` with one core."""

    cores = 1

    def __init__(self, scenario: Scenario) -> None:
        self._scenario, self._waiting, self.made = scenario, list[Run](), 0

    @property
    def in_flight(self) -> int:
        return len(self._waiting)

    def submit(self, run: Run, _: str | None) -> None:
        self._waiting.append(run)

    def collect(self) -> list[tuple[Run, dict[str, Any]]]:
        runs, self._waiting, self.made = self._waiting, [], self.made + len(self._waiting)
        row = {
            "status": "feasible",
            "ending": None,
            "seconds": 0.0,
            "trace_seconds": [],
            "trace_objective": [],
        }
        objective = self._scenario.objective
        return [
            (run, row | {"objective": objective(run.item, json.loads(run.config.params), run.seed)})
            for run in runs
        ]

    def flush(self) -> None:
        """Nothing is stored."""

    def raise_if_interrupted(self) -> None:
        """No signal is caught."""


def tune(scenario: Scenario, runs: int, seed: int, **changes: Any) -> tuple[dict[str, Any], int]:
    """The winner's values and the runs that it took."""
    study, here = scenario.study, _Here(scenario)
    study = replace(study, spec=study.spec.model_copy(update={"runs": runs, "sampler_seed": seed, **changes}))
    with quiet_optuna():
        journal = Journal(study, optuna.storages.InMemoryStorage())
        winner = search(study, journal, Evaluator(here, study), ignore_progress).winner
    return study.tuned_values(winner.config), here.made
