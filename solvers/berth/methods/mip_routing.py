"""The model of Cordeau et al. (2005): each berth is a depot, whose one vehicle visits the ships."""

from typing import NamedTuple

import numpy as np

from solvers.berth.arrays import Port, earliest_starts, latest_starts
from solvers.berth.mips.frame import Formulation, MipParams, Placing, solve_formulation
from solvers.berth.mips.stays import binaries_where
from solvers.berth.model import Instance
from solvers.core.method import method
from solvers.core.search import Search
from solvers.engines.highs import require_fit
from solvers.engines.linear import Model

_DEPOT = -1


class Params(MipParams):
    """Those of every berth MIP."""


class Route(NamedTuple):
    """One berth's variables. Its nodes are the ships that it takes, and last the depot."""

    ships: np.ndarray
    arcs: np.ndarray  # by node and node, −1 where the second cannot follow the first (x)
    starts: np.ndarray  # a ship that is served elsewhere starts on arrival, at no cost (T)


@method(Params)
def mip_routing(instance: Instance, params: Params, search: Search) -> None:
    """Cordeau's multi-depot routing model on HiGHS. An iteration is a branch-and-bound node."""
    solve_formulation(instance, params, search, _formulate)


def _formulate(port: Port, search: Search) -> Formulation:
    arcs = int(((np.count_nonzero(port.handling, axis=0) + 1) ** 2).sum())
    require_fit(search, arcs, arcs, 6 * arcs)
    model = Model()
    windows = zip(earliest_starts(port).T, latest_starts(port).T, strict=True)
    routes = [_add_route(model, port, berth, *window) for berth, window in enumerate(windows)]
    _served_once(model, routes, len(port.arrival))
    return Formulation(
        model,
        lambda plan, values: _write(port, routes, plan, values),
        lambda values: _read(port, routes, values),
    )


def _add_route(model: Model, port: Port, berth: int, earliest: np.ndarray, latest: np.ndarray) -> Route:
    ships = np.flatnonzero(port.handling[:, berth])
    arrival, weight, handling = port.arrival[ships], port.weight[ships], port.handling[ships, berth]
    earliest, latest = earliest[ships], latest[ships]

    can_follow = np.less_equal.outer(earliest + handling, latest) & ~np.eye(len(ships), dtype=bool)
    exists = np.pad(can_follow, (0, 1), constant_values=True)
    leaving_cost = np.append(port.service * weight * handling, 0.0)
    route = Route(
        ships,
        binaries_where(model, exists, leaving_cost[np.nonzero(exists)[0]]),
        model.variables(len(ships), lower=arrival, upper=latest, cost=weight),
    )
    model.offset -= float(weight @ arrival)
    _one_tour(model, route)
    _first_ship_waits_for_the_opening(model, route, arrival, earliest)
    _next_ship_waits(model, route, handling, np.subtract.outer(latest + handling, arrival))
    return route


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


def _write(port: Port, routes: list[Route], plan: Placing, values: np.ndarray) -> None:
    for berth, (ships, arcs, starts) in enumerate(routes):
        here = plan.berths[ships] == berth
        values[starts] = np.where(here, plan.starts[ships], port.arrival[ships])
        tour = [_DEPOT, *np.flatnonzero(here)[plan.starts[ships[here]].argsort()], _DEPOT]
        values[arcs[tour[:-1], tour[1:]]] = 1


def _read(port: Port, routes: list[Route], values: np.ndarray) -> Placing:
    plan = Placing(np.zeros(len(port.arrival), np.int64), np.zeros(len(port.arrival)))
    for berth, (ships, arcs, starts) in enumerate(routes):
        here = ((arcs >= 0) & (values[arcs] > 0.5))[:_DEPOT].any(axis=1)
        plan.berths[ships[here]], plan.starts[ships[here]] = berth, values[starts[here]]
    return plan
