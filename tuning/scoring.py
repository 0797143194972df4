"""A run's score under each goal: in percent, free of the instance's scale, and lower where better."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from pipelines.analysis.gaps import TOLERANCE, relative_gap, target_value
from pipelines.analysis.traces import signed_primal_integral, time_to_target
from solvers.core.sense import Sense, sign
from tuning.spec import Goal

FAILED = {"gap": 300.0, "time-to-target": 500.0, "primal-integral": 200.0}
"""The score of a run with no plan, which is worse than that of any run with one."""

UNITS = {
    "gap": "gap to the reference (%)",
    "time-to-target": "time to target (% of the limit)",
    "primal-integral": "primal integral (%)",
}

COLUMNS = ("status", "objective", "seconds", "trace_seconds", "trace_objective", "ending")


class Observation(NamedTuple):
    """What a score needs of a stored row."""

    status: str
    objective: float | None
    seconds: float
    times: Sequence[float]
    objectives: Sequence[float | None]

    @classmethod
    def of(cls, row: Mapping[str, Any]) -> "Observation":
        if row["ending"] == "error":  # A crash is a failure, whatever was found before it.
            return cls("error", None, row["seconds"], [], [])
        return cls(*(row[name] for name in COLUMNS[:-1]))


def score(
    goal: Goal,
    run: Observation,
    reference: float | None,
    time_limit: float,
    tolerance: float,
    sense: Sense = "min",
) -> float:
    """The run and the reference have the problem's own sign. A problem and its negation score the same."""
    if run.objective is None or reference is None:
        # Proving that there is no plan is a full answer, unless another run has found one.
        return 0.0 if run.status == "infeasible" and reference is None else FAILED[goal]
    # From here on less is better. What rounding has left of a 0 is no scale for a gap.
    objective, reference = sign(sense) * run.objective, sign(sense) * reference * (abs(reference) > TOLERANCE)
    gap = _damped(relative_gap(objective, reference))
    if goal == "gap":
        return 100 * gap + 0.0
    trace = zip(run.times, run.objectives, strict=True)
    plans = [(time, sign(sense) * value) for time, value in trace if value is not None]
    times, values = zip(*(plans or [(run.seconds, objective)]), strict=True)
    if goal == "time-to-target":
        reached = time_to_target(times, values, float(target_value(reference, tolerance)))
        # A miss costs twice the limit, and more the further it fell short, so the sampler has a slope.
        return 100 * (2 + gap if reached is None else min(1.0, reached / time_limit))
    return 100 * signed_primal_integral(times, values, reference, time_limit) / time_limit


def _damped(gap: float) -> float:
    """Past ±100% a gap still grows, but towards ±200%, so one instance cannot outweigh all the others."""
    return gap if abs(gap) <= 1 else math.copysign(2, gap) - 1 / gap
