"""The summaries by configuration, of plans and of bounds."""

import pandas as pd

from pipelines.analysis.comparison import Comparison
from pipelines.analysis.problem import ProblemAnalysis
from pipelines.analysis.summary import SHIFT, counts
from pipelines.report.page import Page
from pipelines.report.sections.instances import add_bounds_by_instance
from pipelines.report.tables.table import MARK, Headings, Table, lowest
from pipelines.report.wording import count, listing

_COUNTS: Headings = {
    "config": "Configuration",
    "runs": ("Runs", "all"),
    "solved": ("Runs", "solved"),
    "proven": ("Runs", "proven"),
    "hits": ("Runs", "hits"),
    "failed": ("Runs", "failed"),
    "declined": ("Runs", "declined"),
}
_GAPS: Headings = {
    "mean_gap": ("Gap (%)", "mean"),
    "worst_gap": ("Gap (%)", "worst"),
    "mean_absolute_gap": ("Absolute gap", "mean"),
    "worst_absolute_gap": ("Absolute gap", "worst"),
}
_MEANS = _GAPS | {"seconds": "Time (s)", "primal_integral": "Primal integral", "mean_rank": "Mean rank"}


def add_summary(page: Page, analysis: ProblemAnalysis) -> None:
    frame = counts(analysis.runs).rename(columns={"hit": "hits"})[list(_COUNTS)[1:]]
    if not frame["declined"].any():
        frame = frame.drop(columns="declined")
    notes = [
        "Solved runs have a checked plan, proven ones also a proof (or a proof that there is no plan), and "
        "hits reach the reference. These counts cover all of a configuration's runs."
    ]
    if analysis.runs["reported"].any():
        notes[0] += " A reported value counts as solved too."
    if analysis.runs["published"].any():
        notes[0] += " A published result counts as one run on each instance, and its star as a proof."
    if analysis.plans:
        notes.append(
            f"The other columns cover the {count(analysis.plans.instances, 'instance')} compared, with "
            f"seeds averaged first. Time is the geometric mean, shifted by {SHIFT:g} s. The primal integral "
            "(Berthold, 2013) is in seconds, up to the longest time limit; a failed run has the worst value."
        )
    if len(bound_only := analysis.runs.loc[analysis.runs["bound_only"], "config"].unique()):
        notes.append(f"Compared as bounds, in a table of their own: {listing(bound_only)}.")
    page.table(
        _config_table(
            f"{analysis.name}-summary", "Summary by configuration", frame, analysis.plans, notes, "plan"
        )
    )


def add_bounds(page: Page, analysis: ProblemAnalysis) -> None:
    if analysis.bounds is None:
        return
    frame = counts(analysis.bounds.runs).rename(columns={"hit": "hits"})[["runs", "hits"]]
    notes = [
        "The gap is how far a bound falls short of the reference, and hits are those that meet it. The table "
        f"covers the {count(analysis.bounds.instances, 'instance')} that these configurations share."
    ]
    page.heading("Bounds")
    table = _config_table(
        f"{analysis.name}-bounds", "Bounds by configuration", frame, analysis.bounds, notes, "bound"
    )
    page.table(table)
    add_bounds_by_instance(page, analysis)


def _config_table(
    name: str, caption: str, frame: pd.DataFrame, comparison: Comparison | None, notes: list[str], noun: str
) -> Table:
    if comparison is None:
        return Table(name, caption, frame.reset_index(), _COUNTS, notes=notes)
    means = comparison.averages.assign(mean_rank=comparison.ranks)
    kept = [
        key for key in _MEANS if means[key].notna().any() and (noun == "plan" or key != "primal_integral")
    ]
    frame = frame.join(means[[*kept, "missing"]]).sort_values("mean_rank", kind="stable").reset_index()
    partial = frame.pop("missing") > 0
    marked = {key: partial for key in kept if key in _GAPS or key == "seconds"}
    best = {key: lowest(frame[key].mask(partial) if key in marked else frame[key]) for key in kept}
    if "seconds" in kept:
        published = frame["config"].isin(comparison.runs.loc[comparison.runs["published"], "config"])
        best["seconds"] = lowest(frame["seconds"].mask(partial | published).dropna())
    if partial.any():
        notes = [
            *notes,
            f"{MARK} Leaves out the runs that gave no {noun}. In the mean rank they count as failures.",
        ]
    return Table(name, caption, frame, _COUNTS | _MEANS, {"mean_rank": ".2f"}, best, marked, notes)
