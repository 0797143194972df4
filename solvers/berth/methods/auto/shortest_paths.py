"""The Lagrangian subproblem: one berth's schedule as a shortest path over time.

An arc is a visit, which costs its own cost less its ship's multiplier, or a unit of idle time, which is free.
A path may serve a ship any number of times, so time is the only state and one sweep finds the shortest.
A *window* stands for all of one ship's arcs at one group of identical berths.
"""

import numpy as np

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
# A visit, and how much more than the shortest path the best path through it costs.
ARC = np.dtype([("ship", "i8"), ("group", "i8"), ("start", "i8"), ("excess", "f8")])


@kernel(allocates=False)
def relax(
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
        _forward(own, multipliers, horizon, active, costs[0])
        bound += copies[group] * costs[0, horizon]
        _trace_back(own, multipliers, horizon, costs[0], subgradient, copies[group])
    return bound


@kernel(inline=True)
def _last_start(window: np.void, multiplier: float) -> int:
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
        last = _last_start(window, multipliers[window["ship"]] + margin)
        if last >= 0:
            horizon = max(horizon, last + window["handling"])
    return horizon


@kernel(inline=True)
def _activate(entry: np.void, window: np.void, multiplier: float, last: int) -> None:
    entry["ship"], entry["handling"], entry["latest"] = window["ship"], window["handling"], last
    entry["intercept"], entry["slope"] = window["intercept"] - multiplier, window["slope"]


@kernel(allocates=False)
def _forward(
    windows: np.ndarray, multipliers: np.ndarray, horizon: int, active: np.ndarray, until: np.ndarray
) -> None:
    """Fill `until` with the cost of the best path that is done by each time.

    A ship is tried only on arrival and where that cost falls: at any other time it could have started sooner
    after the same path, for no more. So a finer unit of time adds little work.
    """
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
                end = np.uint64(time + entry["handling"])
                until[end] = min(until[end], best + entry["intercept"] + entry["slope"] * time)
                index += 1
        until[time] = best
        while arrived < len(windows) and windows[arrived]["earliest"] == time:
            window = windows[arrived]
            arrived += 1
            multiplier = multipliers[window["ship"]]
            last = _last_start(window, multiplier)
            if last >= 0:
                leaves = time + window["handling"]
                until[leaves] = min(until[leaves], best + window["base"] - multiplier)
                _activate(active[count], window, multiplier, last)
                count += 1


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


@kernel(allocates=False)
def arcs_within_margin(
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
    fill_cost_to_go(windows, multipliers, margin, horizon, cost_to_go)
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
            _activate(active[count], window, multiplier, _last_start(window, multiplier + margin))
            count += 1
        for index in range(count - 1, -1 if ending[time] < np.inf else waiting - 1, -1):
            entry = active[index]
            if time > entry["latest"]:
                count -= 1
                active[index] = active[count]
                continue
            end = time + entry["handling"]
            cost = (ending[time] if index < waiting else best) + entry["intercept"] + entry["slope"] * time
            excess = cost + cost_to_go[end] - cost_to_go[0]
            if excess <= margin:
                if found == len(arcs):
                    return -1
                arc = arcs[found]
                arc["ship"], arc["group"], arc["start"], arc["excess"] = entry["ship"], group, time, excess
                ending[end] = min(ending[end], cost)
                found += 1
    return found


@kernel(allocates=False)
def fill_cost_to_go(
    windows: np.ndarray, multipliers: np.ndarray, margin: float, horizon: int, cost_to_go: np.ndarray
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
            last = min(top - 1, _last_start(window, multiplier + margin))
            for time in range(max(bottom, window["earliest"]), last + 1):
                cost = window["intercept"] + window["slope"] * time - multiplier
                cost_to_go[time] = min(cost_to_go[time], cost + cost_to_go[time + window["handling"]])
        for time in range(top - 1, bottom - 1, -1):
            cost_to_go[time] = min(cost_to_go[time], cost_to_go[time + 1])
