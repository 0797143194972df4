"""Reduced-cost fixing: the cost to go along a berth's shortest paths, and the visits that it rules out."""

import numpy as np

from solvers.berth.methods.auto.shortest_paths import (
    GridCalendar,
    activate,
    arc_from,
    last_departure,
    last_start,
)
from solvers.engines.kernel import kernel

# A visit, and how much more than the shortest path the best path through it costs.
ARC = np.dtype([("ship", "i8"), ("group", "i8"), ("start", "i8"), ("excess", "f8")])


@kernel(allocates=False)
def arcs_within_margin(
    calendar: GridCalendar | None,
    windows: np.ndarray,
    group: int,
    multipliers: np.ndarray,
    margin: float,
    active: np.ndarray,
    costs: np.ndarray,
    arcs: np.ndarray,
) -> int:
    """List the visits of the paths that cost at most `margin` more than the best, and never idle needlessly.

    This is reduced-cost fixing. A plan costs the Lagrangian bound plus each berth's excess over its shortest
    path. No excess is negative, so in a plan within `margin` of the bound none is above `margin`. Needless
    idling can be taken out of any plan at no cost.

    Returns how many there are, or −1 if `arcs` cannot hold them.
    """
    horizon = last_departure(windows, multipliers, margin)
    ending, cost_to_go = costs[0], costs[1]
    fill_cost_to_go(calendar, group, windows, multipliers, margin, horizon, cost_to_go)
    for time in range(horizon + 1):
        ending[time] = np.inf
    best, arrived, count, found = 0.0, 0, 0, 0
    for time in range(horizon + 1):
        best = min(best, ending[time])
        waiting = count
        while arrived < len(windows) and windows[arrived]["earliest"] == time:
            window = windows[arrived]
            arrived += 1
            multiplier = multipliers[window["ship"]]
            activate(active[count], window, multiplier, last_start(window, multiplier + margin))
            count += 1
        for index in range(count - 1, -1 if ending[time] < np.inf else waiting - 1, -1):
            entry = active[index]
            if time > entry["latest"]:
                count -= 1
                active[index] = active[count]
                continue
            start, end, added = arc_from(calendar, group, entry, time, horizon)
            cost = (ending[time] if index < waiting else best) + entry["intercept"] + entry["slope"] * time
            cost += added
            excess = cost + cost_to_go[end] - cost_to_go[0]
            if excess <= margin and start <= entry["latest"]:
                if found == len(arcs):
                    return -1
                arc = arcs[found]
                arc["ship"], arc["group"], arc["start"], arc["excess"] = entry["ship"], group, start, excess
                ending[end] = min(ending[end], cost)
                found += 1
    return found


@kernel(allocates=False)
def fill_cost_to_go(
    calendar: GridCalendar | None,
    group: int,
    windows: np.ndarray,
    multipliers: np.ndarray,
    margin: float,
    horizon: int,
    cost_to_go: np.ndarray,
) -> None:
    """Fill `cost_to_go` with the cost of the best path from each time, in blocks shorter than any visit."""
    block = horizon + 1
    for window in windows:
        block = min(block, window["handling"])
    for time in range(horizon + 1):
        cost_to_go[time] = 0.0
    for top in range(horizon, 0, -block):
        bottom = max(0, top - block)
        for window in windows:
            if window["earliest"] >= top:
                break
            multiplier = multipliers[window["ship"]]
            last_worth = last_start(window, multiplier + margin)
            for time in range(max(bottom, window["earliest"]), min(top - 1, last_worth) + 1):
                start, end, added = arc_from(calendar, group, window, time, horizon)
                if calendar is not None and start > last_worth:
                    break
                cost = window["intercept"] + window["slope"] * time - multiplier + added
                cost_to_go[time] = min(cost_to_go[time], cost + cost_to_go[end])
        for time in range(top - 1, bottom - 1, -1):
            cost_to_go[time] = min(cost_to_go[time], cost_to_go[time + 1])
