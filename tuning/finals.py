"""After the search: the finalists run on fresh seeds, and the winner meets the defaults on the test set."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from pipelines.campaign.runs import Run
from pipelines.progress import Listener
from tuning.evaluator import Evaluator
from tuning.study import Study, runs_of
from tuning.trial import Trial, front


def choose_winner(
    study: Study,
    trials: Sequence[Trial],
    evaluator: Evaluator,
    reference: Callable[[Run], float | None],
    listener: Listener,
) -> tuple[Trial, dict[int, float]]:
    """The winner under the first goal, and each finalist's score on the fresh seeds.

    Only those seeds count: the best of many trials owes part of its lead to luck on the others.
    """
    complete = sorted((trial for trial in trials if trial.complete), key=lambda one: (one.result, one.number))
    distinct: dict[str, Trial] = {}
    for trial in front(trials) if len(study.spec.goal) > 1 else complete:
        distinct.setdefault(trial.config.id, trial)
    finalists = list(distinct.values())[: study.spec.finalists]
    runs = [runs_of(trial.config, study.train, study.fresh_seeds) for trial in finalists]
    evaluator.make(_side_by_side(runs, finalists), "Finalists", listener)
    scores = {
        trial.number: float(np.mean([evaluator.scores(run, reference(run))[0] for run in own]))
        for trial, own in zip(finalists, runs, strict=True)
    }
    return min(finalists, key=lambda trial: scores[trial.number]), scores


def test_rows(
    study: Study, winner: Trial, defaults: Trial, evaluator: Evaluator, listener: Listener
) -> list[dict[str, Any]]:
    """For each test instance, both sides' scores under each goal, averaged over the seeds."""
    sides = {"defaults": defaults, "winner": winner}
    runs = [runs_of(trial.config, study.test, study.fresh_seeds) for trial in sides.values()]
    evaluator.make(_side_by_side(runs, [*sides.values()]), "Test", listener)
    rows = []
    for index, item in enumerate(study.test):
        own = [side[index :: len(study.test)] for side in runs]
        # Where the catalogue has no value, both sides set the reference, so that it favours neither.
        reference = evaluator.reference(item, own[0] + own[1])
        means = [np.mean([evaluator.scores(run, reference) for run in side], axis=0).tolist() for side in own]
        rows.append({"instance": item.name, "reference": reference, **dict(zip(sides, means, strict=True))})
    return rows


def _side_by_side(runs: Sequence[Sequence[Run]], trials: Sequence[Trial]) -> list[tuple[Run, Trial]]:
    """Rivals alternate, so that a change in the machine's load falls on all alike."""
    return [pair for together in zip(*runs, strict=True) for pair in zip(together, trials, strict=True)]
