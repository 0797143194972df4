"""Pricing's timing subproblem: the cheapest departures of one voyage, where days at a berth may have duals.

A call's *lead* is the least time from the voyage's first departure to its own, and its *lag* is its departure
less its lead. Lags never fall along a voyage, and costs are piecewise linear in them, so some best timetable
has every lag at a breakpoint. A dynamic programme over the calls and those breakpoints finds it.
"""

from typing import NamedTuple

import numpy as np

from solvers.engines.kernel import kernel
from solvers.routing.arrays import TOLERANCE, Season
from solvers.routing.methods.auto.integers import plain_int
from solvers.routing.methods.auto.routes import RouteList


class BerthDuals(NamedTuple):
    """Duals for each day at a berth, from `begin` to `end`. Port p has lines first[p] to first[p + 1]."""

    first: np.ndarray
    begin: np.ndarray
    end: np.ndarray
    dual: np.ndarray

    @classmethod
    def of(cls, season: Season, intervals: np.ndarray, dual: np.ndarray) -> "BerthDuals":
        """`intervals` has lines of a port, a beginning and an end."""
        binding = np.flatnonzero(dual > 0)
        binding = binding[np.argsort(intervals[binding, 0], kind="stable")]
        port, begin, end = intervals[binding].T.copy()
        return cls(np.searchsorted(port, np.arange(len(season.ports.stay) + 1)), begin, end, dual[binding])


class Timetable(NamedTuple):
    """Scratch space. After `cheapest_times`, `departure` holds the answer."""

    lead: np.ndarray
    low: np.ndarray
    high: np.ndarray
    departure: np.ndarray
    lags: np.ndarray
    cost: np.ndarray
    choice: np.ndarray

    @classmethod
    def sized(cls, season: Season, routes: RouteList, intervals: int) -> "Timetable":
        calls = routes.ports.shape[1]
        lags = 2 * calls + len(season.orders.port) + 4 * intervals
        lead, low, high, departure = np.zeros((4, calls))
        choice = np.zeros((calls, lags), dtype=np.int64)
        return cls(lead, low, high, departure, np.zeros(lags), np.zeros(lags), choice)


@kernel(from_python=False)
def fits_windows(season: Season, calls: np.ndarray, served: np.ndarray, table: Timetable) -> bool:
    """Find the range of each call's lag, and whether none is empty. `served` is in order of calls."""
    ports, orders = season.ports, season.orders
    lead, low, place = 0.0, -np.inf, 0
    for call, port in enumerate(calls):
        if call:
            lead += ports.sailing[calls[call - 1], port] + ports.stay[port]
        earliest, latest = ports.earliest[port], ports.latest[port]
        while place < len(served) and orders.port[served[place]] == port:
            earliest = max(earliest, orders.earliest[served[place]])
            latest = min(latest, orders.latest[served[place]])
            place += 1
        low = max(low, earliest - lead)
        if low > latest - lead + TOLERANCE:
            return False
        table.lead[call], table.low[call], table.high[call] = lead, low, latest - lead
    for call in range(len(calls) - 2, -1, -1):
        table.high[call] = min(table.high[call], table.high[call + 1])
    return True


@kernel(from_python=False)
def _insert_lag(lags: np.ndarray, count: int, lag: float, low: float, high: float) -> int:
    """Put a lag that is within its range into the sorted list, unless it is there. Returns the new count."""
    if lag < low or lag > high:
        return count
    place = count
    while place and lags[place - 1] > lag:
        place -= 1
    if place and lags[place - 1] == lag:
        return count
    for later in range(count, place, -1):
        lags[later] = lags[later - 1]
    lags[place] = lag
    return count + 1


@kernel(from_python=False)
def _breakpoints(
    season: Season, calls: np.ndarray, served: np.ndarray, berths: BerthDuals, table: Timetable
) -> int:
    count, place = plain_int(0), 0
    for call, port in enumerate(calls):
        lead, low, high = table.lead[call], table.low[call], max(table.low[call], table.high[call])
        count = _insert_lag(table.lags, count, low, low, high)
        count = _insert_lag(table.lags, count, high, low, high)
        while place < len(served) and season.orders.port[served[place]] == port:
            count = _insert_lag(table.lags, count, season.orders.due[served[place]] - lead, low, high)
            place += 1
        # A dual costs least where the stay just misses its interval; the other two corners are concave.
        for line in range(berths.first[port], berths.first[port + 1]):
            after = berths.end[line] + season.ports.operation[port]
            count = _insert_lag(table.lags, count, berths.begin[line] - lead, low, high)
            count = _insert_lag(table.lags, count, after - lead, low, high)
    return count


@kernel(from_python=False)
def berth_dual_cost(berths: BerthDuals, port: int, berthing: float, departure: float) -> float:
    total = 0.0
    for line in range(berths.first[port], berths.first[port + 1]):
        total += berths.dual[line] * max(
            0.0, min(departure, berths.end[line]) - max(berthing, berths.begin[line])
        )
    return total


@kernel(from_python=False)
def cheapest_times(
    season: Season, ship: int, calls: np.ndarray, served: np.ndarray, berths: BerthDuals, table: Timetable
) -> float:
    """The least charter, deviation and berth duals of a voyage that has just passed `fits_windows`."""
    ports, orders, daily = season.ports, season.orders, season.fleet.daily_cost[ship]
    count = _breakpoints(season, calls, served, berths, table)
    for step in range(count):
        table.cost[step] = -daily * table.lags[step]
    place = 0
    for call, port in enumerate(calls):
        first, best, choice = place, np.inf, 0
        while place < len(served) and orders.port[served[place]] == port:
            place += 1
        for step in range(count):
            if table.low[call] - TOLERANCE <= table.lags[step] <= table.high[call] + TOLERANCE:
                day = table.lags[step] + table.lead[call]
                cost = table.cost[step] + berth_dual_cost(berths, port, day - ports.operation[port], day)
                for line in range(first, place):
                    cost += orders.deviation_cost * abs(day - orders.due[served[line]])
                if call == len(calls) - 1:
                    cost += daily * (day + ports.stay[calls[0]])
                if cost < best:
                    best, choice = cost, step
            table.cost[step], table.choice[call, step] = best, choice
    step = count - 1
    for call in range(len(calls) - 1, -1, -1):
        step = table.choice[call, step]
        table.departure[call] = table.lags[step] + table.lead[call]
    return table.cost[count - 1]
