"""Enumerating the voyages: for each route, the sets of orders that it can serve.

The orders decide a voyage's windows and deviations, and so its cost; the tonnes cost nothing. A depth-first
search adds orders in the order of the calls. One more order only narrows a window and never frees a hold, so
a set that breaks either is dropped with all its supersets. So is a voyage with a call that moves no cargo
and shortens nothing, since the same voyage without that call is no dearer.
"""

from typing import NamedTuple

import numpy as np

from solvers.core.search import Search
from solvers.engines.kernel import kernel
from solvers.routing.arrays import TOLERANCE, Season
from solvers.routing.methods.auto.cargo import products_of
from solvers.routing.methods.auto.integers import plain_int
from solvers.routing.methods.auto.routes import RouteList
from solvers.routing.methods.auto.timing import BerthDuals, Timetable, cheapest_times, fits_windows

# Voyages listed between two looks at the clock, and the most for one route.
BATCH = 20_000
# A batch also ends after this many steps, so that routes with few voyages cannot keep the clock away.
STEPS_PER_BATCH = 20 * BATCH
# One route is given up after this many steps, and the pool is then incomplete.
STEPS_PER_ROUTE = 100 * BATCH


class Voyages(NamedTuple):
    """Voyage v serves orders[first[v]:first[v + 1]], in the order of its calls. Routes stand together."""

    route: np.ndarray
    cost: np.ndarray
    first: np.ndarray
    orders: np.ndarray

    @classmethod
    def empty(cls, count: int, width: int) -> "Voyages":
        first, orders = np.zeros(count + 1, dtype=np.int64), np.zeros(count * width, dtype=np.int16)
        return cls(np.zeros(count, dtype=np.int32), np.zeros(count), first, orders)


class _Stack(NamedTuple):
    """Scratch space: the orders that a route could serve, with their calls, and the stack of those chosen."""

    order: np.ndarray
    call: np.ndarray
    picked: np.ndarray
    served: np.ndarray
    held: np.ndarray


def list_voyages(season: Season, routes: RouteList, most: int, search: Search) -> tuple[Voyages, bool]:
    """The voyages, and whether they are all. The list ends at about `most`, or when the time is up."""
    width = min(len(season.orders.port), season.fleet.holds.max() * season.fleet.max_deliveries.max())
    order, call, picked = np.zeros((3, len(season.orders.port) + 1), dtype=np.int64)
    stack = _Stack(order, call, picked, order.astype(np.int16), np.zeros(season.fleet.holds.max(), np.int64))
    free_berths = BerthDuals.of(season, np.empty((0, 3)), np.empty(0))
    table = Timetable.sized(season, routes, 0)
    batch, parts = Voyages.empty(2 * BATCH, width), [Voyages.empty(0, 0)]
    route, listed, complete = 0, 0, True
    while route < len(routes.kind) and listed < most and not search.stopped():
        route, count, exhaustive = _list_batch(season, routes, route, stack, free_berths, table, batch)
        ends = batch.first[1 : count + 1]
        orders = batch.orders[: batch.first[count]].copy()
        parts.append(
            Voyages(batch.route[:count].copy(), batch.cost[:count].copy(), np.diff(ends, prepend=0), orders)
        )
        listed, complete = listed + count, complete and exhaustive
    joined = Voyages(*(np.concatenate(field) for field in zip(*parts, strict=True)))
    return joined._replace(first=joined.first.cumsum()), complete and route == len(routes.kind)


@kernel(from_python=False)
def _may_call_idly(season: Season, calls: np.ndarray, call: int) -> bool:
    """Whether a call that moves no cargo could be better than sailing past.

    At either end of a route it only adds cost. Between two calls it must save time or a northbound leg.
    """
    if call == 0 or call == len(calls) - 1:
        return False
    ports, before, port, after = season.ports, calls[call - 1], calls[call], calls[call + 1]
    through = ports.sailing[before, port] + ports.stay[port] + ports.sailing[port, after]
    avoids_northbound = not (ports.northbound[before, port] or ports.northbound[port, after])
    return through < ports.sailing[before, after] or (avoids_northbound and ports.northbound[before, after])


