"""Results that cannot all be true, and results that came by an irregular way."""

import pandas as pd

from pipelines.analysis.gaps import rounding
from solvers.core.result import exceeds
from solvers.core.sense import sign

_IRREGULAR = {
    "timeout": "killed at the time limit",
    "memory": "killed at the memory limit",
    "overrun": "went past the time limit",
}


def with_crashes_as_errors(runs: pd.DataFrame) -> pd.DataFrame:
    """A run that crashed is a failure, and what it had found by then takes no part in a comparison."""
    crashed = (runs["ending"] == "error").fillna(False) & (runs["status"] != "invalid")
    return runs.assign(status=runs["status"].mask(crashed, "error"))


def irregular_endings(runs: pd.DataFrame) -> list[str]:
    """A sentence for each kind of run whose status does not show that it ended badly."""
    odd = runs[runs["ending"].isin(list(_IRREGULAR)) & (runs["ending"] != runs["status"])]
    return [
        f"{config}: {len(group):,} {_IRREGULAR[ending]}, with what had been found by then counted "
        f"(such as run {group['run_id'].iloc[0]})."
        for (config, ending), group in odd.groupby(["config", "ending"], sort=False)
    ]


def contradictions(runs: pd.DataFrame) -> list[str]:
    """A sentence for each instance whose best plan beats something that was called a proof."""
    # An invalid run's numbers prove nothing, and so they contradict nothing.
    runs = runs[runs["status"] != "invalid"].reset_index(drop=True)
    runs = runs.assign(
        cost=sign(runs["sense"]) * runs["objective"] + _rounding(runs, "objective"),
        floor=sign(runs["sense"]) * runs["bound"] - _rounding(runs, "bound"),
    )
    planned = runs.dropna(subset="objective")
    best = planned.loc[planned.groupby("instance_id", sort=False)["cost"].idxmin()]
    bounded = runs.dropna(subset="bound")
    tightest = {
        run.instance_id: run
        for run in bounded.loc[bounded.groupby("instance_id")["floor"].idxmax()].itertuples()
    }
    refuted = {run.instance_id: run for run in runs[runs["status"] == "infeasible"].itertuples()}

    found = []
    for run in best.itertuples():
        claims = []
        if exceeds(sign(run.sense) * run.reference_bound, run.cost):
            side = "upper" if run.sense == "max" else "lower"
            kind = "proven optimum" if run.reference_bound == run.reference else f"{side} bound"
            claims.append(f"beats the reference's {kind} of {run.reference_bound:.10g}")
        other = tightest.get(run.instance_id)
        if other is not None and exceeds(other.floor, run.cost):
            claims.append(f"beats the bound of {other.bound:.10g} from {other.config} (run {other.run_id})")
        other = refuted.get(run.instance_id)
        if other is not None:
            claims.append(f"contradicts {other.config} (run {other.run_id}), which called it infeasible")
        who = f"{run.config} (run {run.run_id})"
        if run.status == "reported":
            plan = f"On {run.instance}, {who} reported {run.objective:.10g} with no plan"
        else:
            verb = "is worth" if run.sense == "max" else "costs"
            plan = f"On {run.instance}, the plan of {who} {verb} {run.objective:.10g}"
        found += [f"{plan} and {claim}. One of the two is wrong." for claim in claims]
    return found


def _rounding(runs: pd.DataFrame, column: str) -> pd.Series:
    """How far each value may be from the true one, since a program printed only so many decimals."""
    printed = runs[runs["status"] == "reported"].groupby(["problem", "config"])[column]
    return printed.transform(rounding).astype(float).reindex(runs.index).fillna(0.0)
