"""Kretschmann's (2018) arc model. Comments give the paper's symbols and equation numbers.

Times and cargo are 0 on an arc that is not sailed. So a row that the paper states for each pair of arcs into
and out of a port is here summed over those arcs, which leaves most of its big Ms at 0.
"""

import numpy as np

from solvers.core.errors import Declined
from solvers.core.search import Search
from solvers.engines.highs import require_fit
from solvers.engines.linear import Model
from solvers.routing.arrays import TOLERANCE, Routes, Season, prohibitive_cost
from solvers.routing.methods.common.terms import binaries_where, each, read, sums, variables_where

# Beyond this HiGHS spends any usual time limit, and more, before its first node.
MOST_CELLS = 150_000
# The artificial start and end of every voyage.
DEPOT = -1


class ArcModel:
    """Arrays have a line for each arc of each ship, and a column for each product.

    An `elastic` model may drop an order, for a penalty above the best plan's cost. It then always has a
    solution, and its bounds still hold, since every plan is a solution at the same cost.
    """

    def __init__(
        self, season: Season, search: Search, elastic: bool = False, strengthen: bool = False
    ) -> None:
        self.season, self.model = season, Model()
        self.ship, self.tail, self.head = _usable_arcs(season)
        cells = len(self.ship) * season.ports.supply.shape[1]
        pairs = len(season.fleet.capacity) ** 2 * len(season.ports.stay)
        require_fit(search, 3 * cells + pairs, 5 * cells + pairs, 24 * cells + 3 * pairs)
        if cells > MOST_CELLS:
            raise Declined(
                f"the arc model has {cells:,} pairs of an arc and a product, and takes {MOST_CELLS:,}"
            )
        self.shape = (len(season.fleet.capacity), len(season.ports.stay))
        self.into = np.where(self.head == DEPOT, -1, self.ship * self.shape[1] + self.head)
        self.out_of = np.where(self.tail == DEPOT, -1, self.ship * self.shape[1] + self.tail)
        self.from_pickup = (self.tail != DEPOT) & season.ports.loading[self.tail]
        self.to_delivery = (self.head != DEPOT) & ~season.ports.loading[self.head]
        self.drop_penalty = prohibitive_cost(season)
        self.dropped = binaries_where(self.model, (season.orders.amount > 0) & elastic, self.drop_penalty)
        self._routes()
        self._times()
        self._cargo()
        self._stowage()
        self._ports()
        if strengthen:
            self._every_order_is_unloaded()
        self._delivery_windows()
        self._berths()

    def family(self, name: str) -> np.ndarray:
        """The variables of one of the paper's five integer families."""
        columns = {
            "x": self.sails,
            "g": self.carries,
            "y": self.aboard,
            "yd": self.unloads,
            "aux": self.before,
        }
        return columns[name][columns[name] >= 0]

    def routes(self, values: np.ndarray) -> Routes:
        sailed = np.flatnonzero(values[self.sails] > 0.5)
        following = {(self.ship[arc], self.tail[arc]): int(self.head[arc]) for arc in sailed}
        routes: Routes = {}
        for ship in range(self.shape[0]):
            port = DEPOT
            while (port := following.get((ship, port), DEPOT)) != DEPOT:
                routes[ship] = (*routes.get(ship, ()), port)
        return routes

    def arcs_of(self, routes: Routes) -> np.ndarray:
        """Which arcs the routes use."""
        used = {
            (ship, *leg)
            for ship, route in routes.items()
            for leg in zip((DEPOT, *route), (*route, DEPOT), strict=True)
        }
        return np.array(
            [arc in used for arc in zip(self.ship, self.tail, self.head, strict=True)], dtype=bool
        )

    def unmet(self, values: np.ndarray) -> np.ndarray:
        """The orders that a solution drops."""
        return np.flatnonzero(read(values, self.dropped) > 0.5)

    def _routes(self) -> None:
        """x, with (11) to (18) and (33) to (35)."""
        (ports, _, fleet), model, (ships, stops) = self.season, self.model, self.shape
        self.at_sea = (self.tail != DEPOT) & (self.head != DEPOT)
        calling = fleet.call_cost[self.ship, self.head] * (self.head != DEPOT)
        northbound = fleet.northbound_cost[self.ship] * (ports.northbound[self.tail, self.head] & self.at_sea)
        self.sails = sails = model.binaries(len(self.ship), cost=calling + northbound)
        start = self.tail == DEPOT
        sums(model, ships, (start, sails, self.ship), upper=1)
        sums(model, ships * stops, (1, sails, self.into), upper=1)
        sums(model, ships * stops, (1, sails, self.into), (-1, sails, self.out_of), lower=0, upper=0)
        for legs, most in ((self.from_pickup, fleet.max_pickups), (self.to_delivery, fleet.max_deliveries)):
            sums(model, ships, (legs - start * most[self.ship], sails, self.ship), upper=0)
        sums(model, stops, (1, sails, self.head), upper=ports.max_calls)
        self._no_loops()

    def _no_loops(self) -> None:
        """Times rule out a loop of calls only where it takes some time. Where none does, ranks must."""
        ports, most = self.season.ports, self.shape[1]
        instant = self.at_sea & (ports.sailing[self.tail, self.head] + ports.stay[self.head] < 0.01)
        if instant.any():
            rank = self.model.variables(self.shape, upper=most).ravel()
            order = (most + 1, self.sails[instant]), (1, rank[self.out_of[instant]])
            each(self.model, *order, (-1, rank[self.into[instant]]), upper=most)

    def _times(self) -> None:
        """eta and etd, with (22) to (25), (27), (28), (38) and (39)."""
        (ports, _, fleet), model, sails = self.season, self.model, self.sails
        start, end = self.tail == DEPOT, self.head == DEPOT
        sailing = np.where(self.at_sea, ports.sailing[self.tail, self.head], 0)
        stay = ports.stay[self.head] * ~end
        soonest = np.where(start, 0, ports.earliest[self.tail] + sailing + stay)
        self.earliest = np.maximum(soonest, ports.earliest[self.head] * ~end)
        self.latest = ports.latest[np.where(end, self.tail, self.head)]
        daily = fleet.daily_cost[self.ship]
        self.arrival = model.variables(len(sails), cost=daily * end - daily * start)
        self.departure = variables_where(model, ~end)
        each(model, (1, self.arrival), (stay - self.earliest, sails), lower=0)
        each(model, (1, np.where(end, self.arrival, self.departure)), (-self.latest, sails), upper=0)
        each(model, (1, self.departure), (-1, self.arrival), (-stay, sails), lower=0)
        onward = (1, self.arrival, self.out_of), (-sailing, sails, self.out_of)
        sums(model, self.shape[0] * self.shape[1], *onward, (-1, self.departure, self.into), lower=0)

    def _cargo(self) -> None:
        """l, with the drafts and capacities of (3), (4), (7) and (19), and the least load of (8)."""
        (ports, orders, fleet), model = self.season, self.model
        draft = np.minimum(ports.draft[self.tail], ports.draft[self.head])
        room = np.minimum(fleet.capacity[self.ship], draft) * self.at_sea
        crossing = self.from_pickup & self.to_delivery
        # On a leg that can only follow a ship's first pickup, it has no more than that port's stock aboard.
        from_first = self.from_pickup & (fleet.max_pickups[self.ship] - ~crossing <= 1)
        stock = np.where(from_first[:, None], ports.supply[self.tail], ports.supply.sum(axis=0))
        self.most = np.minimum(room[:, None], stock) * (orders.at >= 0).any(axis=0)
        self.cargo = variables_where(model, self.most > 0, upper=self.most)
        lines = np.arange(len(room))
        total = (1, self.cargo, lines[:, None])
        sums(model, len(room), total, (-room, self.sails, lines), upper=0)
        least = fleet.min_load[self.ship[crossing]]
        lines = np.arange(len(least))
        total = (1, self.cargo[crossing], lines[:, None])
        sums(model, len(least), total, (-least, self.sails[crossing], lines), lower=0)

    def _stowage(self) -> None:
        """y and g, with (9), (10), (21), (36) and (37), which imply (20)."""
        fleet, model = self.season.fleet, self.model
        self.aboard = binaries_where(model, self.cargo >= 0)
        self.carries = model.binaries((self.shape[0], self.cargo.shape[1]))
        each(model, (1, self.cargo), (-self.most, self.aboard), upper=0)
        loaded = self.from_pickup
        lot = fleet.min_lot[self.ship[loaded], None]
        each(model, (1, self.cargo[loaded]), (-lot, self.aboard[loaded]), lower=0)
        each(model, (1, self.aboard), (-1, self.sails[:, None]), upper=0)
        each(model, (1, self.aboard), (-1, self.carries[self.ship]), upper=0)
        model.rows(self.carries, upper=fleet.holds)

    def by_product(self, lines: np.ndarray) -> np.ndarray:
        """A row for each product within each of `lines`."""
        products = self.cargo.shape[1]
        return np.where(lines[:, None] < 0, -1, lines[:, None] * products + np.arange(products))

    def _ports(self) -> None:
        """Supply and demand (2), (5) and (6), and yd with (40): it is 1 where a product is unloaded."""
        (ports, orders, _), model = self.season, self.model
        self.order = np.where(self.to_delivery[:, None], orders.at[self.head], -1)
        self.unloads = binaries_where(model, (self.order >= 0) & (self.cargo >= 0))
        each(model, (1, self.unloads), (-1, self.aboard), upper=0)
        needed = -ports.supply
        needed[orders.port, orders.product] = orders.amount
        left = (1, self.cargo, self.by_product(self.head)), (-1, self.cargo, self.by_product(self.tail))
        dropped_amount = (orders.amount, self.dropped, orders.port * needed.shape[1] + orders.product)
        sums(model, needed.size, *left, dropped_amount, lower=needed.ravel())
        into, out_of = self.by_product(self.into), self.by_product(self.out_of)
        left, count = ((1, self.cargo, into), (-1, self.cargo, out_of)), self.shape[0] * needed.size
        loading = np.broadcast_to(ports.loading[:, None], (self.shape[0], *needed.shape)).ravel()
        sums(model, count, *left, lower=np.where(loading, np.tile(needed.ravel(), self.shape[0]), 0))
        sums(model, count, *left, (-self.most, self.unloads, into), upper=0)

    def _every_order_is_unloaded(self) -> None:
        """The paper does not have this row. Without it, a relaxed yd all but ignores the delivery windows."""
        orders, model = self.season.orders, self.model
        visits = (1, self.unloads, self.order), (1, self.dropped, np.arange(len(orders.amount)))
        sums(model, len(orders.amount), *visits, lower=orders.amount > 0)

    def _delivery_windows(self) -> None:
        """etud, with (26), (31) and (32)."""
        orders, model = self.season.orders, self.model
        arc, product = np.nonzero(self.unloads >= 0)
        order, unloads = self.order[arc, product], self.unloads[arc, product]
        earliest, latest, due = self.earliest[arc], self.latest[arc], orders.due[order]
        deviation = model.variables(len(arc), cost=orders.deviation_cost)
        until = (1, self.departure[arc]), (-latest, self.sails[arc])
        since = (1, self.departure[arc]), (-earliest, self.sails[arc])
        each(model, *until, (latest - orders.latest[order], unloads), upper=0)
        each(model, *since, (earliest - orders.earliest[order], unloads), lower=0)
        each(model, *until, (latest - due, unloads), (-1, deviation), upper=0)
        each(model, *since, (earliest - due, unloads), (1, deviation), lower=0)

    def _berths(self) -> None:
        """aux, for each port and pair of ships, with (29) and (30)."""
        ports, model, count = self.season.ports, self.model, self.shape[0] * self.shape[1]
        berthing, leaving = model.variables((2, *self.shape))
        calls = np.arange(count)
        # A ship that does not call berths at the port's last moment and leaves at its first.
        latest = np.tile(ports.latest, self.shape[0])
        queue = (ports.latest[self.head] - ports.queue[self.head], self.sails, self.into)
        entry = (1, berthing.ravel(), calls), (-1, self.arrival, self.into), queue
        sums(model, count, *entry, lower=latest, upper=latest)
        sums(model, count, (1, leaving.ravel(), calls), (-1, self.departure, self.into), lower=0, upper=0)
        one, other = np.triu_indices(self.shape[0], 1)
        self.before = binaries_where(model, np.broadcast_to(ports.max_calls > 1, (len(one), self.shape[1])))
        span = ports.latest - ports.earliest + ports.operation
        each(model, (-span, self.before), (1, berthing[other]), (-1, leaving[one]), lower=-span)
        each(model, (span, self.before), (1, berthing[one]), (-1, leaving[other]), lower=0)


def _usable_arcs(season: Season) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The ship, tail and head of each arc that the windows and the shape of a route allow."""
    ports, _, fleet = season
    used, loading = ports.max_calls > 0, ports.loading
    legs = np.zeros((len(fleet.capacity), len(used) + 1, len(used) + 1), dtype=bool)
    # A leg is of no use if a ship that leaves its tail at the earliest cannot leave its head in time.
    in_time = ports.earliest[:, None] + ports.sailing + ports.stay <= ports.latest + TOLERANCE
    legs[:, :-1, :-1] = in_time & np.outer(used, used)
    for side, most in ((loading, fleet.max_pickups), (~loading, fleet.max_deliveries)):
        legs[most == 1, :-1, :-1] &= ~np.outer(side, side)
    legs[:, DEPOT, :-1], legs[:, :-1, DEPOT] = used & loading, used & ~loading
    ship, tail, head = np.nonzero(legs)
    return ship, np.where(tail == len(used), DEPOT, tail), np.where(head == len(used), DEPOT, head)
