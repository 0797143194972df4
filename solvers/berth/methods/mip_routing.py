"""The model of Cordeau et al. (2005): each berth is a depot, whose one vehicle visits the ships."""

from typing import NamedTuple

import numpy as np

from solvers.berth.arrays import NEVER, Port, earliest_starts, latest_starts
from solvers.berth.methods.common.mip.disjunctive import binaries_where
from solvers.berth.methods.common.mip.solving import BigMParams, Formulation, ModelInput, solve_formulation
from solvers.berth.methods.common.schedule import Schedule
from solvers.berth.model import Instance
from solvers.core.method import method
from solvers.core.search import Search
from solvers.engines.highs import require_fit
from solvers.engines.linear import Model

_DEPOT = -1  # a route's last node


class Params(BigMParams):
    """Those that the routing, packing and scheduling models share."""


class Route(NamedTuple):
    """One berth's variables. Its nodes are the ships that it takes, and last the depot."""

    ships: np.ndarray
    arcs: np.ndarray  # by node and node, −1 where the second cannot follow the first (x)
    carried: np.ndarray  # by ship and node, its start on the arc that it leaves by; −1 unless strengthened
    starts: np.ndarray  # a ship that is served elsewhere starts on arrival, at no cost (T)


@method(Params, paper=True)
def mip_routing(instance: Instance, params: Params, search: Search) -> None:
    """Cordeau's multi-depot routing model on HiGHS. An iteration is a branch-and-bound node."""
    solve_formulation(instance, params, search, formulate)


def formulate(given: ModelInput, search: Search) -> Formulation:
    port = given.port
    arcs = int(((np.count_nonzero(port.handling, axis=0) + 1) ** 2).sum())
    copies = 2 if given.strengthen else 1
    require_fit(search, copies * arcs, copies * arcs, 6 * copies * arcs)
    model = Model()
    windows = zip(earliest_starts(port).T, latest_starts(port).T, strict=True)
    routes = [_add_route(model, given, berth, *window) for berth, window in enumerate(windows)]
    _served_once(model, routes, len(port.arrival))
    return Formulation(
        model,
        lambda plan, values: _write(port, routes, plan, values),
        lambda values: _read(port, routes, values),
    )


def _add_route(
    model: Model, given: ModelInput, berth: int, earliest: np.ndarray, latest: np.ndarray
) -> Route:
    port = given.port
    ships = np.flatnonzero(port.handling[:, berth])
    arrival, weight, handling = port.arrival[ships], port.weight[ships], port.handling[ships, berth]
    earliest, latest = earliest[ships], latest[ships]

    latest_ahead = np.minimum(latest[:, np.newaxis], latest - handling[:, np.newaxis])
    if given.strengthen:
        latest_ahead = np.minimum(latest_ahead, _latest_worth_going_ahead(given, berth, ships))
    can_follow = (earliest[:, np.newaxis] <= latest_ahead) & ~np.eye(len(ships), dtype=bool)
    exists = np.pad(can_follow, (0, 1), constant_values=True)
    leaving_cost = np.append(port.service * weight * handling, 0.0)
    route = Route(
        ships,
        binaries_where(model, exists, leaving_cost[np.nonzero(exists)[0]]),
        np.full((len(ships), len(ships) + 1), -1),
        model.variables(len(ships), lower=arrival, upper=latest, cost=weight),
    )
    model.offset -= float(weight @ arrival)
    _one_tour(model, route)
    if given.strengthen:
        _time_flows_along_arcs(
            model, route, arrival, handling, earliest, np.column_stack([latest_ahead, latest])
        )
    else:
        _first_ship_waits_for_the_opening(model, route, arrival, earliest)
        _next_ship_waits(model, route, handling, np.subtract.outer(latest + handling, arrival))
    return route


def _latest_worth_going_ahead(given: ModelInput, berth: int, ships: np.ndarray) -> np.ndarray:
    """By ship and next ship. Once the next has arrived they can swap, and Smith's rule says if it gains.

    The pair ends no later after the swap, so no other ship suffers, and the ship that goes second is on time
    if its deadline is no earlier. Ships that are alike go by arrival. The warm start's own arcs are kept.
    """
    port = given.port
    arrival, weight, handling = port.arrival[ships], port.weight[ships], port.handling[ships, berth]
    delay_caused, rank = np.outer(handling, weight), arrival.argsort(kind="stable").argsort()
    alike = np.equal.outer(handling, handling) & np.equal.outer(weight, weight)
    gains = (delay_caused > delay_caused.T * (1 + 1e-9)) | (alike & np.greater.outer(rank, rank))
    swaps = gains & np.greater_equal.outer(port.deadline[ships], port.deadline[ships])
    if given.start is not None:
        sequence = _sequence(given.start, berth, ships)
        swaps[sequence[:-1], sequence[1:]] = False
    return np.where(swaps, arrival - 1, NEVER)


