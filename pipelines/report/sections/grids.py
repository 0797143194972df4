"""A heat map for each parameter grid, and for each pair of its parameters where it has more than two."""

import json
from collections.abc import Iterator
from itertools import combinations
from typing import Any

import pandas as pd

from pipelines.report.figures.heat import heat_figure
from pipelines.report.page import Page
from pipelines.report.scoring import bound_runs, plan_runs, shared
from pipelines.report.subject import Subject
from pipelines.report.summary import SHIFT, averages
from pipelines.report.tables.table import MARK
from pipelines.report.wording import count, listing

_MOST_MAPS = 12
_PANELS = {"mean_gap": "Mean gap (%)", "mean_absolute_gap": "Mean absolute gap", "seconds": "Time (s)"}


def add_grids(page: Page, subject: Subject) -> None:
    maps = [
        (entry, points, axes)
        for entry, points in _grids(subject.runs)
        for axes in combinations(points.columns, min(2, points.shape[1]))
    ]
    if maps:
        page.heading("Parameter grids")
    for entry, points, axes in maps[:_MOST_MAPS]:
        _add_map(page, subject, entry, points, axes)
    if len(maps) > _MOST_MAPS:
        page.left_out(count(len(maps) - _MOST_MAPS, "more heat map"), f"a problem gets at most {_MOST_MAPS}")


def _grids(runs: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame]]:
    """Each grid's entry, and a table of its configurations with a column for each parameter that varies."""
    grids: dict[tuple[str, tuple[str, ...]], dict[str, dict[str, Any]]] = {}
    for config, entry, text in runs.drop_duplicates("config")[["config", "entry", "grid"]].itertuples(
        index=False
    ):
        point = json.loads(text)
        grids.setdefault((entry, tuple(sorted(point))), {})[config] = point
    for (entry, _), points in grids.items():
        keys = next(iter(points.values()))
        columns = {key: _axis([point[key] for point in points.values()]) for key in keys}
        varied = {key: values for key, values in columns.items() if len(values.categories) > 1}
        if varied:
            yield entry, pd.DataFrame(varied, index=list(points))


def _axis(values: list[Any]) -> pd.Categorical:
    """Numbers go in rising order, and anything else in the order of the campaign."""
    numeric = all(isinstance(value, int | float) for value in values)
    order = dict.fromkeys(map(_text, sorted(values) if numeric else values))
    return pd.Categorical([_text(value) for value in values], list(order))


def _text(value: Any) -> str:
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)


def _add_map(page: Page, subject: Subject, entry: str, points: pd.DataFrame, axes: tuple[str, ...]) -> None:
    own = subject.runs[subject.runs["config"].isin(points.index)]
    noun = "bound" if own["bound_only"].all() else "plan"
    runs = shared(bound_runs(own) if noun == "bound" else plan_runs(own))
    title = f"{entry} by {' and '.join(axes)}"
    if runs["gap"].isna().all():
        page.left_out(f"the heat map of {title}", f"none of its runs gave a {noun}")
        return
    rows = points[axes[0]] if len(axes) == 2 else pd.Series("", points.index)
    means = averages(runs).assign(failed=100 * runs["gap"].isna().groupby(runs["config"]).mean())
    cells = means.reindex(points.index).groupby([rows, points[axes[-1]]], observed=False).mean()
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
    page.figure(f"{subject.name}-grid-{entry}-{'-'.join(axes)}", heat_figure(panels, marked), caption)
