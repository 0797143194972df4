"""The most valuable cargo of one voyage, as a flow of least cost.

Tonnes flow back along the pickups, through each product's hold, to the orders, and back along the deliveries.
Each link between two calls then carries what is aboard there, so drafts are capacities. One rule is eased:
a product that is loaded at several ports needs its least lot only in all.
"""

from typing import NamedTuple

import numpy as np

from solvers.engines.kernel import kernel
from solvers.routing.auto.integers import plain_int
from solvers.routing.auto.routes import RouteList
from solvers.routing.season import SLACK, Season

SOURCE, SINK, FIRST_CALL = 0, 1, 2
PLAIN, REQUIRED = -1, -2


class Network(NamedTuple):
    """Scratch space. An arc's `row` is its line among the prices, PLAIN, or REQUIRED if it must be full."""

    tail: np.ndarray
    head: np.ndarray
    room: np.ndarray
    flow: np.ndarray
    cost: np.ndarray
    row: np.ndarray
    distance: np.ndarray
    reached_by: np.ndarray
    held: np.ndarray
    arcs: np.ndarray

    @classmethod
    def sized(cls, season: Season, routes: RouteList) -> "Network":
        calls, holds = routes.ports.shape[1], season.fleet.holds.max()
        arcs, nodes = (2 * calls + 2) * (holds + 1), FIRST_CALL + calls + 2 * holds
        tail, head, row = np.zeros((3, arcs), dtype=np.int64)
        room, flow, cost = np.zeros((3, arcs))
        reached_by, held, count = (np.zeros(size, dtype=np.int64) for size in (nodes, holds, 1))
        return cls(tail, head, room, flow, cost, row, np.zeros(nodes), reached_by, held, count)


def cargo_rows(season: Season) -> int:
    """Cargo has a price for each order, and then for each pickup and product."""
    return len(season.orders.port) + season.ports.supply[season.ports.loading].size


@kernel(from_python=False)
def stock_row(season: Season, port: int, product: int) -> int:
    return len(season.orders.port) + port * season.ports.supply.shape[1] + product


@kernel(from_python=False)
def products_of(season: Season, served: np.ndarray, held: np.ndarray) -> int:
    """List the products of some orders in `held`, and count them, up to one more than it has room for."""
    count = 0
    for order in served:
        hold = 0
        while hold < count and held[hold] != season.orders.product[order]:
            hold += 1
        if hold == len(held):
            return count + 1
        held[hold] = season.orders.product[order]
        count = max(count, hold + 1)
    return count


@kernel(from_python=False)
def _link(net: Network, ends: tuple[int, int], room: float, row: int) -> None:
    arc = net.arcs[0]
    net.tail[arc], net.head[arc] = ends
    net.room[arc], net.flow[arc], net.row[arc] = room, 0.0, row
    net.arcs[0] += 1


@kernel(from_python=False)
def _build(season: Season, ship: int, calls: np.ndarray, served: np.ndarray, net: Network) -> int:
    """Lay the arcs from source to sink, and return the number of nodes."""
    ports, orders, fleet = season
    source, sink, plain, required = plain_int(SOURCE), plain_int(SINK), plain_int(PLAIN), plain_int(REQUIRED)
    pickups = 0
    while ports.loading[calls[pickups]]:
        pickups += 1
    net.arcs[0] = 0
    room = min(fleet.capacity[ship], ports.draft[calls[pickups - 1]])
    _link(net, (source, FIRST_CALL + pickups - 1), fleet.min_load[ship], required)
    _link(net, (source, FIRST_CALL + pickups - 1), room - fleet.min_load[ship], plain)
    for call in range(pickups - 2, -1, -1):
        _link(net, (FIRST_CALL + call + 1, FIRST_CALL + call), ports.draft[calls[call]], plain)
    node = FIRST_CALL + len(calls)
    for product in net.held[: products_of(season, served, net.held)]:
        for call in range(pickups):
            stock = ports.supply[calls[call], product]
            if stock > 0:
                _link(net, (FIRST_CALL + call, node), stock, stock_row(season, calls[call], product))
        _link(net, (node, node + 1), fleet.min_lot[ship], required)
        _link(net, (node, node + 1), room, plain)
        for order in served:
            for call in range(pickups, len(calls)):
                if orders.product[order] == product and orders.port[order] == calls[call]:
                    _link(net, (node + 1, FIRST_CALL + call), orders.amount[order], plain_int(order))
                    _link(net, (node + 1, FIRST_CALL + call), room, plain)
        node += 2
    for call in range(len(calls) - 1, pickups - 1, -1):
        onward = sink if call == pickups else FIRST_CALL + call - 1
        _link(net, (FIRST_CALL + call, onward), ports.draft[calls[call]], plain)
    return node


