"""The Lagrangian subproblem: one berth's schedule as a shortest path over time.

An arc is a visit, which costs its own cost less its ship's multiplier, or a unit of idle time, which is free.
A path may serve a ship any number of times, so time is the only state and one sweep finds the shortest.
A *window* stands for all of one ship's arcs at one group of identical berths.

With a calendar, the arc that leaves a time is the first visit from then on. Its cost and its end never fall
with time, which is all that the sweeps rely on.
"""

from typing import NamedTuple

import numpy as np

from solvers.berth.methods.auto.calendar import Calendar, first_visit
from solvers.engines.kernel import kernel

# A ship's starts at one berth. The earliest costs `base`, and a later time costs intercept + slope · time.
WINDOW = np.dtype(
    [
        ("ship", "i8"),
        ("handling", "i8"),
        ("earliest", "i8"),
        ("latest", "i8"),
        ("base", "f8"),
        ("intercept", "f8"),
        ("slope", "f8"),
    ]
)


class GridCalendar(NamedTuple):
    """What is needed to work out an arc in the port's own time, where windows are in cells of a grid."""

    calendar: Calendar
    options: np.ndarray  # by berth and ship
    weight: np.ndarray
    representatives: np.ndarray  # by group: one of its berths
    grid: int


@kernel(inline=True)
def arc_from(
    calendar: GridCalendar | None, group: int, window: np.void, time: int, horizon: int
) -> tuple[int, int, float]:
    """The cells in which the arc from `time` starts and ends, and what the calendar adds to its cost.

    No visit starts at the `horizon` or later, so an arc that ends past it may as well end there.
    """
    if calendar is None:
        return time, time + window["handling"], 0.0
    ship, berth = window["ship"], calendar.representatives[group]
    option = calendar.options[berth, ship]
    ready = max(time * calendar.grid, option["earliest"])
    start, end, tide_cost = first_visit(calendar.calendar, berth, ship, option["handling"], ready)
    added = calendar.weight[ship] * (start - ready) + tide_cost
    return start // calendar.grid, min(end // calendar.grid, horizon), added


@kernel(allocates=False)
def relax(
    calendar: GridCalendar | None,
    windows: np.ndarray,
    edges: np.ndarray,
    copies: np.ndarray,
    multipliers: np.ndarray,
    subgradient: np.ndarray,
    active: np.ndarray,
    costs: np.ndarray,
) -> float:
    """The Lagrangian bound at `multipliers`. Each visit of the best paths is taken off `subgradient`.

    The windows of a group of berths lie between two `edges`, by earliest start. The group has `copies`
    berths. `active` is room for one group's windows, and `costs` for two numbers at each time.
    """
    bound = 0.0
    for multiplier in multipliers:
        bound += multiplier
    for group in range(len(copies)):
        own = windows[edges[group] : edges[group + 1]]
        horizon = last_departure(own, multipliers, 0.0)
        _forward(calendar, group, own, multipliers, horizon, active, costs)
        bound += copies[group] * costs[0, horizon]
        if calendar is None:
            _trace_back(own, multipliers, horizon, costs[0], subgradient, copies[group])
        else:
            _follow_back(horizon, costs, subgradient, copies[group])
    return bound


@kernel(inline=True)
def last_start(window: np.void, multiplier: float) -> int:
    """The last start that costs at most `multiplier`, or a time before the window if there is none.

    A visit that costs more than it earns is on no shortest path, since idling is free.
    """
    if window["base"] > multiplier:
        return -1
    if window["intercept"] + window["slope"] * window["latest"] <= multiplier:
        return window["latest"]
    return max(window["earliest"], int((multiplier - window["intercept"]) / window["slope"]))


@kernel(inline=True)
def _cost(window: np.void, start: int) -> float:
    return window["base"] if start == window["earliest"] else window["intercept"] + window["slope"] * start