@kernel(from_python=False)
def _stock(season: Season, calls: np.ndarray, product: int) -> float:
    total = 0.0
    for port in calls:
        total += season.ports.supply[port, product]
    return total


@kernel(from_python=False)
def _candidates(season: Season, ship: int, calls: np.ndarray, stack: _Stack) -> int:
    """List the orders along a route whose product it can load, and count them."""
    count = 0
    for call, port in enumerate(calls):
        for product, order in enumerate(season.orders.at[port]):
            if order >= 0 and _stock(season, calls, product) >= max(
                season.fleet.min_lot[ship] - TOLERANCE, TOLERANCE
            ):
                stack.order[count], stack.call[count] = order, call
                count += 1
    return count


@kernel(from_python=False)
def _skips_a_delivery(season: Season, calls: np.ndarray, after: int, before: int) -> bool:
    for call in range(after + 1, before):
        if not season.ports.loading[calls[call]] and not _may_call_idly(season, calls, call):
            return True
    return False


@kernel(from_python=False)
def _can_load(season: Season, ship: int, calls: np.ndarray, held: np.ndarray) -> bool:
    """Whether the products can make up a load, and give every pickup a purpose.

    The load is at most their stock and the room on the leg from the last pickup, and at least the ship's
    least load and a least lot of each.
    """
    ports, fleet = season.ports, season.fleet
    total, room = 0.0, fleet.capacity[ship]
    for call, port in enumerate(calls):
        if ports.loading[port]:
            here = 0.0
            for product in held:
                here += ports.supply[port, product]
            if here == 0 and not _may_call_idly(season, calls, call):
                return False
            total += here
            if not ports.loading[calls[call + 1]]:
                room = min(room, ports.draft[port], ports.draft[calls[call + 1]])
    return min(total, room) + TOLERANCE >= max(fleet.min_load[ship], len(held) * fleet.min_lot[ship])


@kernel(allocates=False)
def _list_batch(
    season: Season,
    routes: RouteList,
    route: int,
    stack: _Stack,
    free_berths: BerthDuals,
    table: Timetable,
    out: Voyages,
) -> tuple[int, int, bool]:
    """List from `route` on, depth first. Returns the next route, the count, and if none was cut short."""
    count, tried, exhaustive = 0, 0, True
    while route < len(routes.kind) and count < BATCH and tried < STEPS_PER_BATCH:
        ship, calls = routes.ship[route], routes.ports[route, : routes.length[route]]
        candidates = _candidates(season, ship, calls, stack)
        depth, place, most, most_tried = 0, 0, count + BATCH, tried + STEPS_PER_ROUTE
        while (depth or place < candidates) and count < most and tried < most_tried:
            tried += 1
            reached = stack.call[stack.picked[depth - 1]] if depth else plain_int(0)
            if place == candidates or _skips_a_delivery(season, calls, reached, stack.call[place]):
                if depth == 0:
                    break
                depth -= 1
                place = stack.picked[depth] + 1
                continue
            stack.picked[depth], stack.served[depth] = place, stack.order[place]
            served, last = stack.served[: depth + 1], stack.call[place] == len(calls) - 1
            place += 1
            products = products_of(season, served, stack.held)
            if products > season.fleet.holds[ship] or not fits_windows(season, calls, served, table):
                continue
            depth += 1
            if last and _can_load(season, ship, calls, stack.held[:products]):
                out.route[count] = route
                out.cost[count] = routes.fixed_cost[route] + cheapest_times(
                    season, ship, calls, served, free_berths, table
                )
                for line in range(depth):
                    out.orders[out.first[count] + line] = served[line]
                out.first[count + 1] = out.first[count] + depth
                count += 1
        exhaustive = exhaustive and count < most and tried < most_tried
        route += 1
    return route, count, exhaustive
