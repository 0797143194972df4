"""What each run achieved: its outcome, and its gap to the reference of its instance."""

import numpy as np
import pandas as pd

from pipelines.analysis.gaps import TOLERANCE, gap
from pipelines.analysis.references import BEST_KNOWN, add_references
from pipelines.store.audit import with_crashes_as_errors
from solvers.core.sense import sign

PUBLISHED = "published"
"""The status that `published.with_published` gives its rows. No run has it."""

_NUMBERS = ("objective", "bound", "reference", "reference_bound", "seconds", "time_limit")
_OF_PAPERS = ("best", "starred", "time_factor")
# Methods stop a little early to keep their time limit, so a run that used this share was cut short by it.
_MOST_OF_THE_LIMIT = 0.9
# The statuses of a run that ended well and may have only a bound.
_WITHOUT_PLAN = ("unknown", "reported", PUBLISHED)


def score(runs: pd.DataFrame) -> pd.DataFrame:
    """Add each run's outcome and gap.

    Args:
        runs: The runs of one problem, with the columns of `results.parquet`, and any published results.

    Returns:
        The scored runs, indexed from 0, with these columns added:

        sign             1 where the problem is minimised, and -1 where it is maximised
        published        the value comes from a paper's table
        reported         a program printed the value, and no plan was checked
        cost, best_cost  the objective and a paper's best of its runs, times the sign: less is better
        proven_bound     the tightest bound of the references and of the checked runs
        beyond_bound     the value is published or reported, and better than that bound allows
        gap_reference    the reference that the instance's gaps use
        source           its kind. For a best known value, `reference_source` says whose it is
        record           a checked plan beats a published best known value, and every published result
        absolute         the reference is 0, so gaps are in the objective's units and not in percent
        gap, bound_gap   by how much the plan is worse than the reference, and the bound falls short of it
        bound_only       the configuration is one that gives bounds and no plans
        no_plan_exists   a run proved the instance infeasible, and no plan says otherwise
        solved, proven, declined, failed, hit
    """
    runs = runs.assign(**{name: runs.get(name, np.nan) for name in _OF_PAPERS})
    runs = runs.astype(dict.fromkeys((*_NUMBERS, *_OF_PAPERS), float))
    # As an `error`, a crashed program's printed bound would pass for a method's.
    runs["bound"] = runs["bound"].mask(
        ((runs["status"] == "reported") & (runs["ending"] == "error")).fillna(False)
    )
    runs = with_crashes_as_errors(runs.reset_index(drop=True))
    status = runs["status"]
    runs["sign"] = sign(runs["sense"]).astype(int)
    runs["published"], runs["reported"] = status == PUBLISHED, status == "reported"
    runs["objective"] = runs["objective"].where(status.isin(["optimal", "feasible", "reported", PUBLISHED]))
    runs["bound"] = runs["bound"].where(status != "invalid")

    add_references(runs)
    runs["absolute"] = runs["gap_reference"].abs() <= TOLERANCE
    runs["gap"] = gap(runs["cost"], runs["sign"] * runs["gap_reference"])
    runs["bound_gap"] = 0.0 - gap(runs["bound"], runs["gap_reference"], runs["sense"])

    has_value = runs["objective"].notna().groupby(runs["instance"]).transform("any")
    refuted = (status == "infeasible") & (runs["source"] != BEST_KNOWN) & ~has_value
    runs["no_plan_exists"] = refuted.groupby(runs["instance"]).transform("any")
    runs["bound_only"] = runs["config"].isin(_bound_only(runs))
    runs["solved"] = runs["objective"].notna()
    runs["proven"] = (status == "optimal") | refuted | (runs["starred"] > 0)
    runs["declined"] = status == "declined"
    bounded = runs["bound_only"] & runs["bound"].notna() & status.isin(_WITHOUT_PLAN)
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
    """The best run on each instance on which a record was set."""
    return best_of_each(scored[scored["record"]])


def best_runs(scored: pd.DataFrame) -> pd.DataFrame:
    """The run with the best checked plan on each instance that has one."""
    return best_of_each(scored[scored["solved"] & ~(scored["published"] | scored["reported"])])


def best_of_each(scored: pd.DataFrame) -> pd.DataFrame:
    """The best of these runs on each instance. Among equals, one with a proof."""
    proven_first = scored.sort_values(["cost", "proven"], ascending=[True, False])
    return proven_first.drop_duplicates("instance").sort_index()


def failed_share(runs: pd.DataFrame) -> pd.Series:
    """By configuration, the share of its runs that have no gap."""
    return runs["gap"].isna().groupby(runs["config"], sort=False).mean()


def _bound_only(runs: pd.DataFrame) -> list[str]:
    """A method that always ran out of time before its first plan is not one of these: it failed."""
    plans = runs["objective"].notna() | (runs["status"] == "invalid")
    never_plans = ~plans.groupby(runs["method"]).transform("any")
    cut_short = runs["seconds"] >= _MOST_OF_THE_LIMIT * runs["time_limit"]
    only_bounds = never_plans & runs["status"].isin(_WITHOUT_PLAN) & runs["bound"].notna() & ~cut_short
    return list(runs.loc[runs["method"].isin(runs.loc[only_bounds, "method"].unique()), "config"].unique())
