"""The cheapest cargo and times for a choice of routes: a small MIP, from which every method's plans come."""

import math
from itertools import combinations
from typing import NamedTuple

import numpy as np

from solvers.core.record import Plan
from solvers.core.search import Search
from solvers.engines.highs import Solver
from solvers.engines.linear import Model
from solvers.routing.arrays import KILOTONNE, Routes, Season
from solvers.routing.methods.common.terms import binaries_where, each, read, sums, variables_where
from solvers.routing.model import Instance

# A safeguard, so that one choice of routes cannot take a whole run. The bound holds wherever it stops.
MOST_NODES = 20_000
# On models this small, HiGHS's heuristics and restarts take longer than its search.
OPTIONS = {
    "mip_feasibility_tolerance": 1e-7,
    "mip_allow_restart": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_detect_symmetry": False,
}


class FixedRoutesOutcome(NamedTuple):
    """`bound` holds for every plan on the routes. `cost` is infinite where none beat the cutoff."""

    cost: float
    bound: float


def solve_fixed_routes(
    instance: Instance, season: Season, routes: Routes, search: Search, cutoff: float = math.inf
) -> FixedRoutesOutcome:
    """Offer the best plan on these routes, if it costs less than `cutoff`."""
    if not routes:
        cost = math.inf if season.orders.amount.any() else 0.0
        if cost == 0:
            search.offer({"voyages": []})
        return FixedRoutesOutcome(cost, cost)
    if not _sailable(season, routes):
        return FixedRoutesOutcome(math.inf, math.inf)
    calls = _FixedRoutesModel(season, routes)
    solver = Solver(calls.model, objective_bound=cutoff, **OPTIONS)
    stage = search.part(iterations=MOST_NODES, plans=False, bounds=False)
    outcome = solver.solve(stage)
    # HiGHS prunes at the cutoff, so its bound says nothing of plans that cost more.
    bound = min(outcome.bound, cutoff)
    if outcome.values is None or outcome.objective >= cutoff:
        return FixedRoutesOutcome(math.inf, bound)
    # An integer within tolerance of 0 lets a big M leak, so the numbers come from an LP with integers fixed.
    integers = np.flatnonzero(solver.integer)
    solver.set_bounds(integers, outcome.values[integers].round(), outcome.values[integers].round())
    solver.set_integer(integers, False)
    solver.set_options(objective_bound=math.inf)
    exact = solver.solve(stage)
    if exact.values is None:
        return FixedRoutesOutcome(math.inf, bound)
    search.offer(calls.plan(instance, exact.values))
    return FixedRoutesOutcome(exact.objective, exact.objective if outcome.optimal else bound)


def _sailable(season: Season, routes: Routes) -> bool:
    ports = season.ports
    calls = np.bincount(np.concatenate(list(routes.values())), minlength=len(ports.stay))
    return not (calls > ports.max_calls).any() and all(
        ports.loading[route[0]]
        and not ports.loading[route[-1]]
        and np.isfinite(ports.sailing[route[:-1], route[1:]]).all()
        for route in routes.values()
    )


