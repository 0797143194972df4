"""Winners and their test gaps, kept in the benchmarks' folder, so that each study is made once."""

import json
from collections.abc import Callable
from typing import Any, NamedTuple

from benchmarks.harness import OUT
from benchmarks.tuner.scenario import Scenario


class Tuned(NamedTuple):
    """`runs` were spent on choosing `values`, whose mean test gap in percent is `gap`."""

    values: dict[str, Any]
    runs: int
    gap: float


Tuner = Callable[[Scenario, int, int], tuple[dict[str, Any], int]]
"""From a scenario, a number of runs and a study seed to the winner's values and the runs spent."""


def tuned(label: str, tuner: Tuner, scenario: Scenario, runs: int, seed: int) -> Tuned:
    """`label` names the tuner, and must change whenever it does."""
    path = OUT / "tuner" / label / f"{scenario.name}-{scenario.key}-{runs}-{seed}.json"
    if not path.exists():
        values, made = tuner(scenario, runs, seed)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps([values, made, scenario.test_gap(values)]))
    return Tuned(*json.loads(path.read_text()))
