"""Configurations against a baseline, and the winner of each group of instances."""

from collections.abc import Sequence

import pandas as pd

from pipelines.analysis import statistics
from pipelines.analysis.comparison import Comparison, instance_scores
from pipelines.analysis.rows import natural_order
from pipelines.analysis.scoring import plan_runs


def head_to_head(scored: pd.DataFrame, pairs: Sequence[tuple[str, str]]) -> pd.DataFrame:
    """Test each pair on all the instances that its two configurations share, whatever the others took.

    Returns:
        A row for each pair that shares an instance: `first`, `second`, the `instances`, the first's `wins`,
        `ties` and `losses`, Wilcoxon's `p`, `holm_p` over these pairs, `effect` and `significant`.
    """
    runs = plan_runs(scored)
    scores = instance_scores(runs) if runs["gap"].notna().any() else pd.DataFrame()
    tests = [
        {"first": first, "second": second, "instances": len(both)}
        | vars(statistics.wilcoxon(both[first], both[second]))
        for first, second in pairs
        if first in scores and second in scores and len(both := scores[[first, second]].dropna())
    ]
    columns = ["first", "second", "instances", "wins", "ties", "losses", "p", "holm_p", "effect"]
    table = pd.DataFrame(tests, columns=columns)
    table["holm_p"] = statistics.holm(table["p"].tolist())
    return table.assign(significant=table["holm_p"] < statistics.ALPHA)


def against_baseline(scored: pd.DataFrame, baseline: str | None) -> pd.DataFrame:
    """`head_to_head` of every other configuration with the baseline. Empty where there is none."""
    others = [] if baseline is None else scored.loc[scored["config"] != baseline, "config"].unique()
    return head_to_head(scored if len(others) else scored[:0], [(name, str(baseline)) for name in others])


def group_winners(comparison: Comparison, groups: pd.Series) -> dict[str, list[str]]:
    """For each group with a compared instance, the configurations with the best mean rank within it."""
    ranks = comparison.scores.rank(axis=1).groupby(groups).mean()
    leading = ranks.le(ranks.min(axis=1) + 1e-9, axis=0)
    return {group: list(ranks.columns[leading.loc[group]]) for group in natural_order(ranks.index)}
