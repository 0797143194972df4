"""Counts and means by configuration and by instance. Needs only pandas, so the terminal can show them."""

import numpy as np
import pandas as pd

from pipelines.analysis.scoring import plan_runs, score, shared_runs

SHIFT = 1.0
"""Seconds added to each time in a geometric mean, so that the shortest runs do not rule it."""

_COUNTS = ["runs", "solved", "proven", "failed", "declined", "reported"]
_MEANS = ["compared", "mean_gap", "mean_absolute_gap"]


def summarise(runs: pd.DataFrame) -> pd.DataFrame:
    """A row for each problem and configuration, in the campaign's order.

    The counts and `mean_seconds` cover all runs. The gaps cover the runs with a plan on the `compared`
    instances, which the configurations share: `mean_gap` in percent, and `mean_absolute_gap` where the
    reference is 0. `reported` counts the runs whose value no checker has seen.
    """
    tables = []
    for problem, own in runs.groupby("problem", sort=False):
        scored = score(own)
        table = counts(scored).join(averages(shared_runs(plan_runs(scored)))[_MEANS])
        table["compared"] = table["compared"].fillna(0).astype(int)
        table["mean_seconds"] = scored[~scored["declined"]].groupby("config")["seconds"].mean()
        tables.append(table.reset_index().assign(problem=problem))
    columns = ["problem", "config", *_COUNTS, *_MEANS, "mean_seconds"]
    return pd.concat(tables, ignore_index=True)[columns] if tables else pd.DataFrame(columns=columns)


def counts(scored: pd.DataFrame) -> pd.DataFrame:
    """By configuration: how many runs there are, and how many have each outcome."""
    return scored.assign(runs=1).groupby("config", sort=False)[[*_COUNTS, "hit"]].sum()


def averages(runs: pd.DataFrame) -> pd.DataFrame:
    """Means by configuration, with seeds averaged within an instance first.

    Args:
        runs: Scored runs, which should be on shared instances.

    Returns:
        `compared` instances, runs `missing` a gap, the mean and worst gap (absolute gaps apart), the shifted
        geometric mean of `seconds`, and the mean `primal_integral` where the runs have one.
    """
    values = pd.DataFrame(
        {
            "gap": runs["gap"].where(~runs["absolute"]),
            "absolute_gap": runs["gap"].where(runs["absolute"]),
            "log_seconds": np.log(runs["seconds"].where(runs["gap"].notna()) + SHIFT),
            "primal_integral": runs.get("primal_integral", np.nan),
        }
    )
    cells = (
        values.groupby([runs["config"], runs["instance"]], sort=False).mean().groupby("config", sort=False)
    )
    means, worst = cells.mean(), values.groupby(runs["config"], sort=False).max()
    return pd.DataFrame(
        {
            "compared": cells.size(),
            "missing": runs["gap"].isna().groupby(runs["config"], sort=False).sum(),
            "mean_gap": means["gap"],
            "worst_gap": worst["gap"],
            "mean_absolute_gap": means["absolute_gap"],
            "worst_absolute_gap": worst["absolute_gap"],
            "seconds": np.exp(means["log_seconds"]) - SHIFT,
            "primal_integral": means["primal_integral"],
        }
    )
