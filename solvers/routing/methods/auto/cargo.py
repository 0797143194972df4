"""Pricing's cargo subproblem: the best cargo of one voyage at given duals, as a minimum-cost flow.

Tonnes flow back along the pickups, through each product's hold, to the orders, and back along the deliveries.
Each link between two calls then carries what is aboard there, so drafts are capacities. One rule is relaxed:
a product that is loaded at several ports needs its least lot only in all. That admits more cargoes, so bounds
still hold. Successive shortest paths find the flow.
"""

from typing import NamedTuple

import numpy as np

from solvers.engines.kernel import kernel
from solvers.routing.arrays import TOLERANCE, Season
from solvers.routing.methods.auto.integers import plain_int
from solvers.routing.methods.auto.routes import RouteList

# The nodes are the source, the sink, one for each call, and then two for each product.
SOURCE = 0
SINK = 1
FIRST_CALL = 2
# The row of an arc that no row of the master counts, and that therefore costs nothing.
NO_ROW = -1
# The row of an arc that must be full: it stands for a least load or a least lot.
REQUIRED = -2


class Network(NamedTuple):
    """Scratch space. An arc's `row` is its row of the master, NO_ROW or REQUIRED."""

    tail: np.ndarray
    head: np.ndarray
    capacity: np.ndarray
    flow: np.ndarray
    cost: np.ndarray
    row: np.ndarray
    distance: np.ndarray
    predecessor: np.ndarray
    held: np.ndarray
    arcs: np.ndarray

    @classmethod
    def sized(cls, season: Season, routes: RouteList) -> "Network":
        calls, holds = routes.ports.shape[1], season.fleet.holds.max()
        arcs, nodes = (2 * calls + 2) * (holds + 1), FIRST_CALL + calls + 2 * holds
        tail, head, row = np.zeros((3, arcs), dtype=np.int64)
        capacity, flow, cost = np.zeros((3, arcs))
        predecessor, held, count = (np.zeros(size, dtype=np.int64) for size in (nodes, holds, 1))
        return cls(tail, head, capacity, flow, cost, row, np.zeros(nodes), predecessor, held, count)


def cargo_rows(season: Season) -> int:
    """The master has a cargo row for each order, and then for each pickup and product."""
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
def _add_arc(net: Network, ends: tuple[int, int], capacity: float, row: int) -> None:
    arc = net.arcs[0]
    net.tail[arc], net.head[arc] = ends
    net.capacity[arc], net.flow[arc], net.row[arc] = capacity, 0.0, row
    net.arcs[0] += 1


@kernel(from_python=False)
def _build(season: Season, ship: int, calls: np.ndarray, served: np.ndarray, net: Network) -> int:
    """Lay the arcs from source to sink, and return the number of nodes."""
    ports, orders, fleet = season
    source = plain_int(SOURCE)
    sink = plain_int(SINK)
    no_row = plain_int(NO_ROW)
    required = plain_int(REQUIRED)
    pickups = 0
    while ports.loading[calls[pickups]]:
        pickups += 1
    net.arcs[0] = 0
    capacity = min(fleet.capacity[ship], ports.draft[calls[pickups - 1]])
    _add_arc(net, (source, FIRST_CALL + pickups - 1), fleet.min_load[ship], required)
    _add_arc(net, (source, FIRST_CALL + pickups - 1), capacity - fleet.min_load[ship], no_row)
    for call in range(pickups - 2, -1, -1):
        _add_arc(net, (FIRST_CALL + call + 1, FIRST_CALL + call), ports.draft[calls[call]], no_row)
    node = FIRST_CALL + len(calls)
    for product in net.held[: products_of(season, served, net.held)]:
        for call in range(pickups):
            stock = ports.supply[calls[call], product]
            if stock > 0:
                _add_arc(net, (FIRST_CALL + call, node), stock, stock_row(season, calls[call], product))
        _add_arc(net, (node, node + 1), fleet.min_lot[ship], required)
        _add_arc(net, (node, node + 1), capacity, no_row)
        for order in served:
            for call in range(pickups, len(calls)):
                if orders.product[order] == product and orders.port[order] == calls[call]:
                    _add_arc(net, (node + 1, FIRST_CALL + call), orders.amount[order], plain_int(order))
                    _add_arc(net, (node + 1, FIRST_CALL + call), capacity, no_row)
        node += 2
    for call in range(len(calls) - 1, pickups - 1, -1):
        onward = sink if call == pickups else FIRST_CALL + call - 1
        _add_arc(net, (FIRST_CALL + call, onward), ports.draft[calls[call]], no_row)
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
            if net.capacity[arc] - net.flow[arc] > 1e-10 and onward < distance[net.head[arc]] - tolerance:
                distance[net.head[arc]], net.predecessor[net.head[arc]] = onward, arc
        changed = False
        for arc in range(net.arcs[0] - 1, -1, -1):
            back = distance[net.head[arc]] - net.cost[arc]
            if net.flow[arc] > 1e-10 and back < distance[net.tail[arc]] - tolerance:
                distance[net.tail[arc]], net.predecessor[net.tail[arc]] = back, ~arc
                changed = True
        if not changed:
            break
    return distance[SINK]


@kernel(from_python=False)
def _step_back(net: Network, node: int) -> int:
    arc = net.predecessor[node]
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
            arc = net.predecessor[node]
            if filling:
                net.flow[max(arc, ~arc)] += amount if arc >= 0 else -amount
            else:
                amount = min(amount, net.capacity[arc] - net.flow[arc] if arc >= 0 else net.flow[~arc])
            node = _step_back(net, node)
            if node == start:
                break


@kernel(from_python=False)
def cheapest_cargo(
    season: Season, ship: int, calls: np.ndarray, served: np.ndarray, duals: np.ndarray, net: Network
) -> float:
    """The least sum of duals times kilotonnes, infinite where no cargo keeps the rules."""
    nodes = _build(season, ship, calls, served, net)
    # A required arc gains more than any path can cost, so it stays short only if no flow fills it.
    big_m = 1.0
    for arc in range(net.arcs[0]):
        net.cost[arc] = duals[net.row[arc]] if net.row[arc] >= 0 else 0.0
        big_m += abs(net.cost[arc])
    for arc in range(net.arcs[0]):
        if net.row[arc] == REQUIRED:
            net.cost[arc] = -big_m
    for _ in range(nodes * net.arcs[0]):
        if _shortest_path(net, nodes, 1e-12 * big_m) >= -1e-10 * big_m:
            break
        _augment(net, nodes)
    total = 0.0
    for arc in range(net.arcs[0]):
        if net.row[arc] >= 0:
            total += net.cost[arc] * net.flow[arc]
        elif net.row[arc] == REQUIRED and net.flow[arc] < net.capacity[arc] - TOLERANCE:
            return np.inf
    return total
