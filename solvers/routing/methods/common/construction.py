"""The paper's greedy construction: fill each ship at the pickups, then send it where it unloads most."""

from typing import NamedTuple

import numpy as np

from solvers.routing.arrays import TOLERANCE, Route, Season


class Trip(NamedTuple):
    """A ship's ports, and what it loads of each product. It heeds neither windows nor drafts."""

    route: Route
    load: np.ndarray


def construct(season: Season, rng: np.random.Generator) -> dict[int, Trip]:
    """The trip of each ship that finds something to load, in the order of the fleet."""
    ports, orders, fleet = season
    stock, wanted = ports.supply.copy(), np.zeros_like(ports.supply)
    wanted[orders.port, orders.product] = orders.amount
    trips = {}
    for ship in range(len(fleet.capacity)):
        pickups, load = _pick_up(season, ship, stock)
        if pickups:
            trips[ship] = Trip(pickups + _deliver(fleet.max_deliveries[ship], load.copy(), wanted, rng), load)
    return trips


def _pick_up(season: Season, ship: int, stock: np.ndarray) -> tuple[Route, np.ndarray]:
    """Start at the stocked port whose window is centred first, and go on to the nearest until full."""
    ports, _, fleet = season
    centre = (ports.earliest - ports.stay + ports.latest) / 2
    load, distance = np.zeros(stock.shape[1]), np.zeros(len(stock))
    route: Route = ()
    while (
        len(route) < fleet.max_pickups[ship]
        and np.count_nonzero(load) < fleet.holds[ship]
        and load.sum() < fleet.capacity[ship] - TOLERANCE
    ):
        stocked = np.flatnonzero((stock > TOLERANCE).any(axis=1) & np.isfinite(distance))
        choices = [(distance[port], centre[port], int(port)) for port in stocked if port not in route]
        if not choices:
            break
        port = min(choices)[2]
        for product in np.argsort(-stock[port], kind="stable"):
            lot = min(stock[port, product], fleet.capacity[ship] - load.sum())
            if lot > TOLERANCE and (load[product] or np.count_nonzero(load) < fleet.holds[ship]):
                load[product] += lot
                stock[port, product] -= lot
        route, distance = (*route, port), ports.sailing[port]
    return route, load


def _deliver(most_calls: int, aboard: np.ndarray, wanted: np.ndarray, rng: np.random.Generator) -> Route:
    """Go where most can be unloaded; among equals, where most products can; then draw lots."""
    route: Route = ()
    while len(route) < most_calls:
        lots = np.minimum(aboard, wanted)
        ranking = (rng.random(len(lots)), (lots > TOLERANCE).sum(axis=1), lots.sum(axis=1).round(9))
        port = int(np.lexsort(ranking)[-1])
        if lots[port].sum() <= TOLERANCE:
            break
        aboard -= lots[port]
        wanted[port] -= lots[port]
        route = (*route, port)
    return route