@kernel(from_python=False)
def _shortest_path(net: Network, nodes: int, tolerance: float) -> float:
    """Bellman and Ford's, sweeping with the arcs and then against them. ~arc marks an arc taken backwards."""
    distance = net.distance
    for node in range(nodes):
        distance[node] = np.inf
    distance[SOURCE] = 0.0
    for _ in range(nodes):
        for arc in range(net.arcs[0]):
            onward = distance[net.tail[arc]] + net.cost[arc]
            if net.room[arc] - net.flow[arc] > 1e-10 and onward < distance[net.head[arc]] - tolerance:
                distance[net.head[arc]], net.reached_by[net.head[arc]] = onward, arc
        changed = False
        for arc in range(net.arcs[0] - 1, -1, -1):
            back = distance[net.head[arc]] - net.cost[arc]
            if net.flow[arc] > 1e-10 and back < distance[net.tail[arc]] - tolerance:
                distance[net.tail[arc]], net.reached_by[net.tail[arc]] = back, ~arc
                changed = True
        if not changed:
            break
    return distance[SINK]


@kernel(from_python=False)
def _step_back(net: Network, node: int) -> int:
    arc = net.reached_by[node]
    return net.tail[arc] if arc >= 0 else net.head[~arc]


@kernel(from_python=False)
def _augment(net: Network, nodes: int) -> None:
    """Fill the path to the sink. If near ties have left a negative cycle on it, fill that instead."""
    start = plain_int(SINK)
    for _ in range(nodes):
        if start != SOURCE:
            start = _step_back(net, start)
    end = plain_int(SINK) if start == SOURCE else start
    amount = np.inf
    for filling in (False, True):
        node = end
        while True:
            arc = net.reached_by[node]
            if filling:
                net.flow[max(arc, ~arc)] += amount if arc >= 0 else -amount
            else:
                amount = min(amount, net.room[arc] - net.flow[arc] if arc >= 0 else net.flow[~arc])
            node = _step_back(net, node)
            if node == start:
                break


@kernel(from_python=False)
def cheapest_cargo(
    season: Season, ship: int, calls: np.ndarray, served: np.ndarray, prices: np.ndarray, net: Network
) -> float:
    """The least sum of prices by the kilotonne, infinite where no cargo keeps the rules."""
    nodes = _build(season, ship, calls, served, net)
    reward = 1.0
    for arc in range(net.arcs[0]):
        net.cost[arc] = prices[net.row[arc]] if net.row[arc] >= 0 else 0.0
        reward += abs(net.cost[arc])
    for arc in range(net.arcs[0]):
        if net.row[arc] == REQUIRED:
            net.cost[arc] = -reward
    for _ in range(nodes * net.arcs[0]):
        if _shortest_path(net, nodes, 1e-12 * reward) >= -1e-10 * reward:
            break
        _augment(net, nodes)
    total = 0.0
    for arc in range(net.arcs[0]):
        if net.row[arc] >= 0:
            total += net.cost[arc] * net.flow[arc]
        elif net.row[arc] == REQUIRED and net.flow[arc] < net.room[arc] - SLACK:
            return np.inf
    return total
