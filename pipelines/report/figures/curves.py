"""A curve for each configuration. Many are spread over panels, with the others behind them in grey."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from matplotlib import ticker
from matplotlib.collections import LineCollection

from pipelines.report.figures.style import WIDTH, label, plain_log_ticks
from solvers.io.drawing import new_figure

# More curves than this cannot be told apart in one panel.
MOST_IN_ONE = 6
# As many as have room in the legend of a low panel.
_IN_A_PANEL = 5
# Finer steps do not show in print, and only make the PDF larger.
_MOST_STEPS = 400
# More markers would hide their line.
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


def share_curve(name: str, style: dict[str, Any], x: np.ndarray, shares: np.ndarray) -> Curve:
    """The curve of a distribution function, with no more steps than can be seen."""
    if len(x) > _MOST_STEPS:
        kept = np.linspace(0, len(x) - 1, _MOST_STEPS).astype(int)
        x, shares = x[kept], shares[kept]
    return Curve(name, style, x, shares)


def share_figure(curves: Sequence[Curve], xlabel: str, ylabel: str) -> Any:
    """Among many curves, those that never leave 0 become one."""
    flat = [curve for curve in curves if curve.y[-1] == 0]
    if len(curves) > MOST_IN_ONE and 1 < len(flat) < len(curves):
        rest = replace(flat[0], name=f"the {len(flat)} others", style={"color": "#777777"})
        curves = [*(curve for curve in curves if curve.y[-1] > 0), rest]
    top = next(share for share in (10, 25, 50, 100) if share + 1e-6 >= max(curve.y[-1] for curve in curves))

    def scale(axes: Any, _: Sequence[Curve]) -> None:
        _log_x(axes, curves)
        axes.set_ylim(-0.03 * top, 1.03 * top)

    return _figure(curves, xlabel, ylabel, scale)


def gap_figure(curves: Sequence[Curve], xlabel: str, ylabel: str) -> Any:
    def scale(axes: Any, members: Sequence[Curve]) -> None:
        _log_x(axes, curves)
        _gap_y(axes, members)

    return _figure(curves, xlabel, ylabel, scale)


def growth_figure(curves: Sequence[Curve], xlabel: str, ylabel: str) -> Any:
    sizes = np.unique(np.concatenate([curve.x for curve in curves]))
    values = np.concatenate([curve.y for curve in curves])

    def scale(axes: Any, _: Sequence[Curve]) -> None:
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


def _gap_y(axes: Any, curves: Sequence[Curve]) -> None:
    """Where the gaps span powers of ten the scale is logarithmic, and linear near 0 if they reach it."""
    values = np.concatenate([np.ravel(curve.band or curve.y) for curve in curves])
    means = np.concatenate([curve.y for curve in curves])
    low, high = values.min(), values.max()
    least = max(means[means > 0].min(initial=high), high / 1000)
    if high <= 0 or high < 20 * least:
        span = high - low or abs(high) or 1.0
        axes.set_ylim(low - 0.06 * span, low + 1.06 * span)
    elif low > least / 10:
        axes.set(yscale="log", ylim=(low / 1.3, high * 1.3))
        plain_log_ticks(axes.yaxis, low, high)
    else:
        linear = 10.0 ** math.floor(math.log10(least))
        axes.set_yscale("symlog", linthresh=linear, linscale=0.6)
        axes.yaxis.set_major_formatter(ticker.StrMethodFormatter("{x:g}"))
        axes.yaxis.set_minor_locator(ticker.NullLocator())
        axes.set_ylim(1.3 * min(low, 0) - 0.2 * linear, 1.3 * high)


def _figure(
    curves: Sequence[Curve], xlabel: str, ylabel: str, scale: Callable[[Any, Sequence[Curve]], None]
) -> Any:
    """One panel above another, each with its legend on the right."""
    panels = 1 if len(curves) <= MOST_IN_ONE else math.ceil(len(curves) / _IN_A_PANEL)
    groups = [[curves[index] for index in part] for part in np.array_split(range(len(curves)), panels)]
    legends = [[label(curve.name, 36) for curve in group] for group in groups]
    tallest = max(sum(0.19 + 0.14 * name.count("\n") for name in names) for names in legends)
    figure = new_figure(WIDTH, 0.5 + panels * max(2.5 if panels == 1 else 1.55, tallest + 0.2))
    column = figure.subplots(panels, sharex=True, squeeze=False)[:, 0]
    for axes, group, names in zip(column, groups, legends, strict=True):
        scale(axes, group)
        if panels > 1:
            others = [_corners(curve) for curve in curves]
            axes.add_collection(LineCollection(others, colors="#d0d0d0", linewidths=0.6, zorder=1))
        lines = [_draw(axes, curve, place / len(group)) for place, curve in enumerate(group)]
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
    low, high = curve.x[[0, -1]]
    number = max(1, round(5 * math.log(high / low) / np.ptp(np.log(axes.get_xlim()))))
    spots = low * (high / low) ** ((np.arange(number) + 0.1 + 0.9 * offset) / number)
    x = np.union1d(curve.x, spots)
    y = curve.y[np.searchsorted(curve.x, x, "right") - 1]
    return axes.plot(x, y, drawstyle="steps-post", markevery=np.isin(x, spots).tolist(), **curve.style)[0]
