"""Why the winner won: the way from the defaults to it, one parameter at a time (Fawcett and Hoos 2016)."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from statistics import fmean
from typing import Any

from pipelines.campaign.config import Config
from pipelines.progress import Listener
from solvers.core.errors import InputError
from tuning.evaluator import Evaluator
from tuning.study import Study, runs_of
from tuning.trial import Trial


def most_steps(parameters: int) -> int:
    """The configurations that an ablation may run, beside the defaults and the winner."""
    return parameters * (parameters + 1) // 2 - 1


def ablation(
    study: Study, winner: Trial, test: Sequence[dict[str, Any]], evaluator: Evaluator, listener: Listener
) -> list[dict[str, Any]]:
    """Each step's `changes`, as the values before and after, and its `scores` on the test instances.

    Every step makes the change that scores best. `test` has the test's rows, whose references serve here too.
    """
    target, present = study.tuned_values(winner.config), study.tuned_values(study.defaults)
    steps: list[dict[str, Any]] = []
    while options := list(_options(study, present, target, winner, len(steps) + 1)):
        runs = [runs_of(config, study.test, study.fresh_seeds) for _, _, config in options]
        evaluator.make([(run, winner) for own in runs for run in own], "Ablation", listener)
        scores = [
            [
                fmean(evaluator.scores(run, row["reference"])[0] for run in own[index :: len(test)])
                for index, row in enumerate(test)
            ]
            for own in runs
        ]
        best = min(range(len(options)), key=lambda at: fmean(scores[at]))
        names, values, _ = options[best]
        changes = {name: [present.get(name), target[name]] for name in names}
        steps.append({"changes": changes, "scores": scores[best]})
        present = values
    return steps


def _options(
    study: Study, present: dict[str, Any], target: dict[str, Any], winner: Trial, step: int
) -> Iterator[tuple[list[str], dict[str, Any], Config]]:
    """Each valid change of one parameter. Where none is valid alone, all that are left change together."""
    differing = [name for name in target if name not in present or present[name] != target[name]]
    found = False
    for name in (name for name in differing if name in present):
        with suppress(InputError):
            config = study.allowed(study.with_defaults(present | {name: target[name]}, target), 0)
            values, found = study.tuned_values(config), True
            label = f"ablation {step}: {name}"
            yield [name], values, winner.config if values == target else replace(config, label=label)
    if differing and not found:
        yield differing, target, winner.config