class _FixedRoutesModel:
    """The model. Its arrays have a line for each call, ship after ship, and a column for each product."""

    def __init__(self, season: Season, routes: Routes) -> None:
        self.season, self.model = season, Model()
        self.ship = np.array([ship for ship in sorted(routes) for _ in routes[ship]])
        self.port = np.array([port for ship in sorted(routes) for port in routes[ship]])
        self.first = np.diff(self.ship, prepend=-1) != 0
        self.last = np.roll(self.first, -1)
        self.loading = season.ports.loading[self.port]
        self.order = season.orders.at[self.port]
        self._times()
        self._berths()
        self._cargo()
        self._stowage()
        self._orders()

    def _previous(self, columns: np.ndarray) -> np.ndarray:
        """For each call, the variables of the ship's call before it."""
        shifted = np.roll(columns, 1, axis=0)
        shifted[self.first] = -1
        return shifted

    def _times(self) -> None:
        (ports, _, fleet), port = self.season, self.port
        daily, origin = fleet.daily_cost[self.ship], np.roll(port, 1)
        self.earliest, self.latest = ports.earliest[port], ports.latest[port]
        charter = daily * self.last - daily * self.first
        self.departure = self.model.variables(len(port), lower=self.earliest, upper=self.latest, cost=charter)
        northbound = fleet.northbound_cost[self.ship] * ports.northbound[origin, port]
        entry = np.where(self.first, daily * ports.stay[port], northbound)
        self.model.offset = float((fleet.call_cost[self.ship, port] + entry).sum())
        passage = ports.sailing[origin, port] + ports.stay[port]
        each(self.model, (1, self._previous(self.departure)), (-1, self.departure), upper=-passage)

    def _berths(self) -> None:
        pairs = [
            pair for pair in combinations(range(len(self.port)), 2) if len(set(self.port[list(pair)])) == 1
        ]
        one, other = np.array(pairs, dtype=int).reshape(-1, 2).T
        operation = self.season.ports.operation[self.port[one]]
        span = self.latest[one] - self.earliest[one] + operation
        apart = (1, self.departure[other]), (-1, self.departure[one]), (-span, self.model.binaries(len(one)))
        each(self.model, *apart, lower=operation - span, upper=-operation)

    def _cargo(self) -> None:
        ports, _, fleet = self.season
        stock, same_ship = ports.supply[self.port], self.ship[:, None] == self.ship
        # A ship ends empty, so it carries only products that its route both stocks and orders.
        useful = (same_ship @ stock > 0) & (same_ship @ (self.order >= 0))
        self.room = np.minimum(fleet.capacity[self.ship], ports.draft[self.port])
        self.most = np.minimum(self.room[:, None], same_ship @ stock)
        self.moved = variables_where(self.model, useful & ((stock > 0) | (self.order >= 0)), upper=self.most)
        self.aboard = variables_where(self.model, useful, upper=self.most * ~self.last[:, None])
        sign = np.where(self.loading, -1, 1)[:, None]
        balance = (1, self.aboard), (-1, self._previous(self.aboard)), (sign, self.moved)
        each(self.model, *balance, lower=0, upper=0)
        cell = self.port[:, None] * stock.shape[1] + np.arange(stock.shape[1])
        loads = (1, self.moved[self.loading], cell[self.loading])
        sums(self.model, ports.supply[ports.loading].size, loads, upper=ports.supply[ports.loading].ravel())

    def _stowage(self) -> None:
        fleet, model = self.season.fleet, self.model
        crossing = self.loading & ~np.roll(self.loading, -1)
        room = np.minimum(self.room, np.where(self.last, np.inf, np.roll(self.room, -1)))
        model.rows(self.aboard, lower=fleet.min_load[self.ship] * crossing, upper=room)
        held = binaries_where(model, (self.aboard >= 0) & self.loading[:, None])
        each(model, (-self.most, held), (1, self.aboard), upper=0)
        each(model, (-fleet.min_lot[self.ship, None], held), (1, self.aboard), lower=0)
        model.rows(held[crossing], upper=fleet.holds[self.ship[crossing]])

    def _orders(self) -> None:
        orders, model = self.season.orders, self.model
        call, product = np.nonzero((self.order >= 0) & (self.moved >= 0))
        order, moved, departure = self.order[call, product], self.moved[call, product], self.departure[call]
        earliest, latest, due = self.earliest[call], self.latest[call], orders.due[order]
        served = model.binaries(len(call))
        deviation = model.variables(len(call), cost=orders.deviation_cost)
        each(model, (1, moved), (-self.most[call, product], served), upper=0)
        each(model, (1, departure), (latest - orders.latest[order], served), upper=latest)
        each(model, (1, departure), (earliest - orders.earliest[order], served), lower=earliest)
        each(model, (1, departure), (latest - due, served), (-1, deviation), upper=latest)
        each(model, (1, departure), (earliest - due, served), (1, deviation), lower=earliest)
        sums(model, len(orders.amount), (1, moved, order), lower=orders.amount)
        sums(model, len(orders.amount), (1, served, order), lower=orders.amount > 0)

    def plan(self, instance: Instance, values: np.ndarray) -> Plan:
        tonnes = (read(values, self.moved) * KILOTONNE).round(5)
        voyages: dict[int, list[Plan]] = {}
        for call, day in enumerate(values[self.departure].round(9).tolist()):
            port = instance.ports[self.port[call]]
            lots = zip(instance.products, tonnes[call].tolist(), strict=True)
            voyages.setdefault(self.ship[call], []).append(
                {
                    "port": port.id,
                    "arrival": round(day - port.queue - port.operation, 9) + 0.0,
                    "departure": day,
                    "cargo": {name: lot for name, lot in lots if lot >= 1e-3},
                }
            )
        return {
            "voyages": [{"vessel": instance.vessels[ship].id, "calls": voyages[ship]} for ship in voyages]
        }