@kernel(allocates=False)
def last_departure(windows: np.ndarray, multipliers: np.ndarray, margin: float) -> int:
    horizon = 0
    for window in windows:
        last = last_start(window, multipliers[window["ship"]] + margin)
        if last >= 0:
            horizon = max(horizon, last + window["handling"])
    return horizon


@kernel(inline=True)
def activate(entry: np.void, window: np.void, multiplier: float, last: int) -> None:
    entry["ship"], entry["handling"], entry["latest"] = window["ship"], window["handling"], last
    entry["intercept"], entry["slope"] = window["intercept"] - multiplier, window["slope"]


@kernel(allocates=False)
def _forward(
    calendar: GridCalendar | None,
    group: int,
    windows: np.ndarray,
    multipliers: np.ndarray,
    horizon: int,
    active: np.ndarray,
    costs: np.ndarray,
) -> None:
    """Fill the first row of `costs` with the cost of the best path that is done by each time.

    A ship is tried only on arrival and where that cost falls: at any other time it could have started sooner
    after the same path, for no more. So a finer unit of time adds little work.
    """
    until, ships = costs[0], len(multipliers)
    for time in range(horizon + 1):
        until[time] = 0.0
    best, arrived, count = 0.0, 0, 0
    for time in range(horizon + 1):
        if until[time] < best:
            best, index = until[time], 0
            while index < count:
                entry = active[index]
                if time > entry["latest"]:
                    count -= 1
                    active[index] = active[count]
                    continue
                cost = best + entry["intercept"] + entry["slope"] * time
                _follow_arc(calendar, group, entry, time, cost, horizon, ships, until, costs[1])
                index += 1
        until[time] = best
        while arrived < len(windows) and windows[arrived]["earliest"] == time:
            window = windows[arrived]
            arrived += 1
            multiplier = multipliers[window["ship"]]
            last = last_start(window, multiplier)
            if last >= 0:
                activate(active[count], window, multiplier, last)
                cost = best + window["base"] - multiplier
                _follow_arc(calendar, group, active[count], time, cost, horizon, ships, until, costs[1])
                count += 1


@kernel(inline=True)
def _follow_arc(
    calendar: GridCalendar | None,
    group: int,
    entry: np.void,
    time: int,
    cost: float,
    horizon: int,
    ships: int,
    until: np.ndarray,
    origins: np.ndarray,
) -> None:
    """With a calendar an arc's end does not tell its tail, so `origins` keeps that as time · ships + ship."""
    start, end, added = arc_from(calendar, group, entry, time, horizon)
    if calendar is None:
        until[np.uint64(end)] = min(until[np.uint64(end)], cost)
    elif start <= entry["latest"] and cost + added < until[end]:
        until[end], origins[end] = cost + added, time * ships + entry["ship"]


@kernel(allocates=False)
def _follow_back(time: int, costs: np.ndarray, subgradient: np.ndarray, copies: int) -> None:
    while costs[0, time] < 0:
        while costs[0, time - 1] == costs[0, time]:
            time -= 1
        time, ship = divmod(int(costs[1, time]), len(subgradient))
        subgradient[ship] -= copies


@kernel(allocates=False)
def _trace_back(
    windows: np.ndarray,
    multipliers: np.ndarray,
    time: int,
    until: np.ndarray,
    subgradient: np.ndarray,
    copies: int,
) -> None:
    arrived = len(windows)
    while until[time] < 0:
        while until[time - 1] == until[time]:
            time -= 1
        while windows[arrived - 1]["earliest"] >= time:
            arrived -= 1
        chosen, least = 0, np.inf
        for index in range(arrived - 1, -1, -1):
            window = windows[index]
            start = time - window["handling"]
            if window["earliest"] <= start <= window["latest"]:
                cost = until[start] + _cost(window, start) - multipliers[window["ship"]]
                if cost < least:
                    chosen, least = index, cost
                    if cost <= until[time] * (1 - 1e-13):
                        break
        subgradient[windows[chosen]["ship"]] -= copies
        time -= windows[chosen]["handling"]
