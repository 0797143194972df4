"""Heat maps of a parameter grid, one beside the other."""

import math
from collections.abc import Mapping
from typing import Any

import matplotlib
import numpy as np
import pandas as pd
from matplotlib.colors import ListedColormap, Normalize

from pipelines.report.figures.style import WIDTH, label
from pipelines.report.tables.table import BLANK, MARK, number_format
from solvers.core.drawing import new_figure

_MOST_LABELLED = 12
_SHADES = ListedColormap(matplotlib.colormaps["Blues"](np.linspace(0.03, 0.9, 128))).with_extremes(
    bad="#dddddd"
)


def heat_figure(panels: Mapping[str, pd.DataFrame], marked: pd.DataFrame) -> Any:
    """The tables share their rows and columns, whose names label the axes. Lower values are lighter."""
    rows, columns = marked.shape
    stacked = columns * len(panels) > _MOST_LABELLED
    height = 0.9 + 0.36 * min(rows, _MOST_LABELLED if not stacked else 7)
    figure = new_figure(WIDTH, height * len(panels) if stacked else height)
    places = figure.subplots(*((len(panels), 1) if stacked else (1, len(panels))), sharey=True, squeeze=False)
    for axes, (title, values) in zip(places.flat, panels.items(), strict=True):
        shade = Normalize(values.min(axis=None), values.max(axis=None))
        mesh = axes.pcolormesh(
            values.to_numpy(float), cmap=_SHADES, norm=shade, edgecolors="white", linewidth=0.3
        )
        axes.set(title=title, xlabel=label(values.columns.name))
        axes.spines[:].set_visible(False)
        axes.tick_params(length=0)
        crowded = sum(len(name) + 2 for name in values.columns[:_MOST_LABELLED]) > (80 if stacked else 40)
        _ticks(axes.xaxis, values.columns, **({"rotation": 35, "ha": "right"} if crowded else {}))
        if max(rows, columns) <= _MOST_LABELLED:
            _write_values(axes, values, marked, shade)
        else:
            figure.colorbar(mesh, ax=axes)
            for row, column in np.argwhere(marked.to_numpy(bool))[:500]:
                axes.text(column + 0.5, row + 0.5, MARK, ha="center", va="center", color="#D55E00")
        if stacked or axes is places.flat[0]:
            _ticks(axes.yaxis, values.index)
            axes.set_ylabel(label(values.index.name or ""))
    return figure


def _ticks(axis: Any, names: pd.Index, **look: Any) -> None:
    places = np.arange(0, len(names), math.ceil(len(names) / _MOST_LABELLED))
    axis.set_ticks(places + 0.5, [label(name, 20) for name in names[places]], **look)


def _write_values(axes: Any, values: pd.DataFrame, marked: pd.DataFrame, shade: Any) -> None:
    form, least = number_format(values.stack()), values.min(axis=None)
    for (row, column), value in np.ndenumerate(values.to_numpy(float)):
        text = BLANK if math.isnan(value) else format(value, form)
        axes.text(
            column + 0.5,
            row + 0.5,
            text + (MARK if marked.iat[row, column] else ""),
            ha="center",
            va="center",
            fontsize=8,
            color="white" if shade(value) > 0.6 else "black",
            fontweight="bold" if value == least and not marked.iat[row, column] else "normal",
        )
