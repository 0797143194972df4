"""How gaps close over time, and how time grows with size."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from pipelines.analysis.gaps import gap
from pipelines.analysis.traces import SHORTEST, Traces

# Enough for a curve across a page to look smooth.
_GRID_POINTS = 120


class Convergence(NamedTuple):
    """`band` has the means of each instance's best and of its worst seed. With one seed it is None."""

    seconds: np.ndarray
    mean_gap: np.ndarray
    band: tuple[np.ndarray, np.ndarray] | None


def time_grid(traces: Traces, runs: pd.DataFrame) -> np.ndarray:
    """Times on a log scale, from when the first curve can start to just past the end of the longest run."""
    seconds = pd.Series(traces.seconds).groupby(traces.run).agg(["min", "max"]).reindex(runs.index)
    first = max(seconds["min"].groupby(runs["config"]).max().min(), SHORTEST)
    last = max(seconds["max"].max(), runs["seconds"].max(), 2 * first)
    return np.geomspace(first, 1.15 * last, _GRID_POINTS)


def gap_over_time(traces: Traces, runs: pd.DataFrame, times: np.ndarray) -> Convergence:
    """The mean gap of the incumbent, with seeds averaged first, from when every solved run has a plan.

    Args:
        traces: The traces of all of a problem's runs.
        runs: One configuration's scored runs. Those with no plan are left out.
        times: Rising times, as from `time_grid`.
    """
    solved = runs[runs["solved"]]
    objectives = traces.best_at(solved.index.to_numpy(), times)
    gaps = gap(objectives, solved["gap_reference"].to_numpy()[:, None], traces.sense)
    begun = ~np.isnan(gaps).any(axis=0)
    seeds = pd.DataFrame(gaps[:, begun]).groupby(solved["instance"].to_numpy())
    mean, low, high = (table.mean().to_numpy() for table in (seeds.mean(), seeds.min(), seeds.max()))
    return Convergence(times[begun], mean, (low, high) if seeds.ngroups < len(solved) else None)


def time_by_size(runs: pd.DataFrame) -> pd.Series:
    """By (configuration, size), the geometric mean of the seconds of the scored runs that did not fail."""
    timed = runs[~runs["failed"]].dropna(subset=["seconds", "size"])
    logs = np.log(timed["seconds"].clip(SHORTEST))
    by_instance = logs.groupby([timed[key] for key in ("config", "size", "instance")]).mean()
    return np.exp(by_instance.groupby(["config", "size"]).mean())
