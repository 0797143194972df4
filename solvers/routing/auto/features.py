"""What a search may count over the voyages of a plan, and so branch on.

A feature is a number: sailing at all, a call at a port, a leg, serving an order, or taking a route.
A tally counts one feature over the ships of one kind, or of ANY_KIND.
"""

from typing import NamedTuple

import numpy as np

from solvers.engines.kernel import kernel
from solvers.routing.auto.routes import RouteList
from solvers.routing.auto.voyages import Voyages
from solvers.routing.season import Route, Season

ANY_KIND = -1
SAILS, FIRST_PORT = 0, 1

Tally = tuple[int, int]
"""A kind of ship and a feature."""
Limits = dict[Tally, tuple[int, int]]
"""The least and the most that each tally may be."""


class Catalogue(NamedTuple):
    """The voyages with all that describes them. `ships` is by kind; the last three number the features."""

    season: Season
    routes: RouteList
    voyages: Voyages
    ships: np.ndarray
    first_leg: int
    first_order: int
    first_route: int

    @classmethod
    def of(cls, season: Season, kinds: list[list[int]], routes: RouteList, voyages: Voyages) -> "Catalogue":
        ports = len(season.ports.stay)
        first_order = FIRST_PORT + ports + ports**2
        ships = np.array([len(kind) for kind in kinds])
        last = first_order + len(season.orders.port)
        return cls(season, routes, voyages, ships, FIRST_PORT + ports, first_order, last)

    def ports_of(self, tally: Tally) -> Route:
        """The ports of the route that a tally counts."""
        route = tally[1] - self.first_route
        return tuple(self.routes.ports[route, : self.routes.length[route]].tolist())

    def voyages_on(self, tallies: list[Tally]) -> np.ndarray:
        """Every voyage on the routes that some tallies count."""
        routes = np.array([feature - self.first_route for _, feature in tallies], dtype=np.int32)
        spans = np.searchsorted(self.voyages.route, np.column_stack([routes, routes + 1]))
        return np.concatenate([np.arange(*span, dtype=np.int32) for span in [(0, 0), *spans]])


@kernel(from_python=False)
def leg_feature(catalogue: Catalogue, origin: int, destination: int) -> int:
    return catalogue.first_leg + origin * len(catalogue.season.ports.stay) + destination


@kernel(from_python=False)
def _has(catalogue: Catalogue, voyage: int, feature: int) -> bool:
    routes, voyages = catalogue.routes, catalogue.voyages
    route, found = voyages.route[voyage], feature == SAILS
    if feature >= catalogue.first_route:
        return route == feature - catalogue.first_route
    if feature >= catalogue.first_order:
        for line in range(voyages.first[voyage], voyages.first[voyage + 1]):
            found |= voyages.orders[line] == feature - catalogue.first_order
        return found
    for call in range(routes.length[route]):
        port = routes.ports[route, call]
        found |= FIRST_PORT + port == feature
        found |= call > 0 and leg_feature(catalogue, routes.ports[route, call - 1], port) == feature
    return found


@kernel(allocates=False)
def mark(catalogue: Catalogue, chosen: np.ndarray, tallies: np.ndarray, counted: np.ndarray) -> None:
    """Set counted[v, t] to whether the chosen voyage v counts in tally t."""
    for place, voyage in enumerate(chosen):
        own = catalogue.routes.kind[catalogue.voyages.route[voyage]]
        for line in range(len(tallies)):
            kind, feature = tallies[line, 0], tallies[line, 1]
            counted[place, line] = (kind == ANY_KIND or kind == own) and _has(catalogue, voyage, feature)  # noqa: SIM109


def counted_in(catalogue: Catalogue, chosen: np.ndarray, tallies: list[Tally]) -> np.ndarray:
    counted = np.empty((len(chosen), len(tallies)), dtype=bool)
    mark(catalogue, chosen, np.array(tallies, dtype=np.int64).reshape(-1, 2), counted)
    return counted


def admitted(catalogue: Catalogue, chosen: np.ndarray, limits: Limits) -> np.ndarray:
    """Which voyages the limits leave: none with a barred feature, and none without one that all must have."""
    kept = np.ones(len(chosen), dtype=bool)
    for (kind, feature), (least, most) in limits.items():
        if most == 0:
            kept &= ~counted_in(catalogue, chosen, [(kind, feature)])[:, 0]
        elif kind != ANY_KIND and least == catalogue.ships[kind]:
            counted = counted_in(catalogue, chosen, [(kind, feature), (kind, SAILS)])
            kept &= counted[:, 0] == counted[:, 1]
    return kept


def tallies_of(catalogue: Catalogue, chosen: np.ndarray, weights: np.ndarray) -> dict[Tally, float]:
    """Every tally of a mixture of voyages that is not 0."""
    routes, voyages = catalogue.routes, catalogue.voyages
    ports = len(catalogue.season.ports.stay)
    tallies: dict[Tally, float] = {}
    for voyage, weight in zip(chosen.tolist(), weights.tolist(), strict=True):
        route = int(voyages.route[voyage])
        kind, calls = int(routes.kind[route]), routes.ports[route, : routes.length[route]].tolist()
        served = voyages.orders[voyages.first[voyage] : voyages.first[voyage + 1]].tolist()
        features = [SAILS, *(FIRST_PORT + port for port in calls)]
        features += [catalogue.first_leg + calls[n - 1] * ports + calls[n] for n in range(1, len(calls))]
        features += [catalogue.first_order + order for order in served]
        own = [(kind, catalogue.first_route + route)]
        kinds = (kind, ANY_KIND) if len(catalogue.ships) > 1 else (kind,)
        for tally in own + [(whose, feature) for whose in kinds for feature in features]:
            tallies[tally] = tallies.get(tally, 0.0) + weight
    return tallies
