"""One berth's schedule as a shortest path over time, where each ship served earns its multiplier."""

import numpy as np

from solvers.engines.kernel import kernel

# A ship's starts at one berth. The earliest costs `base`, and a later time costs intercept + slope · time.
WINDOW = np.dtype(
    [
        *(("ship", "i8"), ("handling", "i8"), ("earliest", "i8"), ("latest", "i8")),
        *(("base", "f8"), ("intercept", "f8"), ("slope", "f8")),
    ]
)
ARC = np.dtype([("ship", "i8"), ("group", "i8"), ("start", "i8"), ("excess", "f8")])


@kernel(allocates=False)
def relax(
    windows: np.ndarray,
    edges: np.ndarray,
    copies: np.ndarray,
    prices: np.ndarray,
    violation: np.ndarray,
    active: np.ndarray,
    costs: np.ndarray,
) -> float:
    """The Lagrangian bound at `prices`. Each visit of the best paths is taken off `violation`.

    The windows of a group of berths lie between two `edges`, by earliest start. The group has `copies`
    berths. `active` is room for one group's windows, and `costs` for two numbers at each time.
    """
    bound = 0.0
    for price in prices:
        bound += price
    for group in range(len(copies)):
        own = windows[edges[group] : edges[group + 1]]
        horizon = last_departure(own, prices, 0.0)
        _forward(own, prices, horizon, active, costs[0])
        bound += copies[group] * costs[0, horizon]
        _walk_back(own, prices, horizon, costs[0], violation, copies[group])
    return bound


@kernel(inline=True)
def _last_start(window: np.void, price: float) -> int:
    """The last start that costs at most `price`, or a time before the window if there is none."""
    if window["base"] > price:
        return -1
    if window["intercept"] + window["slope"] * window["latest"] <= price:
        return window["latest"]
    return max(window["earliest"], int((price - window["intercept"]) / window["slope"]))


@kernel(inline=True)
def _cost(window: np.void, start: int) -> float:
    return window["base"] if start == window["earliest"] else window["intercept"] + window["slope"] * start


@kernel(allocates=False)
def last_departure(windows: np.ndarray, prices: np.ndarray, margin: float) -> int:
    horizon = 0
    for window in windows:
        last = _last_start(window, prices[window["ship"]] + margin)
        if last >= 0:
            horizon = max(horizon, last + window["handling"])
    return horizon


@kernel(inline=True)
def _activate(entry: np.void, window: np.void, price: float, last: int) -> None:
    entry["ship"], entry["handling"], entry["latest"] = window["ship"], window["handling"], last
    entry["intercept"], entry["slope"] = window["intercept"] - price, window["slope"]


@kernel(allocates=False)
def _forward(
    windows: np.ndarray, prices: np.ndarray, horizon: int, active: np.ndarray, until: np.ndarray
) -> None:
    """Fill `until` with the cost of the best path that is done by each time.

    A ship is tried only on arrival and where that cost falls, so a finer unit of time adds little work.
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
            price = prices[window["ship"]]
            last = _last_start(window, price)
            if last >= 0:
                leaves = time + window["handling"]
                until[leaves] = min(until[leaves], best + window["base"] - price)
                _activate(active[count], window, price, last)
                count += 1


@kernel(allocates=False)
def _walk_back(
    windows: np.ndarray, prices: np.ndarray, time: int, until: np.ndarray, violation: np.ndarray, copies: int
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
                cost = until[start] + _cost(window, start) - prices[window["ship"]]
                if cost < least:
                    chosen, least = index, cost
                    if cost <= until[time] * (1 - 1e-13):
                        break
        violation[windows[chosen]["ship"]] -= copies
        time -= windows[chosen]["handling"]


@kernel(allocates=False)
def near_best_arcs(
    windows: np.ndarray,
    group: int,
    prices: np.ndarray,
    margin: float,
    active: np.ndarray,
    costs: np.ndarray,
    arcs: np.ndarray,
) -> int:
    """List the visits of the paths that cost at most `margin` more than the best, and never idle needlessly.

    Returns how many there are, or −1 if `arcs` cannot hold them.
    """
    horizon = last_departure(windows, prices, margin)
    ending, onward = costs[0], costs[1]
    backward(windows, prices, margin, horizon, onward)
    for time in range(horizon + 1):
        ending[time] = np.inf
    best, arrived, count, found = 0.0, 0, 0, 0
    for time in range(horizon + 1):
        best = min(best, ending[time])
        waiting = count
        while arrived < len(windows) and windows[arrived]["earliest"] == time:
            window = windows[arrived]
            arrived += 1
            price = prices[window["ship"]]
            _activate(active[count], window, price, _last_start(window, price + margin))
            count += 1
        for index in range(count - 1, -1 if ending[time] < np.inf else waiting - 1, -1):
            entry = active[index]
            if time > entry["latest"]:
                count -= 1
                active[index] = active[count]
                continue
            end = time + entry["handling"]
            cost = (ending[time] if index < waiting else best) + entry["intercept"] + entry["slope"] * time
            excess = cost + onward[end] - onward[0]
            if excess <= margin:
                if found == len(arcs):
                    return -1
                arc = arcs[found]
                arc["ship"], arc["group"], arc["start"], arc["excess"] = entry["ship"], group, time, excess
                ending[end] = min(ending[end], cost)
                found += 1
    return found


@kernel(allocates=False)
def backward(
    windows: np.ndarray, prices: np.ndarray, margin: float, horizon: int, onward: np.ndarray
) -> None:
    """Fill `onward` with the cost of the best path from each time, in blocks shorter than any visit."""
    block = horizon + 1
    for window in windows:
        block = min(block, window["handling"])
    for time in range(horizon + 1):
        onward[time] = 0.0
    for top in range(horizon, 0, -block):
        bottom = max(0, top - block)
        for window in windows:
            if window["earliest"] >= top:
                break
            price = prices[window["ship"]]
            last = min(top - 1, _last_start(window, price + margin))
            for time in range(max(bottom, window["earliest"]), last + 1):
                cost = window["intercept"] + window["slope"] * time - price
                onward[time] = min(onward[time], cost + onward[time + window["handling"]])
        for time in range(top - 1, bottom - 1, -1):
            onward[time] = min(onward[time], onward[time + 1])
