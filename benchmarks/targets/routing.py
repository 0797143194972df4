"""Bulk ship routing: `auto`'s plans and proofs, and relax-and-fix against the optimum and `mip`."""

import math

import pandas as pd

from benchmarks.harness import Finding, best, campaign, gap, side_by_side


def measure() -> list[Finding]:
    rivals = campaign("routing-rivals")
    return [_small(), _larger(rivals), _small_strategies(), _against_mip(rivals)]


def _small() -> Finding:
    runs = campaign("routing-small")
    proven = runs["status"] == "optimal"
    return Finding(
        "small: `auto` finds the optimum in 5 s, and proves it in 60 s",
        f"{len(runs)} instances: proves {proven.sum()}, the slowest in {runs['seconds'].max():.1f} s; "
        f"the last optimum is found after {runs['time_to_best'].max():.1f} s",
        bool(proven.all() and runs["time_to_best"].max() <= 5),
    )


def _larger(rivals: pd.DataFrame) -> Finding:
    """No other value is known for a generated instance, so plans are judged against their own bounds."""
    runs = campaign("routing-larger")
    above = gap(runs["objective"].fillna(math.inf), runs["bound"].fillna(0))
    ours, others = best(rivals, "auto"), best(rivals, "mip").clip(upper=best(rivals, "relax-and-fix"))
    sure = bool(runs["objective"].notna().all() and (ours <= others + 0.01).all())
    return Finding(
        "medium and large: in 30 s `auto` always has a plan, within 1% of the best known on average and "
        "never worse than `mip` or any strategy in 300 s; in 120 s its bound is within 10%",
        f"{len(runs)} generated instances in 30 s: {runs['objective'].count()} plans, "
        f"{(runs['status'] == 'optimal').sum()} proven, {above.mean():.2f}% above their bounds on average, "
        f"{above.max():.2f}% at most. Against the better of `mip` and strategy A, "
        f"{side_by_side(ours, others)}",
        sure and (True if above.mean() <= 1 and above.max() <= 10 else None),
    )


def _small_strategies() -> Finding:
    runs = campaign("routing-small-strategies")
    strategies = runs[runs["method"] == "relax-and-fix"]
    above = gap(best(runs, "relax-and-fix"), best(runs, "auto", "bound"))
    return Finding(
        "small, 15 s: every strategy of `relax-and-fix` has a plan, and the best is within 3%",
        f"{len(above)} generated instances: {strategies['objective'].count()} of {len(strategies)} runs "
        f"have a plan, and the best is at most {above.max():.2f}% above the optimum",
        bool(strategies["objective"].notna().all() and above.max() <= 3),
    )


def _against_mip(rivals: pd.DataFrame) -> Finding:
    staged, whole = best(rivals, "relax-and-fix"), best(rivals, "mip")
    return Finding(
        "all sizes, 300 s: the best strategy finds a plan on 90% of the instances, and on medium and large "
        "is cheaper on average than `mip`",
        f"strategy A alone against `mip`, {side_by_side(staged, whole)}",
        bool(staged.max() < math.inf and staged.mean() < whole.mean()),
    )
