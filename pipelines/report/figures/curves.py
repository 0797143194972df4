"""A curve for each configuration. Many are spread over panels, with the others behind them in grey."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib import ticker
from matplotlib.collections import LineCollection

from pipelines.report.figures.style import WIDTH, label, plain_log_ticks
from solvers.core.drawing import new_figure

_MOST_IN_ONE = 6
_IN_A_PANEL = 5
_MOST_STEPS = 400
_MOST_MARKERS = 12


@dataclass(frozen=True)
class Curve:
    """`band` is a low and a high value for each x. With `steps`, each y holds until the next x."""

    name: str
    style: dict[str, Any]
    x: np.ndarray
    y: np.ndarray
    band: tuple[np.ndarray, np.ndarray] | None = None
    steps: bool = True


def share_curve(
    name: str, style: dict[str, Any], values: np.ndarray, weights: np.ndarray, span: tuple[float, float]
) -> Curve:
    """The percentage of the weight whose value is at most x. An infinite value never counts."""
    order = np.argsort(values)
    x = np.unique(np.clip([*span, *values[np.isfinite(values)]], *span))
    if len(x) > _MOST_STEPS:
        x = x[np.linspace(0, len(x) - 1, _MOST_STEPS).astype(int)]
    totals = np.concatenate([[0.0], np.cumsum(weights[order])]) * 100 / weights.sum()
    return Curve(name, style, x, totals[np.searchsorted(values[order], x, "right")])


def share_figure(curves: Sequence[Curve], xlabel: str, ylabel: str) -> Any:
    def scale(axes: Any) -> None:
        _log_x(axes, curves)
        axes.set_ylim(-3, 103)

    return _figure(curves, xlabel, ylabel, scale)


def gap_figure(curves: Sequence[Curve], xlabel: str, ylabel: str) -> Any:
    """Where gaps span several powers of ten, the scale is logarithmic, and linear near 0."""
    values = np.concatenate([np.ravel(curve.band or curve.y) for curve in curves])
    low, high = min(np.nanmin(values), 0.0), max(np.nanmax(values), 0.0)
    ends = [abs(curve.y[-1]) for curve in curves if abs(curve.y[-1]) > 0]
    fine = 10.0 ** math.floor(math.log10(max(min(ends, default=high / 100), high / 1000, 1e-9)))

    def scale(axes: Any) -> None:
        _log_x(axes, curves)
        if high > 30 * fine:
            axes.set_yscale("symlog", linthresh=fine, linscale=0.5)
            axes.yaxis.set_major_formatter(ticker.StrMethodFormatter("{x:g}"))
            axes.yaxis.set_minor_locator(ticker.NullLocator())
            axes.set_ylim(1.3 * low - 0.15 * fine, 1.3 * high)
        else:
            margin = 0.04 * (high - low or 1.0)
            axes.set_ylim(low - margin, high + margin)

    return _figure(curves, xlabel, ylabel, scale)


def growth_figure(curves: Sequence[Curve], xlabel: str, ylabel: str) -> Any:
    sizes = np.unique(np.concatenate([curve.x for curve in curves]))
    values = np.concatenate([curve.y for curve in curves])

    def scale(axes: Any) -> None:
        low, high = values.min() / 1.4, values.max() * 1.4
        axes.set(yscale="log", ylim=(low, high))
        plain_log_ticks(axes.yaxis, low, high)
        if sizes[0] > 0 and sizes[-1] > 20 * sizes[0]:
            axes.set_xscale("log")
            plain_log_ticks(axes.xaxis, sizes[0], sizes[-1])
        else:
            axes.xaxis.set_major_locator(ticker.MaxNLocator(7, integer=True, steps=[1, 2, 5, 10]))

    return _figure(curves, xlabel, ylabel, scale)


def _log_x(axes: Any, curves: Sequence[Curve]) -> None:
    low, high = min(curve.x[0] for curve in curves), max(curve.x[-1] for curve in curves)
    axes.set(xscale="log", xlim=(low, high))
    plain_log_ticks(axes.xaxis, low, high)


def _figure(curves: Sequence[Curve], xlabel: str, ylabel: str, scale: Callable[[Any], None]) -> Any:
    """One panel above another, each with its legend on the right."""
    panels = 1 if len(curves) <= _MOST_IN_ONE else math.ceil(len(curves) / _IN_A_PANEL)
    figure = new_figure(WIDTH, 3.0 if panels == 1 else 0.5 + 1.55 * panels)
    column = figure.subplots(panels, sharex=True, sharey=True, squeeze=False)[:, 0]
    scale(column[0])
    for axes, members in zip(column, np.array_split(np.arange(len(curves)), panels), strict=True):
        if panels > 1:
            others = [_corners(curve) for curve in curves]
            axes.add_collection(LineCollection(others, colors="#d0d0d0", linewidths=0.6, zorder=1))
        lines = [_draw(axes, curves[index], place / len(members)) for place, index in enumerate(members)]
        names = [label(curves[index].name, 36) for index in members]
        axes.legend(lines, names, loc="center left", bbox_to_anchor=(1.01, 0.5))
        axes.grid(True)
    column[-1].set_xlabel(xlabel)
    if panels == 1:
        column[0].set_ylabel(ylabel)
    else:
        figure.supylabel(ylabel, fontsize="medium")
    return figure


def _corners(curve: Curve) -> np.ndarray:
    if not curve.steps:
        return np.column_stack([curve.x, curve.y])
    return np.column_stack([np.repeat(curve.x, 2)[1:], np.repeat(curve.y, 2)[:-1]])


def _draw(axes: Any, curve: Curve, offset: float) -> Any:
    """Markers are staggered by `offset`, so that curves which coincide can all be seen."""
    if curve.band:
        axes.fill_between(
            curve.x, *curve.band, step="post", color=curve.style["color"], alpha=0.16, linewidth=0
        )
    if not curve.steps:
        return axes.plot(curve.x, curve.y, markevery=math.ceil(len(curve.x) / _MOST_MARKERS), **curve.style)[
            0
        ]
    low, high = axes.get_xlim()
    spots = low * (high / low) ** ((np.arange(5) + 0.1 + 0.9 * offset) / 5)
    x = np.union1d(curve.x, spots[spots >= curve.x[0]])
    y = curve.y[np.searchsorted(curve.x, x, "right") - 1]
    return axes.plot(x, y, drawstyle="steps-post", markevery=np.isin(x, spots).tolist(), **curve.style)[0]
