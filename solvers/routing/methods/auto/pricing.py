"""Pricing: the least reduced cost of each voyage at the master's duals, over its cargoes and timetables.

The two are independent once the voyage is given: `cargo` finds one and `timing` the other. Both are too slow
for every voyage of the pool, so a voyage meets ever tighter lower bounds, and is dropped at the first that
shows it to be of no use: each order taken alone, then a knapsack over the ship's room, then the true times.
Only what passes all three gets the flow.
"""

from typing import NamedTuple

import numpy as np

from solvers.engines.kernel import kernel
from solvers.routing.arrays import TOLERANCE, Season
from solvers.routing.methods.auto.cargo import Network, cargo_rows, cheapest_cargo, stock_row
from solvers.routing.methods.auto.features import FIRST_PORT, SAILS, VoyagePool, leg_feature
from solvers.routing.methods.auto.integers import plain_int
from solvers.routing.methods.auto.timing import (
    BerthDuals,
    Timetable,
    berth_dual_cost,
    cheapest_times,
    fits_windows,
)


class Duals(NamedTuple):
    """The master's duals, signed so that they add to a reduced cost. `feature` is by kind, without routes."""

    feature: np.ndarray
    route: np.ndarray
    cargo: np.ndarray
    berths: BerthDuals


class Scratch(NamedTuple):
    network: Network
    table: Timetable
    gain: np.ndarray
    amount: np.ndarray

    @classmethod
    def sized(cls, pool: VoyagePool, intervals: int) -> "Scratch":
        season, routes = pool.season, pool.routes
        table = Timetable.sized(season, routes, intervals)
        return cls(Network.sized(season, routes), table, *np.zeros((2, len(season.orders.port))))


class Columns(NamedTuple):
    """Voyages, each with one cargo and one timetable."""

    voyage: np.ndarray
    cost: np.ndarray
    cargo: np.ndarray
    departure: np.ndarray

    def take(self, chosen: np.ndarray) -> "Columns":
        return Columns(*(field[chosen] for field in self))

    def join(self, other: "Columns") -> "Columns":
        return Columns(*(np.concatenate(pair) for pair in zip(self, other, strict=True)))


def blank_columns(pool: VoyagePool, voyages: np.ndarray) -> Columns:
    widths = cargo_rows(pool.season), pool.routes.ports.shape[1]
    return Columns(voyages, np.zeros(len(voyages)), *(np.zeros((len(voyages), width)) for width in widths))


@kernel(from_python=False)
def _route_duals(pool: VoyagePool, route: int, duals: Duals) -> float:
    routes = pool.routes
    feature = duals.feature[routes.kind[route]]
    total = duals.route[route] + feature[SAILS]
    for call in range(routes.length[route]):
        total += feature[FIRST_PORT + routes.ports[route, call]]
        if call:
            total += feature[leg_feature(pool, routes.ports[route, call - 1], routes.ports[route, call])]
    return total


@kernel(from_python=False)
def _bound_order_gain(pool: VoyagePool, route: int, order: int, duals: Duals, scratch: Scratch) -> None:
    """The most of an order that a route could bring, and the best gain on each kilotonne.

    It cannot bring more than is ordered, stocked along it or let in by the draft, nor load at a lower dual
    than its cheapest stock's. Stocks' duals are never negative, so cargo beyond the order gains nothing.
    """
    (ports, orders, fleet), routes = pool.season, pool.routes
    product, stock, cheapest = orders.product[order], 0.0, np.inf
    for port in routes.ports[route, : routes.length[route]]:
        if ports.supply[port, product] > 0:
            stock += ports.supply[port, product]
            cheapest = min(cheapest, duals.cargo[stock_row(pool.season, port, product)])
    gain = scratch.gain[order] = max(0.0, -duals.cargo[order] - cheapest)
    scratch.amount[order] = min(orders.amount[order], stock, ports.draft[orders.port[order]]) * (gain > 0)
    # The ship cannot load its least lot, so a voyage that serves this order gets an infinite cost.
    if stock < fleet.min_lot[routes.ship[route]] - TOLERANCE:
        scratch.gain[order], scratch.amount[order] = 1.0, -np.inf


@kernel(from_python=False)
def _knapsack_bound(
    season: Season, ship: int, calls: np.ndarray, served: np.ndarray, scratch: Scratch
) -> float:
    """A bound on the cargo's gain that heeds the room aboard, as a fractional knapsack does.

    All cargo is aboard on the leg from the last pickup. For any multiplier from 0 on that room, the room's
    worth plus what each order gains above the multiplier is an upper bound. Each order's gain is tried.
    """
    first = 1
    while season.ports.loading[calls[first]]:
        first += 1
    room = min(
        season.fleet.capacity[ship], season.ports.draft[calls[first - 1]], season.ports.draft[calls[first]]
    )
    least = np.inf
    for marginal in served:
        total = room * scratch.gain[marginal]
        for order in served:
            total += scratch.amount[order] * max(0.0, scratch.gain[order] - scratch.gain[marginal])
        least = min(least, total)
    return least