def _time_flows_along_arcs(
    model: Model,
    route: Route,
    arrival: np.ndarray,
    handling: np.ndarray,
    earliest: np.ndarray,
    latest: np.ndarray,
) -> None:
    """Van Eijl's (1995) rows, which imply those with a large constant and stand in for them."""
    leaving, carried = route.arcs[:_DEPOT], route.carried
    tails, heads = np.nonzero(leaving >= 0)
    carried[tails, heads] = model.variables(len(tails))
    pairs, ones = np.column_stack([carried[tails, heads], leaving[tails, heads]]), np.ones(len(tails))
    model.rows(pairs, np.column_stack([ones, -earliest[tails]]), lower=0)
    model.rows(pairs, np.column_stack([ones, -latest[tails, heads]]), upper=0)

    each_ship, each_node = np.ones(len(arrival)), np.ones(len(arrival) + 1)
    out_then_in = np.hstack(
        [carried, carried.T[:_DEPOT], leaving.T[:_DEPOT], route.arcs[_DEPOT, :_DEPOT, None]]
    )
    signs = np.broadcast_to(
        np.concatenate([each_node, -each_ship, -handling]), (len(arrival), 3 * len(arrival) + 1)
    )
    model.rows(out_then_in, np.column_stack([signs, -earliest]), lower=0)
    waits = np.column_stack([each_ship, -np.outer(each_ship, each_node), np.outer(arrival, each_node)])
    model.rows(np.column_stack([route.starts, carried, leaving]), waits, lower=arrival, upper=arrival)


def _sequence(plan: Schedule, berth: int, ships: np.ndarray) -> np.ndarray:
    """The nodes that a plan visits at a berth, in order."""
    here = np.flatnonzero(plan.berths[ships] == berth)
    return here[plan.starts[ships[here]].argsort()]


def _one_tour(model: Model, route: Route) -> None:
    model.rows([route.arcs[_DEPOT], route.arcs[:, _DEPOT]], lower=1, upper=1)
    out_then_in = np.hstack([route.arcs[:_DEPOT], route.arcs.T[:_DEPOT]])
    model.rows(out_then_in, np.repeat([1, -1], len(route.arcs)), lower=0, upper=0)


def _first_ship_waits_for_the_opening(
    model: Model, route: Route, arrival: np.ndarray, earliest: np.ndarray
) -> None:
    columns = np.column_stack([route.starts, route.arcs[_DEPOT, :_DEPOT]])
    model.rows(columns, np.column_stack([np.ones(len(arrival)), arrival - earliest]), lower=arrival)


def _next_ship_waits(model: Model, route: Route, handling: np.ndarray, most_overlap: np.ndarray) -> None:
    first, second = np.nonzero((route.arcs[:_DEPOT, :_DEPOT] >= 0) & (most_overlap > 0))
    big, ones = most_overlap[first, second], np.ones(len(first))
    columns = np.column_stack([route.starts[first], route.starts[second], route.arcs[first, second]])
    model.rows(columns, np.column_stack([ones, -ones, big]), upper=big - handling[first])


def _served_once(model: Model, routes: list[Route], ships: int) -> None:
    rows, columns = [], []
    for route in routes:
        tails, heads = np.nonzero(route.arcs[:_DEPOT] >= 0)
        rows.append(route.ships[tails])
        columns.append(route.arcs[tails, heads])
    model.sparse_rows(ships, np.concatenate(rows), np.concatenate(columns), lower=1, upper=1)


def _write(port: Port, routes: list[Route], plan: Schedule, values: np.ndarray) -> None:
    for berth, (ships, arcs, carried, starts) in enumerate(routes):
        here = plan.berths[ships] == berth
        values[starts] = np.where(here, plan.starts[ships], port.arrival[ships])
        sequence = _sequence(plan, berth, ships)
        tour = [_DEPOT, *sequence, _DEPOT]
        values[arcs[tour[:-1], tour[1:]]] = 1
        if (carried >= 0).any():
            values[carried[sequence, tour[2:]]] = plan.starts[ships[sequence]]


def _read(port: Port, routes: list[Route], values: np.ndarray) -> Schedule:
    plan = Schedule(np.zeros(len(port.arrival), np.int64), np.zeros(len(port.arrival)))
    for berth, (ships, arcs, _, starts) in enumerate(routes):
        here = ((arcs >= 0) & (values[arcs] > 0.5))[:_DEPOT].any(axis=1)
        plan.berths[ships[here]], plan.starts[ships[here]] = berth, values[starts[here]]
    return plan
