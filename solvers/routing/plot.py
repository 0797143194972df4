"""Each voyage against time: its calls, their windows and their cargo."""

from typing import Any

from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from solvers.io.drawing import PALETTE, literal, new_figure
from solvers.routing.check import Stop, stops_of
from solvers.routing.model import Instance, Pickup, Solution

LOADING = PALETTE[0]
UNLOADING = PALETTE[1]
QUEUE = PALETTE[7]
WINDOW = PALETTE[2]
# The figure grows no taller beyond this, so more labels would overlap.
MOST_LABELLED_ROWS = 150
# A longer list of cargo would take the width that the voyages need.
MOST_PRODUCTS_NAMED = 5


def plot(instance: Instance, solution: Solution) -> Any:
    voyages = stops_of(instance, solution)
    height = sum(len(voyage) + 0.6 for voyage in voyages)
    figure = new_figure(12, 1.8 + 0.28 * min(max(height, 4), MOST_LABELLED_ROWS))
    axes = figure.subplots()
    rows: list[tuple[float, Stop]] = []
    top = 0.0
    for number, voyage in enumerate(voyages):
        if number % 2 == 0:
            axes.axhspan(top - 0.8, top + len(voyage) - 0.2, color="0.96", zorder=0)
        lines = [(top + place, stop) for place, stop in enumerate(voyage)]
        _draw_voyage(axes, lines)
        rows += lines
        top += len(voyage) + 0.6
    axes.set(ylim=(max(top, 1) - 0.8, -0.8), xlabel="day", yticks=[])
    if height <= MOST_LABELLED_ROWS:
        places = [row for row, _ in rows]
        names = [f"{literal(stop.vessel.id, 20)} · {literal(stop.port.id, 20)}" for _, stop in rows]
        axes.set_yticks(places, names, fontsize=9)
        cargo = axes.secondary_yaxis("right")
        cargo.set_ticks(places, [_cargo(stop) for _, stop in rows], fontsize=8)
        cargo.tick_params(length=0)
    axes.grid(axis="x", color="0.88")
    axes.set_axisbelow(True)
    axes.set_title(f"{len(voyages)} of {len(instance.vessels)} vessels sail; cargo in tonnes", loc="left")
    figure.legend(handles=_legend(), loc="outside lower center", ncols=6, frameon=False, fontsize=9)
    return figure


def _draw_voyage(axes: Any, lines: list[tuple[float, Stop]]) -> None:
    days = [day for _, stop in lines for day in (stop.call.arrival, stop.call.departure)]
    axes.plot(days, [row for row, _ in lines for _ in range(2)], color="0.25", linewidth=1, zorder=2)
    for row, stop in lines:
        colour = LOADING if isinstance(stop.port, Pickup) else UNLOADING
        axes.barh(row, stop.port.queue, 0.45, stop.call.arrival, color=QUEUE, zorder=3)
        axes.barh(row, stop.call.departure - stop.berthing, 0.45, stop.berthing, color=colour, zorder=3)
        if window := _window(stop):
            axes.barh(row, window[1] - window[0], 0.85, window[0], color=WINDOW, alpha=0.25, zorder=1)
        if dues := _dues(stop):
            axes.plot(dues, [row] * len(dues), "d", color="black", markersize=4, zorder=4)
    axes.use_sticky_edges = False


def _dues(stop: Stop) -> list[float]:
    """The departure that would clear each unloaded product on its due day."""
    port = stop.port
    if isinstance(port, Pickup):
        return []
    return [port.demand[name].due - port.clearance for name in stop.cargo if name in port.demand]


def _window(stop: Stop) -> tuple[float, float] | None:
    """When a pickup is open, or the departures from a delivery that suit every product unloaded."""
    if isinstance(stop.port, Pickup):
        return stop.port.opens, stop.port.closes
    if not (dues := _dues(stop)):
        return None
    first, last = max(dues) - stop.port.early, min(dues) + stop.port.late
    return (first, last) if first <= last else None


def _cargo(stop: Stop) -> str:
    sign = "+" if isinstance(stop.port, Pickup) else "−"
    lots = [f"{sign}{tonnes:,.0f} {literal(name, 12)}" for name, tonnes in stop.cargo.items()]
    return "  ".join(lots[:MOST_PRODUCTS_NAMED]) + (" …" if len(lots) > MOST_PRODUCTS_NAMED else "")


def _legend() -> list[Any]:
    return [
        Line2D([], [], color="0.25", linewidth=1, label="at sea"),
        Patch(color=QUEUE, label="in the queue"),
        Patch(color=LOADING, label="loading"),
        Patch(color=UNLOADING, label="unloading"),
        Patch(color=WINDOW, alpha=0.25, label="window (at a delivery, to leave in)"),
        Line2D([], [], color="black", marker="d", markersize=4, linestyle="", label="due day less clearance"),
    ]
