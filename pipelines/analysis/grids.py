"""The parameter grids of a campaign, and the means at their points."""

import json
from collections.abc import Iterator
from typing import Any

import pandas as pd

from pipelines.analysis.scoring import failed_share
from pipelines.analysis.summary import averages


def grids_of(runs: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame]]:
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


def grid_means(runs: pd.DataFrame, points: pd.DataFrame, axes: tuple[str, ...]) -> pd.DataFrame:
    """The `averages`, and the percentage of runs that `failed`, over one or two parameters of a grid.

    Args:
        runs: The grid's scored runs, on shared instances.
        points: The grid, from `grids_of`.
        axes: The parameters to keep. The others are averaged over.

    Returns:
        A row for each pair of values. With one axis, the first of the pair is the empty text.
    """
    rows = points[axes[0]] if len(axes) == 2 else pd.Series("", points.index)
    means = averages(runs).assign(failed=100 * failed_share(runs))
    return means.reindex(points.index).groupby([rows, points[axes[-1]]], observed=False).mean()


def _axis(values: list[Any]) -> pd.Categorical:
    """Numbers go in rising order, and anything else in the order of the campaign."""
    numeric = all(isinstance(value, int | float) for value in values)
    order = dict.fromkeys(map(_text, sorted(values) if numeric else values))
    return pd.Categorical([_text(value) for value in values], list(order))


def _text(value: Any) -> str:
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
