"""An instance as arrays.

Ports are numbered pickups first, and cargo is in kilotonnes, which keeps the models' numbers near 1. Waiting
at sea costs the same as waiting at a berth and blocks nobody, so a call is known by its departure alone.
"""

from typing import NamedTuple

import numpy as np

from solvers.routing.model import Instance

KILOTONNE = 1000.0
# What a comparison of days or kilotonnes allows for rounding: far less than the checker does.
TOLERANCE = 1e-7

Route = tuple[int, ...]
Routes = dict[int, Route]
"""The ports of each ship that sails."""


class Ports(NamedTuple):
    """Some best plan has every departure between `earliest` and `latest`."""

    loading: np.ndarray
    queue: np.ndarray
    operation: np.ndarray
    stay: np.ndarray
    draft: np.ndarray
    max_calls: np.ndarray
    earliest: np.ndarray
    latest: np.ndarray
    sailing: np.ndarray
    northbound: np.ndarray
    supply: np.ndarray


class Orders(NamedTuple):
    """`due`, `earliest` and `latest` are departures. `at` gives the order of a port and a product, or −1."""

    port: np.ndarray
    product: np.ndarray
    amount: np.ndarray
    due: np.ndarray
    earliest: np.ndarray
    latest: np.ndarray
    at: np.ndarray
    deviation_cost: float


class Fleet(NamedTuple):
    capacity: np.ndarray
    min_load: np.ndarray
    min_lot: np.ndarray
    holds: np.ndarray
    max_pickups: np.ndarray
    max_deliveries: np.ndarray
    daily_cost: np.ndarray
    northbound_cost: np.ndarray
    call_cost: np.ndarray


class Season(NamedTuple):
    ports: Ports
    orders: Orders
    fleet: Fleet

    @classmethod
    def of(cls, instance: Instance) -> "Season":
        orders = _orders(instance)
        return cls(_ports(instance, orders), orders, _fleet(instance))


def _orders(instance: Instance) -> Orders:
    lines = [
        (
            number,
            instance.products.index(name),
            order.tonnes,
            order.due - port.clearance,
            port.early,
            port.late,
        )
        for number, port in enumerate(instance.deliveries, start=len(instance.pickups))
        for name, order in port.demand.items()
    ]
    port, product, tonnes, due, early, late = np.array(lines, dtype=float).reshape(-1, 6).T.copy()
    port, product = port.astype(np.int64), product.astype(np.int64)
    at = np.full((len(instance.ports), len(instance.products)), -1)
    at[port, product] = np.arange(len(lines))
    return Orders(
        port, product, tonnes / KILOTONNE, due, due - early, due + late, at, instance.deviation_cost
    )


def _fleet(instance: Instance) -> Fleet:
    def column(name: str) -> np.ndarray:
        return np.array([getattr(vessel, name) for vessel in instance.vessels])

    queue, cost = np.array([(port.queue, port.cost) for port in instance.ports]).T
    return Fleet(
        capacity=column("capacity") / KILOTONNE,
        min_load=column("min_load") / KILOTONNE,
        min_lot=column("min_lot") / KILOTONNE,
        holds=np.minimum(column("holds"), len(instance.products)),
        max_pickups=np.minimum(column("max_pickups"), len(instance.pickups)),
        max_deliveries=np.minimum(column("max_deliveries"), len(instance.deliveries)),
        daily_cost=column("daily_cost"),
        northbound_cost=instance.northbound_cost * column("capacity"),
        call_cost=cost + np.outer(column("demurrage"), queue),
    )


def _ports(instance: Instance, orders: Orders) -> Ports:
    def column(name: str) -> np.ndarray:
        return np.array([getattr(port, name) for port in instance.ports])

    names, pickups = [port.id for port in instance.ports], len(instance.pickups)
    loading, stay = np.arange(len(names)) < pickups, column("queue") + column("operation")
    sailing = np.array([[instance.sailing_time(origin, to) for to in names] for origin in names], dtype=float)
    sailing[np.isnan(sailing) | np.eye(len(names), dtype=bool) | np.outer(~loading, loading)] = np.inf
    legs = set(instance.northbound)
    supply = np.zeros((len(names), len(instance.products)))
    supply[:pickups] = [[port.supply.get(name, 0) for name in instance.products] for port in instance.pickups]
    ports = Ports(
        loading=loading,
        queue=column("queue"),
        operation=column("operation"),
        stay=stay,
        draft=column("draft") / KILOTONNE,
        max_calls=np.minimum(column("max_vessels"), len(instance.vessels)),
        earliest=np.zeros(len(names)),
        latest=np.zeros(len(names)),
        sailing=sailing,
        northbound=np.array([[(origin, to) in legs for to in names] for origin in names]),
        supply=supply / KILOTONNE,
    )
    ports.earliest[:pickups] = [port.opens for port in instance.pickups] + stay[:pickups]
    ports.latest[:pickups] = [port.closes for port in instance.pickups]
    # A call that unloads lies in some order's window. One that does not is of use only at a waypoint, and
    # comes before the ship's last unloading, so before the last window of all closes.
    for port in range(pickups, len(names)):
        own_orders = orders.port == port
        if _is_waypoint(ports, port):
            ports.latest[port] = orders.latest.max(initial=0)
        elif own_orders.any():
            ports.earliest[port] = max(0, orders.earliest[own_orders].min())
            ports.latest[port] = max(0, orders.latest[own_orders].max())
        else:
            ports.max_calls[port] = 0
    ports.max_calls[ports.earliest > ports.latest + TOLERANCE] = 0
    return ports._replace(earliest=np.minimum(ports.earliest, ports.latest))


def _is_waypoint(ports: Ports, port: int) -> bool:
    """Whether a call that moves no cargo could pay: it joins two ports sooner, or avoids a northbound leg."""
    through = ports.sailing[:, port, None] + ports.stay[port] + ports.sailing[port]
    np.fill_diagonal(through, np.inf)
    avoids_northbound = np.outer(~ports.northbound[:, port], ~ports.northbound[port]) & np.isfinite(through)
    return bool(((through < ports.sailing) | (avoids_northbound & ports.northbound)).any())


def prohibitive_cost(season: Season) -> float:
    """A cost above `cost_ceiling` by more than any rounding. A bound that reaches it rules out every plan."""
    return 1 + 1.01 * cost_ceiling(season)


def cost_ceiling(season: Season) -> float:
    """A cost that the best plan does not exceed, if there is a plan.

    It charges every ship for the whole season and for its most calls, each the dearest and northbound, and
    every order for the width of its window at each call that its port admits.
    """
    ports, orders, fleet = season
    calls = fleet.max_pickups + fleet.max_deliveries
    sailing = fleet.daily_cost * ports.latest.max() + calls * (fleet.call_cost.max() + fleet.northbound_cost)
    deviation = orders.deviation_cost * (orders.latest - orders.earliest) * ports.max_calls[orders.port]
    return float(sailing.sum() + deviation.sum())
