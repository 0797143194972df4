"""Enumerating the routes that pass the time windows, for each kind of ship.

All paths are extended by one port at a time, each with the earliest day on which it can leave its last port.
A ship may always wait, so a path that is too late on that day is too late on any, and is dropped with all its
extensions. A path that ends at a delivery is a route.
"""

from typing import NamedTuple

import numpy as np

from solvers.routing.arrays import TOLERANCE, Fleet, Season


class RouteList(NamedTuple):
    """`ports` is padded with −1. `ship` is the first of its kind. `fixed_cost` is of calls and legs."""

    kind: np.ndarray
    ship: np.ndarray
    ports: np.ndarray
    length: np.ndarray
    fixed_cost: np.ndarray


def kinds_of(fleet: Fleet) -> list[list[int]]:
    """The ships, with those that are alike in every way grouped, so that no search tells them apart."""
    kinds: dict[bytes, list[int]] = {}
    for ship, facts in enumerate(np.column_stack(fleet)):
        kinds.setdefault(facts.tobytes(), []).append(ship)
    return list(kinds.values())


def list_routes(
    season: Season, kinds: list[list[int]], most: int, rng: np.random.Generator
) -> tuple[RouteList, bool]:
    """The routes, shortest first, and whether they are all. Beyond `most`, long routes are sampled."""
    ports, _, fleet = season
    ships = np.array([kind[0] for kind in kinds])
    longest = (fleet.max_pickups + fleet.max_deliveries).max()
    opening = np.flatnonzero(ports.loading & (ports.max_calls > 0))
    kind, path = np.repeat(np.arange(len(kinds)), len(opening)), np.tile(opening, len(kinds))[:, None]
    day = ports.earliest[path[:, 0]]
    found, complete = [(kind[:0], np.empty((0, longest), dtype=int))], True
    while path.shape[1] < longest:
        loads = ports.loading[path].sum(axis=1)
        may_load = loads < fleet.max_pickups[ships[kind]]
        may_unload = path.shape[1] - loads < fleet.max_deliveries[ships[kind]]
        leaves = np.maximum(day[:, None] + ports.sailing[path[:, -1]] + ports.stay, ports.earliest)
        onward = np.where(ports.loading, may_load[:, None], may_unload[:, None])
        onward &= (leaves <= ports.latest + TOLERANCE) & (ports.max_calls > 0)
        np.put_along_axis(onward, path, False, axis=1)
        cells = np.flatnonzero(onward)
        if len(cells) > most // (longest - 1):
            cells, complete = rng.choice(cells, most // (longest - 1), replace=False), False
        line, port = np.divmod(cells, len(ports.stay))
        kind, path, day = kind[line], np.column_stack([path[line], port]), leaves[line, port]
        ended = rng.permutation(np.flatnonzero(~ports.loading[port]))
        found.append(
            (kind[ended], np.pad(path[ended], ((0, 0), (0, longest - path.shape[1])), constant_values=-1))
        )
    kind, path = (np.concatenate(part) for part in zip(*found, strict=True))
    ship, called = ships[kind], path >= 0
    northbound = (ports.northbound[path[:, :-1], path[:, 1:]] & called[:, 1:]).sum(axis=1)
    fixed_cost = (fleet.call_cost[ship[:, None], path] * called).sum(axis=1) + fleet.northbound_cost[
        ship
    ] * northbound
    return RouteList(kind, ship, path, called.sum(axis=1), fixed_cost), complete
