"""Performance profiles (Dolan and Moré, 2002), and how soon runs reach a target."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pipelines.analysis.gaps import TOLERANCE
from pipelines.analysis.traces import SHORTEST, Traces


def mean_costs(runs: pd.DataFrame) -> pd.DataFrame:
    """Over seeds, for each instance (a row) and configuration (a column). Infinite where a seed failed."""
    means = runs.groupby(["instance", "config"])["cost"].agg(["mean", "count", "size"])
    return means["mean"].where(means["count"] == means["size"], np.inf).unstack("config")


def performance_ratios(costs: pd.DataFrame) -> pd.DataFrame:
    """1 plus each cost's excess over the least of its row, as a share of that least's size.

    For positive costs this is Dolan and Moré's ratio. It is also free of scale for negative ones, which a
    maximised objective has. Where the least is 0, the excess itself is added.
    """
    least = costs.min(axis=1)
    size = least.abs().mask(least.abs() <= TOLERANCE, 1.0)
    return (1 + costs.sub(least, axis=0).div(size, axis=0)).round(9).fillna(np.inf)


def share_within(
    values: np.ndarray, weights: np.ndarray, span: tuple[float, float]
) -> tuple[np.ndarray, np.ndarray]:
    """The distribution function of ratios or times. An infinite value never counts.

    Returns:
        Its steps x within `span`, ends included, and the percentage of the weight whose value is at most x.
    """
    order = np.argsort(values)
    x = np.unique(np.clip([*span, *values[np.isfinite(values)]], *span))
    totals = np.concatenate([[0.0], np.cumsum(weights[order])]) * 100 / weights.sum()
    return x, totals[np.searchsorted(values[order], x, "right")]


def campaign_targets(scored: pd.DataFrame) -> pd.Series:
    """For each run, the hardest `target` that the campaign set on its instance, or NaN."""
    costs = scored["sign"] * scored["target"].astype(float)
    return scored["sign"] * costs.groupby(scored["instance"]).transform("min")


def times_to_target(traces: Traces, runs: pd.DataFrame, targets: ArrayLike) -> pd.Series:
    """When runs first reached their targets.

    Args:
        traces: The traces of all of a problem's runs.
        runs: Some of those runs.
        targets: A value for each run of `traces`.

    Returns:
        Seconds, with the index of `runs`. Infinite for a run that missed.
    """
    return pd.Series(traces.times_to(np.asarray(targets)))[runs.index].clip(SHORTEST)


def median_times(runs: pd.DataFrame, times: pd.Series, by: list[str]) -> pd.Series:
    """When half of the runs had reached the target, each instance weighing the same. Infinite if never."""
    ordered = runs[by].assign(time=times, weight=run_weights(runs)).sort_values("time")
    weights = ordered.groupby(by)["weight"]
    return ordered[weights.cumsum() >= weights.transform("sum") / 2 - 1e-9].groupby(by)["time"].first()


def target_summary(runs: pd.DataFrame, times: pd.Series) -> pd.DataFrame:
    """By configuration: the runs that `reached` the target, those `censored`, and `median_seconds` or NaN."""
    missed = np.isinf(times).groupby(runs["config"])
    medians = median_times(runs, times, ["config"]).replace(np.inf, np.nan)
    return pd.DataFrame(
        {"reached": missed.size() - missed.sum(), "censored": missed.sum(), "median_seconds": medians}
    )


def run_weights(runs: pd.DataFrame) -> pd.Series:
    """Weights under which each instance counts the same for a configuration, however many seeds it has."""
    return 1 / runs.groupby(["config", "instance"])["run_id"].transform("size")
