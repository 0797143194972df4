"""What each run achieved: its outcome, and its gap to the reference of its instance."""

import numpy as np
import pandas as pd

BEST_KNOWN, BEST_FOUND, BEST_BOUND = "best known", "best found", "best bound"
TOLERANCE = 1e-6
_MOST_OF_THE_LIMIT = 0.9


def score(runs: pd.DataFrame) -> pd.DataFrame:
    """The runs of one problem, with these columns added:

    baseline, source   the reference that the instance's gaps use, and where it comes from
    absolute           the baseline is 0, so gaps are in the objective's units and not in percent
    gap, bound_gap     how far the plan lies above the baseline, and the bound below it
    bound_only         the configuration is one that gives bounds and no plans
    no_plan_exists     a run proved the instance infeasible, and no plan says otherwise
    solved, proven, declined, failed, hit
    """
    runs = runs.astype(dict.fromkeys(("objective", "bound", "reference", "seconds", "time_limit"), float))
    runs = runs.reset_index(drop=True)
    status = runs["status"]
    runs["objective"] = runs["objective"].where(status.isin(["optimal", "feasible"]))
    runs["bound"] = runs["bound"].where(status != "invalid")

    by_instance = runs.groupby("instance", sort=False)
    known, found = by_instance["reference"].transform("min"), by_instance["objective"].transform("min")
    runs["baseline"] = known.fillna(found).fillna(by_instance["bound"].transform("max"))
    sources = [known.notna(), found.notna(), runs["baseline"].notna()]
    runs["source"] = np.select(sources, [BEST_KNOWN, BEST_FOUND, BEST_BOUND], "")
    runs["absolute"] = runs["baseline"].abs() <= TOLERANCE
    runs["gap"] = gap(runs["objective"], runs["baseline"])
    runs["bound_gap"] = 0.0 - gap(runs["bound"], runs["baseline"])

    refuted = (status == "infeasible") & known.isna() & found.isna()
    runs["no_plan_exists"] = refuted.groupby(runs["instance"]).transform("any")
    runs["bound_only"] = runs["config"].isin(_bound_only(runs))
    runs["solved"] = runs["objective"].notna()
    runs["proven"] = (status == "optimal") | refuted
    runs["declined"] = status == "declined"
    bounded = runs["bound_only"] & runs["bound"].notna() & (status == "unknown")
    runs["failed"] = ~(runs["solved"] | refuted | runs["declined"] | bounded)
    runs["hit"] = runs["gap"] <= 0
    return runs


def gap(value: np.ndarray, baseline: np.ndarray) -> np.ndarray:
    """Percent above the baseline, or the plain difference where that is 0. Rounding noise is no gap."""
    excess, size = value - baseline, abs(baseline)
    excess = excess * (abs(excess) > slack(baseline)) + 0.0
    return excess / np.where(size <= TOLERANCE, 1.0, size / 100)


def slack(value: np.ndarray) -> np.ndarray:
    """How far two sums of the same numbers may differ."""
    return TOLERANCE + 1e-9 * abs(value)


def plan_runs(scored: pd.DataFrame) -> pd.DataFrame:
    """The runs that were meant to give a plan, and could have. A missing `gap` is a failure."""
    return scored[~(scored["bound_only"] | scored["declined"] | scored["no_plan_exists"])]


def bound_runs(scored: pd.DataFrame) -> pd.DataFrame:
    """The runs of the configurations that give bounds, with the bound's gap as `gap`."""
    gives = scored["bound"].notna().groupby(scored["config"]).transform("any")
    runs = scored[gives & ~(scored["declined"] | scored["no_plan_exists"])]
    return runs.assign(gap=runs["bound_gap"], hit=runs["bound_gap"] <= 0)


def shared(runs: pd.DataFrame) -> pd.DataFrame:
    """The runs on the instances that every configuration took.

    Where there is no such instance, those that took the fewest are left out until there is.
    """
    taken = {config: set(names) for config, names in runs.groupby("config", sort=False)["instance"]}
    kept: list[str] = []
    common: set[str] = set()
    for config in sorted(taken, key=lambda config: -len(taken[config])):
        if narrowed := (common & taken[config] if kept else taken[config]):
            kept.append(config)
            common = narrowed
    return runs[runs["config"].isin(kept) & runs["instance"].isin(common)]


def _bound_only(runs: pd.DataFrame) -> list[str]:
    """A method that always ran out of time before its first plan is not one of these: it failed."""
    plans = runs["objective"].notna() | (runs["status"] == "invalid")
    never_plans = ~plans.groupby(runs["method"]).transform("any")
    cut_short = runs["seconds"] >= _MOST_OF_THE_LIMIT * runs["time_limit"]
    content = never_plans & (runs["status"] == "unknown") & runs["bound"].notna() & ~cut_short
    return list(runs.loc[runs["method"].isin(runs.loc[content, "method"].unique()), "config"].unique())
