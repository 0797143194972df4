"""A Gantt chart: a row for each berth, a bar for each visit, and a thin line for each ship's wait."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from matplotlib import dates
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from solvers.berth.check import Stay, check, offending_ships, stays_of
from solvers.berth.model import Instance, Solution
from solvers.io.drawing import PALETTE, literal, new_figure

_PROMPT = PALETTE[4]  # a ship served on arrival
_WAITED = PALETTE[1]  # a ship served after a wait
_BROKEN = PALETTE[5]  # a visit that breaks a rule
_PINNED = PALETTE[3]  # a ship whose start is given
_LABELS = {
    _PROMPT: "served on arrival",
    _WAITED: "served after a wait",
    _PINNED: "pinned",
    _BROKEN: "breaks a rule",
}
_HELD = "/////"  # the hatching over the part of a stay that waits for the tide
_CLOSED = "#CFCFCF"  # a berth's closed hours, pale since they lie behind the bars
_TIDE = "#E3F1EC"  # paler still, since the windows cross every row
_WAIT = "#444444"  # the line from arrival to start, dark since it is thin
_WIDTH = 12.0  # inches
_MOST_HEIGHT = 14.0  # about a page at this width
_MOST_ROW_LABELS = 60  # more would crowd the tallest figure
_ROWS_AT_A_GLANCE = 12  # a taller picture has the times along its top too
_FEWEST_DAYS = 3  # a shorter plan is better labelled by the hour
_MOST_DAYS = 18  # as many days as can each be named across the picture
_WAIT_LANES = 5  # as many as fit between a bar and the next row
_BAR_TOP = -0.42  # in rows from the row's middle, on an axis that points down
_BAR_BOTTOM = 0.14  # the rest of the row is left for the lanes


def plot(instance: Instance, solution: Solution) -> Any:
    stays = stays_of(instance, solution)
    rows = {berth.id: row for row, berth in enumerate(instance.berths)}
    figure = new_figure(_WIDTH, min(_MOST_HEIGHT, 1.7 + 0.5 * len(rows)))
    axes = figure.subplots()
    times = [ship.arrival for ship in instance.ships] + [time for s in stays for time in (s.start, s.end)]
    times += [] if instance.now is None else [instance.now]
    margin = 0.01 * max(1, max(times) - min(times))
    first, last = min(times) - margin, max(times) + margin

    legend = [
        *_draw_visits(axes, instance, stays, rows),
        *_draw_waits(axes, instance, stays, rows),
        *_draw_closed_hours(axes, instance, first, last),
        *_draw_tides(axes, instance, first, last),
        *_draw_now(axes, instance),
    ]
    if len(rows) <= _MOST_ROW_LABELS:
        _name_ships(axes, instance, stays, rows, last - first)
    _label_axes(axes, instance, first, last)
    axes.set_title(_title(instance, solution), loc="left")
    if legend:
        figure.legend(
            handles=legend,
            loc="outside lower center",
            ncols=len(legend),
            frameon=False,
            fontsize=9,
            columnspacing=1.2,
        )
    return figure


def _x(instance: Instance, time: float) -> float:
    """Where a time stands on the axis."""
    clock = instance.clock
    return time if clock is None else dates.date2num(clock.at(time).replace(tzinfo=None))


def _box(
    instance: Instance, start: float, end: float, top: float, bottom: float
) -> list[tuple[float, float]]:
    left, right = _x(instance, start), _x(instance, end)
    return [(left, top), (right, top), (right, bottom), (left, bottom)]


def _draw_visits(axes: Any, instance: Instance, stays: list[Stay], rows: dict[str, int]) -> list[Any]:
    offending = offending_ships(instance, stays)

    def colour_of(stay: Stay) -> str:
        if stay.ship.id in offending:
            return _BROKEN
        if stay.ship.start is not None:
            return _PINNED
        return _WAITED if stay.start > stay.ship.arrival else _PROMPT

    def bar(berth: str, start: int, end: int) -> list[tuple[float, float]]:
        return _box(instance, start, end, rows[berth] + _BAR_TOP, rows[berth] + _BAR_BOTTOM)

    colours, edge = [colour_of(stay) for stay in stays], 0.8 if len(stays) <= 100 * len(rows) else 0
    bars = [bar(berth.id, start, end) for _, berth, start, end in stays]
    axes.add_collection(
        PolyCollection(bars, facecolors=colours, edgecolors="white", linewidths=edge, alpha=0.9)
    )
    legend = [Patch(color=colour, label=label) for colour, label in _LABELS.items() if colour in colours]
    held = [
        bar(berth.id, handled, end)
        for ship, berth, start, end in stays
        if (handled := start + (ship.handling_at(berth.id) or 0)) < end
    ]
    if held:
        axes.add_collection(
            PolyCollection(held, facecolors="none", edgecolors="white", linewidths=0, hatch=_HELD)
        )
        legend.append(
            Patch(facecolor=_PROMPT, edgecolor="white", hatch=_HELD, label="waits to leave on the tide")
        )
    return legend


def _draw_waits(axes: Any, instance: Instance, stays: list[Stay], rows: dict[str, int]) -> list[Any]:
    waited = [stay for stay in stays if stay.start > stay.ship.arrival]
    if not waited:
        return []
    lines = []
    for index, (ship, berth, start, _) in enumerate(waited):
        foot, left, right = rows[berth.id] + _BAR_BOTTOM, _x(instance, ship.arrival), _x(instance, start)
        lane = foot + 0.08 + 0.06 * (index % _WAIT_LANES)
        lines.append([(left, lane), (right, lane), (right, foot)])
    axes.add_collection(LineCollection(lines, colors=_WAIT, linewidths=0.6))
    axes.scatter(*np.array([line[0] for line in lines]).T, s=5, color=_WAIT, linewidths=0)
    return [Line2D([], [], color=_WAIT, linewidth=0.6, marker="o", markersize=2.5, label="arrival and wait")]


def _draw_closed_hours(axes: Any, instance: Instance, first: float, last: float) -> list[Any]:
    boxes = []
    for row, berth in enumerate(instance.berths):
        closed: list[tuple[float, float]] = [*(berth.closures or ())]
        closed += [(first, berth.opens)] if berth.opens else []
        closed += [] if berth.closes is None else [(berth.closes, last)]
        boxes += _bands(instance, closed, first, last, row - 0.5, row + 0.5)
    axes.add_collection(PolyCollection(boxes, facecolors=_CLOSED, linewidths=0, zorder=0))
    return [Patch(color=_CLOSED, label="berth closed")] if boxes else []


def _draw_tides(axes: Any, instance: Instance, first: float, last: float) -> list[Any]:
    boxes = _bands(instance, instance.tides or (), first, last, -1, len(instance.berths))
    axes.add_collection(PolyCollection(boxes, color=_TIDE, linewidths=0.5, zorder=-1))
    return [Patch(color=_TIDE, label="tide window")] if boxes else []


def _draw_now(axes: Any, instance: Instance) -> list[Any]:
    if instance.now is None:
        return []
    return [axes.axvline(_x(instance, instance.now), color="black", linewidth=1, linestyle="--", label="now")]


def _bands(
    instance: Instance,
    spans: Iterable[tuple[float, float]],
    first: float,
    last: float,
    top: float,
    bottom: float,
) -> list[list[tuple[float, float]]]:
    """A box for the part of each span that the picture shows."""
    shown = ((max(first, begin), min(last, end)) for begin, end in spans)
    return [_box(instance, begin, end, top, bottom) for begin, end in shown if begin <= end]


def _name_ships(axes: Any, instance: Instance, stays: list[Stay], rows: dict[str, int], span: float) -> None:
    """As much of each name as its bar has room for."""
    letters_across = 13 * _WIDTH
    for ship, berth, start, end in stays:
        room = int(letters_across * (end - start) / span)
        if room >= min(len(ship.id), 4):
            middle = (_x(instance, (start + end) / 2), rows[berth.id] + (_BAR_TOP + _BAR_BOTTOM) / 2)
            axes.text(*middle, literal(ship.id, room), ha="center", va="center", fontsize=8, in_layout=False)


def _label_axes(axes: Any, instance: Instance, first: float, last: float) -> None:
    count = len(instance.berths)
    rows = range(0, count, -(-count // _MOST_ROW_LABELS))
    axes.set_yticks(rows, [literal(instance.berths[row].id, 24) for row in rows])
    axes.set(xlim=(_x(instance, first), _x(instance, last)), ylim=(count - 0.45, -0.55), ylabel="berth")
    if instance.clock is None:
        axes.set_xlabel("time")
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
    else:
        locator = dates.AutoDateLocator()
        formatter = dates.ConciseDateFormatter(locator, show_offset=False)
        axes.xaxis.set(major_locator=locator, major_formatter=formatter)
        if _FEWEST_DAYS <= _x(instance, last) - _x(instance, first) <= _MOST_DAYS:
            axes.xaxis.set(major_locator=dates.DayLocator(), major_formatter=dates.DateFormatter("%a\n%d %b"))
        first_arrival = instance.clock.at(min(ship.arrival for ship in instance.ships))
        axes.set_xlabel(f"time; the first ship arrives on {first_arrival:%Y-%m-%d at %H:%M}")
    axes.tick_params(labeltop=count > _ROWS_AT_A_GLANCE)
    axes.grid(axis="x", color="#DDDDDD", linewidth=0.5)
    axes.set_axisbelow(True)
    axes.spines[["top", "right"]].set_visible(False)


def _title(instance: Instance, solution: Solution) -> str:
    verdict = check(instance, solution)
    parts = [f"{instance.size:,} ship{'s' * (instance.size != 1)}"]
    if verdict.objective is not None:
        total = f"{verdict.objective:,.2f}".rstrip("0").rstrip(".")
        parts.append(f"weighted {instance.objective} time {total}{' h' if instance.clock else ''}")
    if verdict.violations:
        parts.append(f"breaks {', '.join(dict.fromkeys(v.rule for v in verdict.violations))}")
    return " · ".join(parts)
