"""What each run achieved: its outcome, and its gap to the reference of its instance."""

import numpy as np
import pandas as pd

from pipelines.analysis.gaps import TOLERANCE, gap
from pipelines.store.audit import with_crashes_as_errors

# Where an instance's reference comes from, in order of preference.
BEST_KNOWN = "best known"
BEST_FOUND = "best found"
BEST_BOUND = "best bound"

# Methods stop a little early to keep their time limit, so a run that used this share was cut short by it.
_MOST_OF_THE_LIMIT = 0.9


def score(runs: pd.DataFrame) -> pd.DataFrame:
    """Add each run's outcome and gap.

    Args:
        runs: The runs of one problem, with the columns of `results.parquet`.

    Returns:
        The scored runs, indexed from 0, with these columns added:

        gap_reference    the reference that the instance's gaps use
        source           where that comes from
        absolute         it is 0, so gaps are in the objective's units and not in percent
        gap, bound_gap   how far the plan lies above it, and the bound below it
        bound_only       the configuration is one that gives bounds and no plans
        no_plan_exists   a run proved the instance infeasible, and no plan says otherwise
        solved, proven, declined, failed, hit
    """
    runs = runs.astype(dict.fromkeys(("objective", "bound", "reference", "seconds", "time_limit"), float))
    runs = with_crashes_as_errors(runs.reset_index(drop=True))
    status = runs["status"]
    runs["objective"] = runs["objective"].where(status.isin(["optimal", "feasible"]))
    runs["bound"] = runs["bound"].where(status != "invalid")

    by_instance = runs.groupby("instance", sort=False)
    known, found = by_instance["reference"].transform("min"), by_instance["objective"].transform("min")
    runs["gap_reference"] = known.fillna(found).fillna(by_instance["bound"].transform("max"))
    sources = [known.notna(), found.notna(), runs["gap_reference"].notna()]
    runs["source"] = np.select(sources, [BEST_KNOWN, BEST_FOUND, BEST_BOUND], "")
    runs["absolute"] = runs["gap_reference"].abs() <= TOLERANCE
    runs["gap"] = gap(runs["objective"], runs["gap_reference"])
    runs["bound_gap"] = 0.0 - gap(runs["bound"], runs["gap_reference"])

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


def plan_runs(scored: pd.DataFrame) -> pd.DataFrame:
    """The runs that were meant to give a plan, and could have. A missing `gap` is a failure."""
    return scored[~(scored["bound_only"] | scored["declined"] | scored["no_plan_exists"])]


def bound_runs(scored: pd.DataFrame) -> pd.DataFrame:
    """The runs of the configurations that give bounds, with the bound's gap as `gap`."""
    gives = scored["bound"].notna().groupby(scored["config"]).transform("any")
    runs = scored[gives & ~(scored["declined"] | scored["no_plan_exists"])]
    return runs.assign(gap=runs["bound_gap"], hit=runs["bound_gap"] <= 0)


def shared_runs(runs: pd.DataFrame) -> pd.DataFrame:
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


def new_bests(scored: pd.DataFrame) -> pd.DataFrame:
    """The best run on each instance whose best known value was beaten."""
    better = scored[(scored["source"] == BEST_KNOWN) & (scored["gap"] < 0)]
    return better.sort_values("objective", kind="stable").drop_duplicates("instance").sort_index()


def best_runs(scored: pd.DataFrame) -> pd.DataFrame:
    """The run with the best plan on each solved instance. Among equals, one with a proof."""
    proven_first = scored[scored["solved"]].sort_values(["objective", "proven"], ascending=[True, False])
    return proven_first.drop_duplicates("instance").sort_index()


def failed_share(runs: pd.DataFrame) -> pd.Series:
    """By configuration, the share of its runs that have no gap."""
    return runs["gap"].isna().groupby(runs["config"], sort=False).mean()


def _bound_only(runs: pd.DataFrame) -> list[str]:
    """A method that always ran out of time before its first plan is not one of these: it failed."""
    plans = runs["objective"].notna() | (runs["status"] == "invalid")
    never_plans = ~plans.groupby(runs["method"]).transform("any")
    cut_short = runs["seconds"] >= _MOST_OF_THE_LIMIT * runs["time_limit"]
    only_bounds = never_plans & (runs["status"] == "unknown") & runs["bound"].notna() & ~cut_short
    return list(runs.loc[runs["method"].isin(runs.loc[only_bounds, "method"].unique()), "config"].unique())
