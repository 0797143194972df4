"""The tables for a paper: a row for each instance, or for each group of instances."""

from collections.abc import Sequence

import pandas as pd

from pipelines.analysis.problem import ProblemAnalysis
from pipelines.analysis.references import BEST_KNOWN
from pipelines.analysis.rows import bounds_as_values, by_instance, groups_of, pooled
from pipelines.catalog import COMPUTED
from pipelines.report.page import Page
from pipelines.report.tables.results import DEFAULT_MEASURES, MEASURES, Layout, results_table
from pipelines.report.tables.table import FLAG, MARK, STAR


def add_objectives(page: Page, analysis: ProblemAnalysis, chosen: Sequence[str] | None) -> None:
    """`chosen` are the campaign's `columns`."""
    runs = analysis.runs[~analysis.runs["bound_only"]]
    if runs.empty:
        return
    measures = [name for name in chosen or () if name in MEASURES] or DEFAULT_MEASURES
    rows, about = by_instance(runs), _about(runs)
    layout = _layout(runs, rows, about, measures, analysis.versus, "plan")
    notes = _notes(runs, rows, about, layout)
    page.table(
        results_table(f"{analysis.name}-by-instance", "Objective by instance", about, rows, layout, notes)
    )

    groups = groups_of(runs[~runs["no_plan_exists"]])
    if len(groups):
        means = pooled(rows, groups)
        references = about["reference"].reindex(groups.index).groupby(groups)
        sizes = pd.DataFrame({"instances": references.size(), "reference": references.mean(skipna=False)})
        sizes = sizes.reindex(means.index).rename_axis("group")
        notes = [
            "A cell is the mean over the group's instances, and a star needs a proof on all of them. The "
            "last rows are over all instances.",
            *notes,
        ]
        page.table(
            results_table(f"{analysis.name}-by-group", "Objective by group", sizes, means, layout, notes)
        )


def add_bounds_by_instance(page: Page, analysis: ProblemAnalysis) -> None:
    runs = bounds_as_values(analysis.runs[analysis.runs.groupby("config")["bound"].transform("count") > 0])
    rows, about = by_instance(runs), _about(runs)
    layout = _layout(runs, rows, about, DEFAULT_MEASURES, analysis.versus[:0], "bound")
    name, notes = f"{analysis.name}-bounds-by-instance", _notes(runs, rows, about, layout)
    table = results_table(name, "Bounds by instance", about, rows, layout, notes)
    page.table(table, folded=not analysis.runs["bound_only"].any())


def _about(runs: pd.DataFrame) -> pd.DataFrame:
    """By instance: its reference, whose that is, and its group if there are groups."""
    first = runs.drop_duplicates("instance").set_index("instance")
    whose = first["reference_source"].astype(object).fillna("unknown")
    about = pd.DataFrame(
        {
            "reference": first["gap_reference"],
            "source": whose.where(first["source"] == BEST_KNOWN, first["source"]),
        }
    )
    return about.assign(group=first["group"]) if first["group"].notna().any() else about


def _layout(
    runs: pd.DataFrame,
    rows: pd.DataFrame,
    about: pd.DataFrame,
    measures: Sequence[str],
    versus: pd.DataFrame,
    noun: str,
) -> Layout:
    seeds = runs.groupby(["config", "instance"], sort=False).size().groupby("config", sort=False).max()
    several = (seeds > 1) | (runs["best"].notna() & (runs["best"] != runs["objective"])).groupby(
        runs["config"]
    ).any()
    counted = runs.loc[~runs["no_plan_exists"], "instance"].unique()
    total = pooled(rows, pd.Series("Mean", counted)) if len(counted) else rows[:0]
    reference = about["reference"][counted].mean(skipna=False)
    return Layout(several[seeds.index].to_dict(), measures, noun, rows, total, reference, versus)


def _notes(runs: pd.DataFrame, rows: pd.DataFrame, about: pd.DataFrame, layout: Layout) -> list[str]:
    noun, highest = layout.noun, runs["sign"].iloc[0] < 0
    several = any(layout.several.values())
    said = [
        f"The best value {'and the best mean of a row are' if several else 'of a row is'} in bold, and "
        f"{'higher' if highest else 'lower'} is better. A dash stands for no {noun}."
    ]
    if rows["proven"].any(axis=None):
        said.append(f"{STAR} Proven optimal.")
    if "sd" in layout.measures and rows["sd"].notna().any(axis=None):
        said.append("sd is the sample standard deviation over seeds.")
    if {"gap", "best_gap"} & set(layout.measures) and runs["absolute"].any():
        said.append("Where the reference is 0 there is no gap in percent, and means of gaps leave it out.")
    notes = [" ".join(said), *_on_sources(about["source"])]
    if layout.total["partial"].any(axis=None):
        notes.append(f"{MARK} Leaves out seeds or instances with no {noun}, and is never in bold.")
    if rows["beyond_bound"].any(axis=None):
        notes.append(f"{FLAG} Is, or includes, a value beyond a proven bound, and is never in bold.")
    if len(layout.versus):
        notes.append(
            f"Wins, ties and losses are of the means against {layout.versus['second'].iloc[0]}, on the "
            "instances that the two share, and p is that of Wilcoxon's signed-rank test."
        )
    return notes


def _on_sources(sources: pd.Series) -> list[str]:
    """One source for all references stands in a note, and takes no column."""
    said = (
        [f"Source of the references: {sources.iloc[0]}."]
        if sources.nunique() == 1 and sources.iloc[0]
        else []
    )
    if (sources == COMPUTED).any():
        said.append("A computed reference comes from Quaylab's own short runs, and is not published.")
    return [" ".join(said)] if said else []
