"""Measures of how a run's best plan improved over time, for one run or for many at once."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pipelines.analysis.gaps import TOLERANCE, relative_gap, slack
from solvers.core.sense import sign

# Seconds. Anything quicker counts as this, since a logarithmic axis and a ratio both need more than 0.
SHORTEST = 1e-4
# The steps on the way take ten times the memory of the points, so only so many runs take them at once.
_RUNS_AT_ONCE = 10_000


@dataclass(frozen=True)
class Traces:
    """The plans that `count` runs reported, sorted by `run` and then by time."""

    count: int
    run: np.ndarray
    seconds: np.ndarray
    objective: np.ndarray
    sense: str = "min"

    @classmethod
    def of_points(
        cls, count: int, run: ArrayLike, seconds: ArrayLike, objectives: ArrayLike, sense: str = "min"
    ) -> Self:
        """From points in any order. Those with no time or no objective are dropped."""
        owners, times, values = (
            np.asarray(run, int),
            np.asarray(seconds, float),
            np.asarray(objectives, float),
        )
        plans = np.flatnonzero(np.isfinite(values) & np.isfinite(times))
        order = plans[np.lexsort((times[plans], owners[plans]))]
        return cls(count, owners[order], times[order], values[order], sense)

    @classmethod
    def of_runs(cls, runs: pd.DataFrame, traces: pd.DataFrame) -> Self:
        """Numbered by their place in `runs`. A plan with no trace counts from its `time_to_best`."""
        solved = np.flatnonzero(runs["objective"].notna())
        codes, run_ids = pd.factorize(traces["run_id"])
        owners = pd.DataFrame({"run": solved, "code": run_ids.get_indexer(runs["run_id"].iloc[solved])})
        found_at = runs["time_to_best"].astype(float).fillna(runs["seconds"])
        blocks = []
        for start in range(0, len(owners) or 1, _RUNS_AT_ONCE):
            own = owners.iloc[start : start + _RUNS_AT_ONCE]
            theirs = np.isin(codes, own["code"], kind="table")
            points = traces.loc[theirs, ["seconds", "objective"]].assign(code=codes[theirs])
            points = own.merge(points.dropna(), on="code")
            bare = np.setdiff1d(own["run"], points["run"])
            block = cls.of_points(
                len(runs),
                np.concatenate([points["run"], bare]),
                np.concatenate([points["seconds"], found_at.iloc[bare]]),
                np.concatenate([points["objective"], runs["objective"].iloc[bare]]),
            )
            blocks.append((block.run, block.seconds, block.objective))
        del codes
        run, seconds, objective = map(np.concatenate, zip(*blocks, strict=True))
        return cls(len(runs), run, seconds, objective, runs["sense"].iloc[0] if len(runs) else "min")

    def times_to(self, targets: np.ndarray) -> np.ndarray:
        """When each run first had a plan as good as its target: infinite where it never did."""
        reached = sign(self.sense) * (self.objective - targets[self.run]) <= slack(targets)[self.run]
        times = np.full(self.count, np.inf)
        np.minimum.at(times, self.run[reached], self.seconds[reached])
        return times

    def primal_integrals(self, references: np.ndarray, horizons: np.ndarray) -> np.ndarray:
        """Berthold's (2013), in seconds: the area under a gap that is 1 with no plan, 0 at the reference."""
        saved = np.zeros(self.count)
        for start in range(0, self.count, _RUNS_AT_ONCE):
            block = slice(*np.searchsorted(self.run, [start, start + _RUNS_AT_ONCE]))
            run, objective = self.run[block], self.objective[block]
            reference = references[run]
            excess = sign(self.sense) * (objective - reference)
            scale = np.maximum(np.maximum(abs(objective), abs(reference)), TOLERANCE)
            gaps = np.where(excess <= slack(reference), 0.0, np.minimum(excess / scale, 1.0))
            before = np.where(np.diff(run, prepend=-1) != 0, 1.0, np.roll(gaps, 1))
            areas = (before - gaps) * np.maximum(horizons[run] - self.seconds[block], 0.0)
            saved += np.bincount(run, areas, self.count)
        return np.maximum(horizons - saved, 0.0)

    def best_at(self, runs: np.ndarray, times: np.ndarray) -> np.ndarray:
        """A row for each of these runs: its best objective at each time, or NaN before its first plan."""
        rows = np.full(self.count, -1)
        rows[runs] = np.arange(len(runs))
        mine = rows[self.run] >= 0
        best = np.full((len(runs), len(times) + 1), np.nan)
        places = rows[self.run[mine]], np.searchsorted(times, self.seconds[mine])
        np.fmin.at(best, places, sign(self.sense) * self.objective[mine])
        return sign(self.sense) * np.fmin.accumulate(best[:, :-1], axis=1)


def time_to_target(
    seconds: ArrayLike, objectives: ArrayLike, target: float, sense: str = "min"
) -> float | None:
    """For one run's trace. None where the run missed the target, so that its time is censored."""
    time = float(_one(seconds, objectives, sense).times_to(np.array([target], float))[0])
    return time if np.isfinite(time) else None


def primal_integral(
    seconds: ArrayLike, objectives: ArrayLike, reference: float, horizon: float, sense: str = "min"
) -> float:
    """For one run's trace: from 0, for the reference at once, to `horizon`, for no plan by then."""
    trace = _one(seconds, objectives, sense)
    return float(trace.primal_integrals(np.array([reference], float), np.array([horizon], float))[0])


def signed_primal_integral(
    seconds: Sequence[float],
    objectives: Sequence[float],
    reference: float,
    horizon: float,
    sense: str = "min",
) -> float:
    """For one run's plans, in order: the area under their relative gap, which is at most 1.

    Unlike Berthold's, it falls below 0 while a plan beats the reference, as tuned plans beat the defaults'.
    """
    ends = [min(time, horizon) for time in (*seconds, horizon)]
    gaps = [min(1.0, relative_gap(value, reference, sense)) for value in objectives]
    return ends[0] + sum(gap * (end - start) for gap, start, end in zip(gaps, ends, ends[1:], strict=False))


def _one(seconds: ArrayLike, objectives: ArrayLike, sense: str) -> Traces:
    return Traces.of_points(1, np.zeros(np.size(seconds), int), seconds, objectives, sense)
