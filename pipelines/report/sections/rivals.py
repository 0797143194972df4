"""Wins, ties and losses: against the baseline, and against earlier versions of a method."""

import math
from collections.abc import Mapping
from typing import Any

import pandas as pd

from pipelines.analysis.baseline import head_to_head
from pipelines.analysis.problem import ProblemAnalysis
from pipelines.analysis.statistics import fewest_instances
from pipelines.report.page import Page
from pipelines.report.tables.table import Headings, Table
from pipelines.report.wording import count, p_value

# More sentences would bury the finding. The table has every pair.
_MOST_TOLD = 3
_HEADINGS: Headings = {
    "first": "Configuration",
    "second": "Against",
    "instances": ("Instances", "shared"),
    "wins": ("Instances", "won"),
    "ties": ("Instances", "tied"),
    "losses": ("Instances", "lost"),
    "p": "p",
    "holm_p": "p (Holm)",
    "effect": "Effect size",
    "significant": "Significant",
}
_NOTE = (
    "Each pair is compared by its mean gaps over seeds, on all the instances that the two share. The tests "
    "are two-sided Wilcoxon signed-rank tests, with Holm's correction over the rows of this table."
)


def on_baseline(analysis: ProblemAnalysis) -> list[str]:
    """A paragraph on the best ranked configuration that ran here, against the baseline."""
    own = analysis.versus[analysis.versus["first"].isin(analysis.own_runs["config"])]
    if own.empty:
        return []
    ranks = analysis.timed.ranks if analysis.timed else pd.Series()
    best = own.loc[own["first"].map(ranks).astype(float).fillna(math.inf).idxmin()]
    return [f"Against the baseline {best['second']}, {_tally(best, len(analysis.versus))}"]


def add_baseline(page: Page, analysis: ProblemAnalysis, baseline: str | None) -> None:
    if len(analysis.versus):
        caption = f"Against the baseline, {page.marks.name(str(baseline))}"
        page.table(_table(f"{analysis.name}-baseline", caption, analysis.versus, hidden=["second"]))
    elif baseline is not None:
        page.left_out(f"the comparison with {baseline}", "it shares no instance of this problem with another")


def on_versions(analysis: ProblemAnalysis, versions: Mapping[str, str]) -> list[str]:
    """A paragraph for each of the latest earlier versions."""
    pairs = _against_versions(analysis, versions)
    latest = pairs.iloc[::-1].head(_MOST_TOLD)
    return [
        f"Against its earlier version {row['second']}, {_tally(row, len(pairs))}"
        for _, row in latest.iterrows()
    ]


def add_versions(page: Page, analysis: ProblemAnalysis, versions: Mapping[str, str]) -> None:
    if len(pairs := _against_versions(analysis, versions)):
        page.table(_table(f"{analysis.name}-versions", "Against earlier versions", pairs, hidden=[]))


def _against_versions(analysis: ProblemAnalysis, versions: Mapping[str, str]) -> pd.DataFrame:
    pairs = [(present, earlier) for earlier, present in versions.items()]
    return head_to_head(analysis.runs, pairs) if pairs else analysis.versus[:0]


def _tally(pair: Any, tests: int) -> str:
    tally = (
        f"{pair['first']} wins on {count(pair['wins'], 'instance')}, ties on {pair['ties']:,} and loses on "
        f"{pair['losses']:,}."
    )
    corrected = " with Holm's correction" if tests > 1 else ""
    test = f"Wilcoxon's test{corrected}, {p_value(pair['holm_p'])}"
    if pair["significant"]:
        return f"{tally} It is significantly {'better' if pair['effect'] > 0 else 'worse'} ({test})."
    if 0 < pair["wins"] + pair["losses"] < fewest_instances():
        return f"{tally} The two differ on too few instances for a test to tell."
    return (
        f"{tally} The difference is not significant ({test})." if pair["ties"] < pair["instances"] else tally
    )


def _table(name: str, caption: str, pairs: pd.DataFrame, hidden: list[str]) -> Table:
    frame = pairs.assign(significant=pairs["significant"].map({True: "yes", False: "no"}))[list(_HEADINGS)]
    formats, best = {"p": ".3g", "holm_p": ".3g", "effect": ".2f"}, {"holm_p": pairs["significant"]}
    return Table(
        name, caption, frame, _HEADINGS, formats, best, notes=[_NOTE], labels=2 - len(hidden), csv_only=hidden
    )
