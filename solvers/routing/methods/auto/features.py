"""The pool of voyages, and what a search may count over it and so branch on.

A *feature* is something that a voyage has or lacks: sailing at all, a call at a port, a leg, serving an
order, or taking a route. An *aggregate* is the number of ships, of one kind or of any, whose voyages have a
feature. It is a sum of the master's variables, so a limit on it is a row, whose dual adds to the reduced cost
of those voyages and leaves the subproblems as they were.
"""

from typing import NamedTuple

import numpy as np

from solvers.engines.kernel import kernel
from solvers.routing.arrays import Route, Season
from solvers.routing.methods.auto.routes import RouteList
from solvers.routing.methods.auto.voyages import Voyages

# The kind of an aggregate that counts the whole fleet.
ANY_KIND = -1
# Features are numbered: sailing, then the ports, the legs, the orders and the routes.
SAILS = 0
FIRST_PORT = 1

Aggregate = tuple[int, int]
"""A kind of ship and a feature."""
Limits = dict[Aggregate, tuple[int, int]]
"""The least and the most that each aggregate may be."""


class VoyagePool(NamedTuple):
    """The voyages with all that describes them. `ships` is by kind; the last three number the features."""

    season: Season
    routes: RouteList
    voyages: Voyages
    ships: np.ndarray
    first_leg: int
    first_order: int
    first_route: int

    @classmethod
    def of(cls, season: Season, kinds: list[list[int]], routes: RouteList, voyages: Voyages) -> "VoyagePool":
        ports = len(season.ports.stay)
        first_order = FIRST_PORT + ports + ports**2
        ships = np.array([len(kind) for kind in kinds])
        last = first_order + len(season.orders.port)
        return cls(season, routes, voyages, ships, FIRST_PORT + ports, first_order, last)

    def ports_of(self, aggregate: Aggregate) -> Route:
        """The ports of the route that an aggregate counts."""
        route = aggregate[1] - self.first_route
        return tuple(self.routes.ports[route, : self.routes.length[route]].tolist())

    def voyages_on(self, aggregates: list[Aggregate]) -> np.ndarray:
        """Every voyage on the routes that some aggregates count."""
        routes = np.array([feature - self.first_route for _, feature in aggregates], dtype=np.int32)
        spans = np.searchsorted(self.voyages.route, np.column_stack([routes, routes + 1]))
        return np.concatenate([np.arange(*span, dtype=np.int32) for span in [(0, 0), *spans]])


@kernel(from_python=False)
def leg_feature(pool: VoyagePool, origin: int, destination: int) -> int:
    return pool.first_leg + origin * len(pool.season.ports.stay) + destination


@kernel(from_python=False)
def _has(pool: VoyagePool, voyage: int, feature: int) -> bool:
    routes, voyages = pool.routes, pool.voyages
    route, found = voyages.route[voyage], feature == SAILS
    if feature >= pool.first_route:
        return route == feature - pool.first_route
    if feature >= pool.first_order:
        for line in range(voyages.first[voyage], voyages.first[voyage + 1]):
            found |= voyages.orders[line] == feature - pool.first_order
        return found
    for call in range(routes.length[route]):
        port = routes.ports[route, call]
        found |= FIRST_PORT + port == feature
        found |= call > 0 and leg_feature(pool, routes.ports[route, call - 1], port) == feature
    return found


@kernel(allocates=False)
def _mark_counted(pool: VoyagePool, chosen: np.ndarray, aggregates: np.ndarray, counted: np.ndarray) -> None:
    """Set counted[v, t] to whether the chosen voyage v counts in aggregate t."""
    for place, voyage in enumerate(chosen):
        own = pool.routes.kind[pool.voyages.route[voyage]]
        for line in range(len(aggregates)):
            kind, feature = aggregates[line, 0], aggregates[line, 1]
            counted[place, line] = (kind == ANY_KIND or kind == own) and _has(pool, voyage, feature)  # noqa: SIM109


def counted_in(pool: VoyagePool, chosen: np.ndarray, aggregates: list[Aggregate]) -> np.ndarray:
    counted = np.empty((len(chosen), len(aggregates)), dtype=bool)
    _mark_counted(pool, chosen, np.array(aggregates, dtype=np.int64).reshape(-1, 2), counted)
    return counted


def admitted(pool: VoyagePool, chosen: np.ndarray, limits: Limits) -> np.ndarray:
    """Which voyages the limits leave: none with a barred feature, and none without one that all must have."""
    kept = np.ones(len(chosen), dtype=bool)
    for (kind, feature), (least, most) in limits.items():
        if most == 0:
            kept &= ~counted_in(pool, chosen, [(kind, feature)])[:, 0]
        elif kind != ANY_KIND and least == pool.ships[kind]:
            counted = counted_in(pool, chosen, [(kind, feature), (kind, SAILS)])
            kept &= counted[:, 0] == counted[:, 1]
    return kept


def aggregates_of(pool: VoyagePool, chosen: np.ndarray, weights: np.ndarray) -> dict[Aggregate, float]:
    """Every aggregate of a solution of the master that is not 0."""
    routes, voyages = pool.routes, pool.voyages
    ports = len(pool.season.ports.stay)
    aggregates: dict[Aggregate, float] = {}
    for voyage, weight in zip(chosen.tolist(), weights.tolist(), strict=True):
        route = int(voyages.route[voyage])
        kind, calls = int(routes.kind[route]), routes.ports[route, : routes.length[route]].tolist()
        served = voyages.orders[voyages.first[voyage] : voyages.first[voyage + 1]].tolist()
        features = [SAILS, *(FIRST_PORT + port for port in calls)]
        features += [pool.first_leg + calls[n - 1] * ports + calls[n] for n in range(1, len(calls))]
        features += [pool.first_order + order for order in served]
        own = [(kind, pool.first_route + route)]
        kinds = (kind, ANY_KIND) if len(pool.ships) > 1 else (kind,)
        for aggregate in own + [(whose, feature) for whose in kinds for feature in features]:
            aggregates[aggregate] = aggregates.get(aggregate, 0.0) + weight
    return aggregates
