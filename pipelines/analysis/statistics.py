"""Tests on ranks, as Demšar (2006) recommends for comparing algorithms over instances. Lower is better."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

# The level of significance, which is Demšar's.
ALPHA = 0.05
# Past so many differences the normal approximation is close, and SciPy changes to it too.
_MOST_EXACT = 50


@dataclass(frozen=True)
class Paired:
    """`wins` counts the pairs whose first value is lower.

    `effect` is the rank-biserial correlation of the pairs that differ: 1 where the first wins them all.
    """

    wins: int
    losses: int
    ties: int
    p: float
    effect: float


@dataclass(frozen=True)
class Friedman:
    """The χ² statistic, its degrees of freedom, and the p-value."""

    statistic: float
    freedom: int
    p: float


def wilcoxon(first: ArrayLike, second: ArrayLike) -> Paired:
    """The two-sided signed-rank test. Equal pairs are dropped.

    Up to 50 differences the p-value is exact, even where some are tied, which SciPy's is not.

    Args:
        first: One algorithm's value on each instance.
        second: The other's, in the same order.

    Raises:
        ValueError: If a value is not finite.
    """
    lead = np.round(np.asarray(second, float) - np.asarray(first, float), 9)
    if not np.isfinite(lead).all():
        raise ValueError("the signed-rank test needs finite values: give each failed run a penalty")
    differing = lead[lead != 0]
    if not len(differing):
        return Paired(0, 0, len(lead), 1.0, 0.0)
    ranks = pd.Series(abs(differing)).rank().to_numpy()
    won, total = ranks[differing > 0].sum(), ranks.sum()
    lesser = min(won, total - won)
    if len(ranks) <= _MOST_EXACT:
        tail = _rank_sums(tuple(sorted(round(2 * rank) for rank in ranks)))[round(2 * lesser)]
    else:
        from scipy import special

        tail = special.ndtr((lesser - total / 2) / math.sqrt((ranks**2).sum() / 4))
    wins = int((differing > 0).sum())
    p, effect = min(1.0, 2 * float(tail)), float(2 * won / total - 1)
    return Paired(wins, len(differing) - wins, len(lead) - len(differing), p, effect)


@lru_cache(maxsize=64)
def _rank_sums(ranks: tuple[int, ...]) -> np.ndarray:
    """The distribution function of a sum in which each rank takes part on the toss of a coin."""
    chances = np.zeros(sum(ranks) + 1)
    chances[0] = 1.0
    for rank in ranks:
        chances[rank:] = chances[rank:] + chances[:-rank]
    return np.cumsum(chances) / 2.0 ** len(ranks)


def fewest_instances(comparisons: int = 1) -> int:
    """How many instances it takes for a clean sweep to be significant, after Holm's correction."""
    return math.floor(math.log2(2 * comparisons / ALPHA)) + 1


def holm(p_values: Sequence[float], family: int | None = None) -> list[float]:
    """Adjusted p-values. Where the `family` has more tests than are given, the others count as p = 1."""
    order = np.argsort(p_values, kind="stable")
    factors = (family or len(order)) - np.arange(len(order))
    adjusted = np.empty(len(order))
    adjusted[order] = np.maximum.accumulate(np.asarray(p_values, float)[order] * factors)
    return np.minimum(adjusted, 1.0).tolist()


def friedman(scores: pd.DataFrame) -> Friedman:
    """Whether any algorithms differ in rank, with the correction for ties.

    Args:
        scores: A row for each instance, and a column for each of three or more algorithms.
    """
    from scipy import stats  # Slow to import, and a study never needs it.

    freedom = scores.shape[1] - 1
    if scores.eq(scores.iloc[:, 0], axis=0).all(axis=None):
        return Friedman(0.0, freedom, 1.0)  # The correction for ties would divide by 0.
    test = stats.friedmanchisquare(*scores.to_numpy(float).T)
    return Friedman(float(test.statistic), freedom, float(test.pvalue))


def critical_difference(algorithms: int, instances: int) -> float:
    """Nemenyi's: the least difference of mean ranks that is significant."""
    from scipy import stats

    quantile = float(stats.studentized_range.ppf(1 - ALPHA, algorithms, math.inf))
    return quantile * math.sqrt(algorithms * (algorithms + 1) / (12 * instances))
