"""The quay against time, with a rectangle for each visit, and beneath it the cranes in use."""

import math
from typing import Any

from matplotlib import dates
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from solvers.bacap.check import Stay, check, cranes_in_use, stays
from solvers.bacap.model import Instance, Solution
from solvers.io.drawing import PALETTE, literal, new_figure

_COLOURS = {"ends on time": PALETTE[4], "delayed": PALETTE[1], "late": PALETTE[3]}
# Dark grey shows on all three colours of a box.
_LINE_COLOUR = "#333333"
# No box has this colour, so the line of the crane supply stands out.
_SUPPLY_COLOUR = PALETTE[5]
# In inches. The quay is always shown whole, so only the width grows with the ships.
_HEIGHT = 7.0
# In inches: room for the legend in one row.
_NARROWEST = 12.0
# In inches, so that a season of ships still gives a picture that can be opened.
_WIDEST = 36.0
# With more ships than this, the lines from their arrivals would hide the boxes.
_MOST_ARRIVALS = 100
# About how many letters of the names' 8-point type fit in an inch.
_LETTERS_PER_INCH = 14
# About how many lines of that type fit in the height of the quay.
_LINES_ON_QUAY = 32


def plot(instance: Instance, solution: Solution) -> Any:
    timed = stays(instance, solution)
    times = [ship.eta for ship in instance.ships] + [
        time for stay in timed for time in (stay.start, stay.end)
    ]
    margin = 0.01 * max(1, max(times) - min(times))
    first, last = min(times) - margin, max(times) + margin
    width = min(_WIDEST, max(_NARROWEST, len(timed) / 6))
    figure = new_figure(width, _HEIGHT)
    quay, cranes = figure.subplots(2, 1, sharex=True, height_ratios=[4, 1])

    legend = [*_draw_visits(quay, instance, timed), *_draw_arrivals(quay, instance, timed)]
    _name_ships(quay, instance, timed, _LETTERS_PER_INCH * width / (last - first))
    legend += _draw_cranes(cranes, instance, timed)
    _label_axes(quay, cranes, instance, first, last)
    quay.set_title(_title(instance, solution), loc="left")
    figure.legend(handles=legend, loc="outside lower center", ncols=len(legend), frameon=False)
    return figure


def _x(instance: Instance, period: float) -> float:
    clock = instance.clock
    return period if clock is None else dates.date2num(clock.at(period).replace(tzinfo=None))


def _punctuality(stay: Stay) -> str:
    if stay.ship.lft is not None and stay.end > stay.ship.lft:
        return "late"
    return "delayed" if stay.end > stay.ship.eft else "ends on time"


def _draw_visits(axes: Any, instance: Instance, timed: list[Stay]) -> list[Any]:
    """The boxes let a little through, so that an overlap shows."""
    boxes, kinds = [], [_punctuality(stay) for stay in timed]
    for stay in timed:
        left, right, top = _x(instance, stay.start), _x(instance, stay.end), stay.position + stay.ship.length
        boxes.append([(left, stay.position), (right, stay.position), (right, top), (left, top)])
    colours = [_COLOURS[kind] for kind in kinds]
    axes.add_collection(
        PolyCollection(boxes, facecolors=colours, edgecolors=_LINE_COLOUR, linewidths=0.5, alpha=0.75)
    )
    return [Patch(color=colour, alpha=0.75, label=kind) for kind, colour in _COLOURS.items() if kind in kinds]


def _draw_arrivals(axes: Any, instance: Instance, timed: list[Stay]) -> list[Any]:
    """A line from where and when a ship would like to lie, to its visit."""
    lines = [
        [
            (_x(instance, ship.eta), ship.preferred_position + ship.length / 2),
            (_x(instance, start), position + ship.length / 2),
        ]
        for ship, position, start, _, _ in timed
        if (start, position) != (ship.eta, ship.preferred_position)
    ]
    if not lines or len(timed) > _MOST_ARRIVALS:
        return []
    axes.add_collection(LineCollection(lines, colors=_LINE_COLOUR, linewidths=0.5, alpha=0.5))
    axes.scatter(
        *zip(*(line[0] for line in lines), strict=True), s=6, color=_LINE_COLOUR, linewidths=0, alpha=0.7
    )
    return [
        Line2D(
            [],
            [],
            color=_LINE_COLOUR,
            linewidth=0.5,
            marker="o",
            markersize=2.5,
            label="eta and preferred position",
        )
    ]


def _name_ships(axes: Any, instance: Instance, timed: list[Stay], letters_per_period: float) -> None:
    """As much of each name, and of its crane count, as its box has room for. A tall box reads upwards."""
    for ship, position, start, end, cranes in timed:
        across, lines = (
            letters_per_period * (end - start),
            _LINES_ON_QUAY * ship.length / instance.quay_length,
        )
        upright = len(ship.id) > across and 2 * lines > across
        letters, rows = (2 * lines, across / 2) if upright else (across, lines)
        if letters >= min(len(ship.id), 4) and rows >= 0.9:
            text = literal(ship.id, int(letters)) + (f"\n×{cranes}" if rows >= 2 and letters >= 2 else "")
            middle = (_x(instance, (start + end) / 2), position + ship.length / 2)
            axes.text(
                *middle, text, ha="center", va="center", fontsize=8, rotation=90 * upright, in_layout=False
            )


def _draw_cranes(axes: Any, instance: Instance, timed: list[Stay]) -> list[Any]:
    steps = cranes_in_use(timed)
    used = [cranes for _, cranes in steps]
    axes.fill_between(
        [_x(instance, period) for period, _ in steps], used, step="post", color=PALETTE[0], linewidth=0
    )
    axes.set_ylim(0, 1.12 * max([instance.cranes, *used]))
    return [
        axes.axhline(
            instance.cranes, color=_SUPPLY_COLOUR, linestyle="--", linewidth=1, label="cranes of the terminal"
        )
    ]


def _label_axes(quay: Any, cranes: Any, instance: Instance, first: float, last: float) -> None:
    quay.set(
        xlim=(_x(instance, first), _x(instance, last)), ylim=(0, instance.quay_length), ylabel="quay section"
    )
    cranes.set_ylabel("cranes in use")
    if instance.clock is None:
        cranes.set_xlabel("period")
        cranes.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
    else:
        locator = dates.AutoDateLocator()
        formatter = dates.ConciseDateFormatter(locator, show_offset=False)
        cranes.xaxis.set(major_locator=locator, major_formatter=formatter)
        cranes.set_xlabel(f"from {instance.clock.at(math.ceil(first)):%Y-%m-%d %H:%M}")
    for axes, ticks in ((quay, 10), (cranes, 3)):
        axes.yaxis.set_major_locator(MaxNLocator(ticks, integer=True, steps=[1, 2, 5, 10]))
        axes.grid(color="#E6E6E6", linewidth=0.5)
        axes.set_axisbelow(True)


def _title(instance: Instance, solution: Solution) -> str:
    verdict = check(instance, solution)
    parts = [f"{instance.size:,} ship{'s' * (instance.size != 1)}"]
    if verdict.objective is not None:
        parts.append(f"cost {verdict.objective:,.10g}")
    if verdict.violations:
        parts.append(f"breaks {', '.join(dict.fromkeys(v.rule for v in verdict.violations))}")
    return " · ".join(parts)
