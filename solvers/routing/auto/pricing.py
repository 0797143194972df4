"""What each voyage would gain or lose at the master's prices, with its best cargo and times."""

from typing import NamedTuple

import numpy as np

from solvers.engines.kernel import kernel
from solvers.routing.auto.cargo import Network, cargo_rows, cheapest_cargo, stock_row
from solvers.routing.auto.features import FIRST_PORT, SAILS, Catalogue, leg_feature
from solvers.routing.auto.integers import plain_int
from solvers.routing.auto.timing import BerthPrices, Timetable, berth_price, cheapest_times, fits_windows
from solvers.routing.season import SLACK, Season


class Prices(NamedTuple):
    """What a voyage pays: by kind for each feature but its route, for its route, its cargo and its berths."""

    feature: np.ndarray
    route: np.ndarray
    cargo: np.ndarray
    berths: BerthPrices


class Scratch(NamedTuple):
    network: Network
    table: Timetable
    gain: np.ndarray
    amount: np.ndarray

    @classmethod
    def sized(cls, catalogue: Catalogue, stretches: int) -> "Scratch":
        season, routes = catalogue.season, catalogue.routes
        table = Timetable.sized(season, routes, stretches)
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


def blank_columns(catalogue: Catalogue, voyages: np.ndarray) -> Columns:
    widths = cargo_rows(catalogue.season), catalogue.routes.ports.shape[1]
    return Columns(voyages, np.zeros(len(voyages)), *(np.zeros((len(voyages), width)) for width in widths))


@kernel(from_python=False)
def _route_price(catalogue: Catalogue, route: int, prices: Prices) -> float:
    routes = catalogue.routes
    feature = prices.feature[routes.kind[route]]
    price = prices.route[route] + feature[SAILS]
    for call in range(routes.length[route]):
        price += feature[FIRST_PORT + routes.ports[route, call]]
        if call:
            price += feature[leg_feature(catalogue, routes.ports[route, call - 1], routes.ports[route, call])]
    return price


@kernel(from_python=False)
def _hope(catalogue: Catalogue, route: int, order: int, prices: Prices, scratch: Scratch) -> None:
    """The most of an order that a route could bring, and the best gain on each kilotonne."""
    (ports, orders, fleet), routes = catalogue.season, catalogue.routes
    product, stock, cheapest = orders.product[order], 0.0, np.inf
    for port in routes.ports[route, : routes.length[route]]:
        if ports.supply[port, product] > 0:
            stock += ports.supply[port, product]
            cheapest = min(cheapest, prices.cargo[stock_row(catalogue.season, port, product)])
    gain = scratch.gain[order] = max(0.0, -prices.cargo[order] - cheapest)
    scratch.amount[order] = min(orders.amount[order], stock, ports.draft[orders.port[order]]) * (gain > 0)
    if stock < fleet.min_lot[routes.ship[route]] - SLACK:
        scratch.gain[order], scratch.amount[order] = 1.0, -np.inf


@kernel(from_python=False)
def _gain_that_fits(
    season: Season, ship: int, calls: np.ndarray, served: np.ndarray, scratch: Scratch
) -> float:
    """A bound on the cargo's gain that heeds the room aboard, by charging for room at some order's gain."""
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
def _look_closer(
    catalogue: Catalogue, voyage: int, prices: Prices, scratch: Scratch, cargo: float, wanted: float
) -> tuple[float, bool]:
    """Tighten the bound on times and cargo until it reaches `wanted` or, if True, is exact."""
    season, routes, voyages = catalogue.season, catalogue.routes, catalogue.voyages
    route, served = voyages.route[voyage], voyages.orders[voyages.first[voyage] : voyages.first[voyage + 1]]
    ship, calls, sailing = (
        routes.ship[route],
        routes.ports[route, : routes.length[route]],
        voyages.cost[voyage],
    )
    cargo = max(cargo, -_gain_that_fits(season, ship, calls, served, scratch))
    if sailing + cargo < wanted and prices.berths.first[-1]:
        fits_windows(season, calls, served, scratch.table)
        sailing = routes.fixed[route] + cheapest_times(
            season, ship, calls, served, prices.berths, scratch.table
        )
    if sailing + cargo >= wanted:
        return sailing + cargo, False
    return sailing + cheapest_cargo(season, ship, calls, served, prices.cargo, scratch.network), True


@kernel(allocates=False)
def reduce_costs(
    catalogue: Catalogue,
    chosen: np.ndarray,
    prices: Prices,
    scratch: Scratch,
    near: float,
    best: np.ndarray,
    out: np.ndarray,
) -> None:
    """Put a bound on each chosen voyage's reduced cost in out[0], and the true one, where found, in out[1].

    It is found for the best of each route, if that reaches the share `near` of `best`: the least so far of
    its kind, which is kept up to date.
    """
    voyages = catalogue.voyages
    route, kind, route_price, route_best = -1, 0, 0.0, 0.0
    for place, voyage in enumerate(chosen):
        if voyages.route[voyage] != route:
            route = plain_int(voyages.route[voyage])
            kind, route_price, route_best = (
                catalogue.routes.kind[route],
                _route_price(catalogue, route, prices),
                0.0,
            )
            for order in range(len(scratch.gain)):
                scratch.gain[order] = -1.0
        paid, cargo = route_price, 0.0
        for line in range(voyages.first[voyage], voyages.first[voyage + 1]):
            order = voyages.orders[line]
            if scratch.gain[order] < 0:
                _hope(catalogue, route, order, prices, scratch)
            paid += prices.feature[kind, catalogue.first_order + order]
            cargo -= scratch.gain[order] * scratch.amount[order]
        wanted = min(route_best, near * best[kind])
        out[0, place], out[1, place] = paid + voyages.cost[voyage] + cargo, np.inf
        if out[0, place] < wanted:
            rest, exact = _look_closer(catalogue, voyage, prices, scratch, cargo, wanted - paid)
            out[0, place] = paid + rest
            if exact:
                out[1, place] = paid + rest
                route_best, best[kind] = min(route_best, paid + rest), min(best[kind], paid + rest)


@kernel(from_python=False)
def fill_column(catalogue: Catalogue, prices: Prices, scratch: Scratch, columns: Columns, place: int) -> None:
    """Give a blank column the cargo and times that are best at these prices, and their true cost."""
    season, routes, voyages = catalogue.season, catalogue.routes, catalogue.voyages
    net, table, voyage = scratch.network, scratch.table, columns.voyage[place]
    route, served = voyages.route[voyage], voyages.orders[voyages.first[voyage] : voyages.first[voyage + 1]]
    ship, calls = routes.ship[route], routes.ports[route, : routes.length[route]]
    cheapest_cargo(season, ship, calls, served, prices.cargo, net)
    for arc in range(net.arcs[0]):
        if net.row[arc] >= 0:
            columns.cargo[place, net.row[arc]] = net.flow[arc]
    fits_windows(season, calls, served, table)
    cost = routes.fixed[route] + cheapest_times(season, ship, calls, served, prices.berths, table)
    for call, port in enumerate(calls):
        day = columns.departure[place, call] = table.departure[call]
        cost -= berth_price(prices.berths, port, day - season.ports.operation[port], day)
    columns.cost[place] = cost


@kernel(allocates=False)
def fill_columns(catalogue: Catalogue, prices: Prices, scratch: Scratch, columns: Columns) -> None:
    for place in range(len(columns.voyage)):
        fill_column(catalogue, prices, scratch, columns, place)
