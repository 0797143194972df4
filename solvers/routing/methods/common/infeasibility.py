"""Necessary conditions for a plan, each of which gives a plain reason when it fails.

Each compares what is ordered with what could be done if the other rules did not hold.
"""

from collections.abc import Iterator

import numpy as np

from solvers.core.search import Search
from solvers.routing.arrays import KILOTONNE, TOLERANCE, Season
from solvers.routing.model import Instance


def proven_infeasible(instance: Instance, season: Season, search: Search) -> bool:
    """Report the first plain reason, if there is one."""
    reason = next(_reasons(instance, season), None)
    if reason:
        search.infeasible(reason)
    return reason is not None


def _reasons(instance: Instance, season: Season) -> Iterator[str]:
    ports, orders, fleet = season
    ordered = np.bincount(orders.product, orders.amount, len(instance.products))
    for name, wanted, supplied in zip(instance.products, ordered, ports.supply.sum(axis=0), strict=True):
        if wanted > supplied + TOLERANCE:
            yield f"more {name} is ordered than supplied: {_tonnes(wanted)} against {_tonnes(supplied)}"
    # A ship makes one voyage and loads before it unloads, so its capacity and its holds serve only once.
    if ordered.sum() > fleet.capacity.sum() + TOLERANCE:
        yield (
            f"more cargo is ordered than the fleet holds: {_tonnes(ordered.sum())} "
            f"against a capacity of {_tonnes(fleet.capacity.sum())}"
        )
    if np.count_nonzero(ordered) > fleet.holds.sum():
        yield f"{np.count_nonzero(ordered)} products are ordered, but the fleet has {fleet.holds.sum()} holds"
    yield from _out_of_reach(instance, season)
    for number, port in enumerate(instance.deliveries, start=len(instance.pickups)):
        wanted = orders.amount[orders.port == number].sum()
        # At best the largest ships call, and each brings as much as the draft lets in.
        most = np.minimum(np.sort(fleet.capacity)[::-1][: port.max_vessels], ports.draft[number]).sum()
        if wanted > most + TOLERANCE:
            yield (
                f"{port.id} orders {_tonnes(wanted)}, but the ships that its draft and max_vessels "
                f"admit can bring only {_tonnes(most)}"
            )


def _out_of_reach(instance: Instance, season: Season) -> Iterator[str]:
    orders = season.orders
    soonest = {product: _soonest_departures(season, product) for product in set(orders.product)}
    for order in np.flatnonzero(orders.amount > 0):
        port = instance.deliveries[orders.port[order] - len(instance.pickups)]
        name = instance.products[orders.product[order]]
        departure = soonest[orders.product[order]][orders.port[order]]
        if departure == np.inf:
            yield f"no ship can reach {port.id} with {name}: no route from its pickups leads there"
        elif departure > orders.latest[order] + TOLERANCE:
            yield (
                f"no ship can reach {port.id} with {name} in its window, which ends on day "
                f"{port.demand[name].due + port.late:g}: it can be cleared on day "
                f"{departure + port.clearance:g} at the earliest"
            )


def _soonest_departures(season: Season, product: int) -> np.ndarray:
    """By port, the first day on which a ship could leave it having brought or loaded the product.

    It is a shortest path with the most legs of any ship, and with no regard to cargo, other ships or the
    deliveries' windows, so no ship is sooner.
    """
    ports, fleet = season.ports, season.fleet
    opening = np.where(ports.loading & (ports.max_calls > 0), ports.earliest, np.inf)
    soonest = np.where(ports.supply[:, product] > 0, opening, np.inf)
    for leg in range(fleet.max_pickups.max() - 1 + fleet.max_deliveries.max()):
        onward = (soonest[:, None] + ports.sailing).min(axis=0) + ports.stay
        if leg < fleet.max_pickups.max() - 1:
            onward = np.where(ports.loading, np.maximum(onward, opening), onward)
            onward[ports.loading & (onward > ports.latest + TOLERANCE)] = np.inf
        else:
            onward[ports.loading] = np.inf
        if (onward >= soonest).all():
            break
        soonest = np.minimum(soonest, onward)
    return soonest


def _tonnes(kilotonnes: float) -> str:
    return f"{round(kilotonnes * KILOTONNE, 3):,.12g} t"
