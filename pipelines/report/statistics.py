"""Tests on ranks, as Demšar (2006) recommends for comparing algorithms over instances. Lower is better."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

ALPHA = 0.05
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
    statistic: float
    freedom: int
    p: float


def wilcoxon(first: ArrayLike, second: ArrayLike) -> Paired:
    """The two-sided signed-rank test on finite values. Equal pairs are dropped.

    Up to 50 differences the p-value is exact, even where some are tied, which SciPy's is not.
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
    """With the correction for ties. `scores` has a row for each instance and a column for each algorithm."""
    freedom = scores.shape[1] - 1
    centred = scores.rank(axis=1).to_numpy() - (freedom + 2) / 2
    spread = (centred**2).sum()
    statistic = float(freedom * (centred.sum(axis=0) ** 2).sum() / spread) if spread else 0.0
    return Friedman(statistic, freedom, float(special.chdtrc(freedom, statistic)))


def critical_difference(algorithms: int, instances: int) -> float:
    """Nemenyi's: the least difference of mean ranks that is significant."""
    # The range of standard normal draws, integrated here because importing scipy.stats takes seconds.
    lowest, widths = np.linspace(-8, 8, 321), np.linspace(2, 9, 701)
    inside = special.ndtr(lowest + widths[:, None]) - special.ndtr(lowest)
    density = np.exp(-(lowest**2) / 2) / math.sqrt(2 * math.pi)
    chances = algorithms * (density * inside ** (algorithms - 1)).sum(axis=1) * (lowest[1] - lowest[0])
    quantile = float(np.interp(1 - ALPHA, chances, widths))
    return quantile * math.sqrt(algorithms * (algorithms + 1) / (12 * instances))
