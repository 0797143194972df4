"""A heat map for each parameter grid, and for each pair of its parameters where it has more than two."""

from itertools import combinations

import pandas as pd

from pipelines.analysis.grids import grid_means, grids_of
from pipelines.analysis.problem import ProblemAnalysis
from pipelines.analysis.scoring import bound_runs, plan_runs, shared_runs
from pipelines.analysis.summary import SHIFT
from pipelines.report.figures.heat_map import heat_map_figure
from pipelines.report.page import Page
from pipelines.report.tables.table import MARK
from pipelines.report.wording import count, listing

# The pairs of a grid's parameters grow as their square, and each map takes time to draw.
_MOST_MAPS = 12
_PANELS = {"mean_gap": "Mean gap (%)", "mean_absolute_gap": "Mean absolute gap", "seconds": "Time (s)"}


def add_grids(page: Page, analysis: ProblemAnalysis) -> None:
    maps = [
        (entry, points, axes)
        for entry, points in grids_of(analysis.runs)
        for axes in combinations(points.columns, min(2, points.shape[1]))
    ]
    if maps:
        page.heading("Parameter grids")
    for entry, points, axes in maps[:_MOST_MAPS]:
        _add_map(page, analysis, entry, points, axes)
    if len(maps) > _MOST_MAPS:
        page.left_out(count(len(maps) - _MOST_MAPS, "more heat map"), f"a problem gets at most {_MOST_MAPS}")


def _add_map(
    page: Page, analysis: ProblemAnalysis, entry: str, points: pd.DataFrame, axes: tuple[str, ...]
) -> None:
    own = analysis.runs[analysis.runs["config"].isin(points.index)]
    noun = "bound" if own["bound_only"].all() else "plan"
    runs = shared_runs(bound_runs(own) if noun == "bound" else plan_runs(own))
    title = f"{entry} by {' and '.join(axes)}"
    if runs["gap"].isna().all():
        page.left_out(f"the heat map of {title}", f"none of its runs gave a {noun}")
        return
    cells = grid_means(runs, points, axes)
    panels = {heading: cells[key].unstack() for key, heading in _PANELS.items() if cells[key].notna().any()}
    partial = cells["failed"].unstack() > 0
    marked = dict.fromkeys(panels, partial)
    if partial.any(axis=None):
        panels["Failed runs (%)"] = cells["failed"].unstack()

    caption = (
        f"The {noun}s of {title}, on {count(runs['instance'].nunique(), 'instance')}. Lighter is better. "
        f"Time is the geometric mean, shifted by {SHIFT:g} s."
    )
    if others := [key for key in points.columns if key not in axes]:
        caption += f" Each cell is a mean over the values of {listing(others)}."
    if partial.any(axis=None):
        caption += f" {MARK} Leaves out runs that gave no {noun}."
    page.figure(f"{analysis.name}-grid-{entry}-{'-'.join(axes)}", heat_map_figure(panels, marked), caption)
