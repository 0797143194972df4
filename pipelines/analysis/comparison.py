"""Configurations ranked and tested against each other, on the instances that they share."""

from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np
import pandas as pd

from pipelines.analysis import statistics
from pipelines.analysis.gaps import TOLERANCE
from pipelines.analysis.scoring import shared_runs
from pipelines.analysis.summary import averages

MOST_SHOWN = 24
"""With more configurations, figures and pairwise tests take the best ranked."""

# Mean times within this factor count as equal: repeating a run moves its time by as much.
_SAME_TIME = 1.05
# Seconds. It keeps the logarithm of a time finite.
_SHORTEST = 1e-6


@dataclass(frozen=True)
class Comparison:
    """What `compare` gives.

    Attributes:
        runs: The scored runs on the shared instances.
        scores: A row for each instance and a column for each configuration, best mean rank first.
        ranks: The mean rank of each configuration, in that order.
    """

    runs: pd.DataFrame
    scores: pd.DataFrame
    ranks: pd.Series

    @property
    def configs(self) -> list[str]:
        return list(self.scores.columns)

    @property
    def instances(self) -> int:
        return len(self.scores)

    @property
    def pair_count(self) -> int:
        return len(self.configs) * (len(self.configs) - 1) // 2

    @cached_property
    def shown(self) -> list[str]:
        """Those that figures show, in the campaign's order."""
        leading = set(self.configs[:MOST_SHOWN])
        return [config for config in self.runs["config"].unique() if config in leading]

    @cached_property
    def averages(self) -> pd.DataFrame:
        return averages(self.runs)

    @cached_property
    def proven_shares(self) -> pd.Series:
        """By configuration, the share of its runs that end with a proof."""
        return self.runs.groupby("config")["proven"].mean()

    @cached_property
    def lower_mean_gap(self) -> str | None:
        """The configuration with no failures and the lowest mean gap, if that is below the first's."""
        gaps = self.averages["mean_gap"]
        lower = gaps[(self.averages["missing"] == 0) & (gaps < gaps[self.configs[0]] - TOLERANCE)]
        return None if lower.empty else lower.idxmin()

    @property
    def critical_difference(self) -> float:
        """The difference of mean ranks that Nemenyi's test would need."""
        return statistics.critical_difference(len(self.configs), self.instances)

    @cached_property
    def leaders(self) -> list[str]:
        """The first, with any that equal it on every instance."""
        return list(self.scores.columns[self.scores.eq(self.scores.iloc[:, 0], axis=0).all()])

    @cached_property
    def timed_leaders(self) -> list[str]:
        """The leaders that ran here. A published time is of another machine, and is never tested."""
        published = set(self.runs.loc[self.runs["published"], "config"])
        return [config for config in self.leaders if config not in published]

    @cached_property
    def by_time(self) -> "Comparison | None":
        """Leaders that are equally good, compared by the logarithm of time. None where that is alike too."""
        seconds = self.averages["seconds"][self.timed_leaders]
        if not seconds.max() > _SAME_TIME * seconds.min():
            return None
        runs = self.runs[self.runs["config"].isin(self.timed_leaders)]
        timed = compare(runs.assign(gap=np.log(runs["seconds"].clip(_SHORTEST)).where(runs["gap"].notna())))
        return timed if timed and len(timed.leaders) < len(timed.configs) else None

    @cached_property
    def friedman(self) -> statistics.Friedman | None:
        """None for two configurations, where Wilcoxon's test is the whole answer, and for one instance."""
        return statistics.friedman(self.scores) if len(self.configs) > 2 and self.instances > 1 else None

    @cached_property
    def pairs(self) -> pd.DataFrame:
        """Indexed by (first, second), the better ranked first: the leader against all, and all the shown."""
        names = [(self.configs[0], other) for other in self.configs[1:]]
        names += combinations(self.configs[1:MOST_SHOWN], 2)
        tests = [statistics.wilcoxon(self.scores[first], self.scores[second]) for first, second in names]
        pairs = pd.DataFrame(tests, pd.MultiIndex.from_tuples(names, names=["first", "second"]))
        pairs["holm_p"] = statistics.holm(pairs["p"].tolist(), self.pair_count)
        any_differ = self.friedman is None or self.friedman.p < statistics.ALPHA
        return pairs.assign(significant=(pairs["holm_p"] < statistics.ALPHA) & any_differ)

    def cliques(self) -> list[tuple[int, int]]:
        """The longest stretches of the ranking, as first and last place, in which no pair differs."""
        names = self.configs[:MOST_SHOWN]
        differ = set(self.pairs.index[self.pairs["significant"]])
        found: list[tuple[int, int]] = []
        for first in range(len(names)):
            last = first
            while last + 1 < len(names) and differ.isdisjoint(
                (name, names[last + 1]) for name in names[first : last + 1]
            ):
                last += 1
            if last > first and (not found or last > found[-1][1]):
                found.append((first, last))
        return found


def compare(runs: pd.DataFrame) -> Comparison | None:
    """Rank configurations by their mean gap over seeds, on the instances that they share.

    Args:
        runs: Scored runs, from `plan_runs` or `bound_runs`. A missing `gap` is a failure.

    Returns:
        None where no run has a gap.
    """
    runs = shared_runs(runs)
    if runs["gap"].isna().all():
        return None
    scores = instance_scores(runs)
    standing = pd.DataFrame({"rank": scores.rank(axis=1).mean(), "score": scores.mean()})
    ranks = standing.sort_values(["rank", "score"], kind="stable")["rank"]
    return Comparison(runs, scores[ranks.index], ranks)


def instance_scores(runs: pd.DataFrame) -> pd.DataFrame:
    """The mean gap over seeds, with a penalty for failures, by instance (a row) and configuration (a column).

    It is NaN where the configuration did not take the instance.
    """
    cells = runs.groupby(["instance", "config"], sort=False)["gap"].agg(["mean", "count", "size"])
    # Large enough that fewer failed seeds always rank ahead, whatever the gaps of the other seeds.
    penalty = 4 * (cells["mean"].abs().max() + 1) * cells["size"].max() ** 2
    scores = cells["mean"].fillna(0.0).round(8) + penalty * (1 - cells["count"] / cells["size"])
    return scores.unstack("config")[list(runs["config"].unique())]


def compare_widest(runs: pd.DataFrame, narrow: Comparison) -> Comparison | None:
    """Compare only the configurations that took the most instances.

    One configuration that takes few instances should not hide how the others do on all of them.

    Returns:
        None unless there are several, and they share more instances than those of `narrow` do.
    """
    taken = runs.groupby("config")["instance"].transform("nunique")
    widest = compare(runs[taken == taken.max()]) if taken.max() > narrow.instances else None
    return widest if widest and widest.instances > narrow.instances and len(widest.configs) > 1 else None