@kernel(from_python=False)
def _refine_reduced_cost(
    pool: VoyagePool, voyage: int, duals: Duals, scratch: Scratch, cargo: float, cutoff: float
) -> tuple[float, bool]:
    """Tighten the bound on times and cargo until it reaches `cutoff` or, if True, is exact."""
    season, routes, voyages = pool.season, pool.routes, pool.voyages
    route, served = voyages.route[voyage], voyages.orders[voyages.first[voyage] : voyages.first[voyage + 1]]
    ship = routes.ship[route]
    calls = routes.ports[route, : routes.length[route]]
    sailing = voyages.cost[voyage]
    cargo = max(cargo, -_knapsack_bound(season, ship, calls, served, scratch))
    if sailing + cargo < cutoff and duals.berths.first[-1]:
        fits_windows(season, calls, served, scratch.table)
        sailing = routes.fixed_cost[route] + cheapest_times(
            season, ship, calls, served, duals.berths, scratch.table
        )
    if sailing + cargo >= cutoff:
        return sailing + cargo, False
    return sailing + cheapest_cargo(season, ship, calls, served, duals.cargo, scratch.network), True


@kernel(allocates=False)
def price_voyages(
    pool: VoyagePool,
    chosen: np.ndarray,
    duals: Duals,
    scratch: Scratch,
    near_share: float,
    least_reduced: np.ndarray,
    out: np.ndarray,
) -> None:
    """Put a bound on each chosen voyage's reduced cost in out[0], and the true one, where found, in out[1].

    It is found for the best of each route, if that reaches `near_share` of `least_reduced`: the least so far
    of its kind, which is kept up to date. That is never positive and the share is at most 1, so a voyage that
    is passed over could not have lowered it.
    """
    voyages = pool.voyages
    route, kind, route_duals, route_best = -1, 0, 0.0, 0.0
    for place, voyage in enumerate(chosen):
        if voyages.route[voyage] != route:
            route = plain_int(voyages.route[voyage])
            kind = pool.routes.kind[route]
            route_duals = _route_duals(pool, route, duals)
            route_best = 0.0
            for order in range(len(scratch.gain)):
                scratch.gain[order] = -1.0
        feature_duals, cargo = route_duals, 0.0
        for line in range(voyages.first[voyage], voyages.first[voyage + 1]):
            order = voyages.orders[line]
            if scratch.gain[order] < 0:
                _bound_order_gain(pool, route, order, duals, scratch)
            feature_duals += duals.feature[kind, pool.first_order + order]
            cargo -= scratch.gain[order] * scratch.amount[order]
        cutoff = min(route_best, near_share * least_reduced[kind])
        # A voyage's listed cost has its best times with free berths, and berths' duals can only add to it.
        out[0, place], out[1, place] = feature_duals + voyages.cost[voyage] + cargo, np.inf
        if out[0, place] < cutoff:
            rest, exact = _refine_reduced_cost(pool, voyage, duals, scratch, cargo, cutoff - feature_duals)
            out[0, place] = feature_duals + rest
            if exact:
                out[1, place] = feature_duals + rest
                route_best = min(route_best, feature_duals + rest)
                least_reduced[kind] = min(least_reduced[kind], feature_duals + rest)


@kernel(from_python=False)
def fill_column(pool: VoyagePool, duals: Duals, scratch: Scratch, columns: Columns, place: int) -> None:
    """Give a blank column the cargo and times that are best at these duals, and their true cost."""
    season, routes, voyages = pool.season, pool.routes, pool.voyages
    net, table, voyage = scratch.network, scratch.table, columns.voyage[place]
    route, served = voyages.route[voyage], voyages.orders[voyages.first[voyage] : voyages.first[voyage + 1]]
    ship, calls = routes.ship[route], routes.ports[route, : routes.length[route]]
    cheapest_cargo(season, ship, calls, served, duals.cargo, net)
    for arc in range(net.arcs[0]):
        if net.row[arc] >= 0:
            columns.cargo[place, net.row[arc]] = net.flow[arc]
    fits_windows(season, calls, served, table)
    cost = routes.fixed_cost[route] + cheapest_times(season, ship, calls, served, duals.berths, table)
    for call, port in enumerate(calls):
        day = columns.departure[place, call] = table.departure[call]
        cost -= berth_dual_cost(duals.berths, port, day - season.ports.operation[port], day)
    columns.cost[place] = cost


@kernel(allocates=False)
def fill_columns(pool: VoyagePool, duals: Duals, scratch: Scratch, columns: Columns) -> None:
    for place in range(len(columns.voyage)):
        fill_column(pool, duals, scratch, columns, place)
