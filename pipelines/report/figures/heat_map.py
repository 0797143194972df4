"""Heat maps of a parameter grid, one beside the other."""

import math
from collections.abc import Mapping
from typing import Any

import matplotlib
import numpy as np
import pandas as pd
from matplotlib.colors import ListedColormap, Normalize

from pipelines.report.figures.style import WIDTH, label
from pipelines.report.tables.table import BLANK, MARK, lowest, number_format
from solvers.io.drawing import new_figure

# With more cells to a side, numbers no longer fit in them.
_MOST_LABELLED = 12
# Letters in a line of a tick's label.
_NAME_WIDTH = 20
_SHADES = ListedColormap(matplotlib.colormaps["Blues"](np.linspace(0.03, 0.9, 128))).with_extremes(
    bad="#dddddd"
)


def heat_map_figure(panels: Mapping[str, pd.DataFrame], marked: Mapping[str, pd.DataFrame]) -> Any:
    """The tables share their rows and columns, whose names label the axes. Lower values are lighter."""
    grid = next(iter(panels.values()))
    across = min(len(panels), 3 if grid.shape[1] <= 3 else 2 if grid.shape[1] <= 6 else 1)
    down = math.ceil(len(panels) / across)
    widest = max(min(len(name), _NAME_WIDTH) for name in grid.columns)
    slanted = (widest + 1) * min(grid.shape[1], _MOST_LABELLED) * across > 75
    height = 0.85 + min(0.34 * len(grid), 3.0) + (0.25 + 0.04 * widest if slanted else 0)
    figure = new_figure(WIDTH, height * down)
    for place, (title, values) in enumerate(panels.items()):
        axes = figure.add_subplot(down, across, place + 1)
        _paint(axes, values, marked.get(title, values.map(lambda _: False)))
        axes.set(title=title, xlabel=label(grid.columns.name), yticks=[])
        _ticks(axes.xaxis, grid.columns, **({"rotation": 35, "ha": "right"} if slanted else {}))
        if place % across == 0:
            _ticks(axes.yaxis, grid.index)
            axes.set_ylabel(label(grid.index.name or ""))
    return figure


def _paint(axes: Any, values: pd.DataFrame, marked: pd.DataFrame) -> None:
    low, high = values.min(axis=None), values.max(axis=None)
    # Values within a few percent of each other must not span the whole range of shades.
    shade = Normalize(low, max(high, low + 0.5 * abs(low)))
    mesh = axes.pcolormesh(
        values.to_numpy(float), cmap=_SHADES, norm=shade, edgecolors="white", linewidth=0.3
    )
    axes.spines[:].set_visible(False)
    axes.tick_params(length=0)
    if max(values.shape) <= _MOST_LABELLED:
        _write_values(axes, values, marked, shade)
    else:
        axes.figure.colorbar(mesh, ax=axes)
        rows, columns = np.nonzero(marked.to_numpy(bool))
        axes.plot(columns + 0.5, rows + 0.5, linestyle="none", marker=r"$\dagger$", color="#D55E00")


def _ticks(axis: Any, names: pd.Index, **look: Any) -> None:
    places = np.arange(0, len(names), math.ceil(len(names) / _MOST_LABELLED))
    axis.set_ticks(places + 0.5, [label(name, _NAME_WIDTH) for name in names[places]], **look)


def _write_values(axes: Any, values: pd.DataFrame, marked: pd.DataFrame, shade: Any) -> None:
    form, least = number_format(values.stack()), lowest(values.mask(marked).stack()).to_numpy()
    least = least.reshape(values.shape)
    for (row, column), value in np.ndenumerate(values.to_numpy(float)):
        text = BLANK if math.isnan(value) else format(value, form)
        axes.text(
            column + 0.5,
            row + 0.5,
            text + (MARK if marked.iat[row, column] else ""),
            ha="center",
            va="center",
            fontsize=9,
            color="white" if shade(value) > 0.6 else "black",
            fontweight="bold" if least[row, column] else "normal",
        )
