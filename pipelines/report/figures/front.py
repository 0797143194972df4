"""The trade-off between two numbers of a plan, with a panel for each instance."""

import math
from collections.abc import Mapping
from typing import Any

import pandas as pd
from matplotlib import ticker

from pipelines.report.figures.style import WIDTH, label
from solvers.io.drawing import new_figure


def front_figure(
    points: pd.DataFrame, axis_names: tuple[str, str], styles: Mapping[str, dict[str, Any]]
) -> Any:
    """`points` has the columns origin, name, config, on_front and the two `axis_names`."""
    across, up = axis_names
    xlabel, ylabel = (name.replace("_", " ").capitalize() for name in axis_names)
    origins = points.groupby("origin", sort=False)
    columns = min(origins.ngroups, 2)
    rows = math.ceil(origins.ngroups / columns)
    figure = new_figure(WIDTH, 0.6 + 2.1 * rows + 0.18 * math.ceil((points["config"].nunique() + 1) / 2))
    handles = {}
    for place, (_, own) in enumerate(origins, start=1):
        axes = figure.add_subplot(rows, columns, place)
        front = own[own["on_front"]].sort_values(across)
        (line,) = axes.step(front[across], front[up], where="post", color="#777777", linewidth=1)
        for config, plans in own.groupby("config", sort=False):
            look = styles[config] | {"linestyle": "none", "markerfacecolor": "none", "markersize": 5}
            (handles[config],) = axes.plot(plans[across], plans[up], **look)
        axes.set(title=label(own["name"].iloc[0]), xlabel=xlabel, ylabel=ylabel)
        if (own[across] % 1 == 0).all():
            axes.xaxis.set_major_locator(ticker.MaxNLocator(6, integer=True, min_n_ticks=1))
        axes.grid(True)
    names = [*map(label, handles), "front"]
    figure.legend(
        [*handles.values(), line], names, loc="outside lower center", ncols=2 if len(names) > 4 else 4
    )
    return figure
