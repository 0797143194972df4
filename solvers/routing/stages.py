"""The steps of relax-and-fix, on one elastic arc model whose integer families grow."""

import math

import numpy as np

from solvers.core.search import Search
from solvers.engines.highs import Outcome, Solver
from solvers.routing.arcs import DEPOT, ArcModel
from solvers.routing.completion import Completions, report_bound
from solvers.routing.season import Routes

FAMILIES = ("x", "g", "y", "yd", "aux")
NODES = 200
"""The most nodes of one re-solve."""
POOL = 8
"""How many of the latest solutions the last repair draws on."""
OPTIONS = {
    "mip_heuristic_run_feasibility_jump": False,
    "mip_allow_restart": False,
    "mip_pscost_minreliable": 0,
}


class Stages:
    """`values` is the current solution, which may drop orders, and `value` its cost with their price."""

    def __init__(self, arcs: ArcModel, completions: Completions, search: Search) -> None:
        self.arcs, self.completions, self.search = arcs, completions, search
        self.solver = Solver(arcs.model, **OPTIONS)
        self.values: np.ndarray | None = None
        self.value = math.inf
        self.pool: list[np.ndarray] = []
        self.repairs = 0
        self._integer: list[str] = []
        self._reach = 2.0
        self._patience = max(1.0, search.remaining() / 40)
        for name in FAMILIES:
            self.solver.set_integer(arcs.family(name), False)

    @property
    def feasible(self) -> bool:
        return self.values is not None and not len(self.arcs.unmet(self.values))

    def first(self, family: str, routes: Routes, stage: Search) -> None:
        """Solve with one family integer and nothing fixed, starting from what can be kept of `routes`."""
        self._make_integer(family)
        self._solve(stage.part(0.3, iterations=NODES), self.arcs.arcs_of(routes))
        self._solve(stage.part(0.6, iterations=NODES), np.ones(len(self.arcs.sails), dtype=bool))
        self._repair(stage)

    def advance(self, family: str, stage: Search) -> None:
        """Fix what the last stage found and make one more family integer. If that fails, free more."""
        earlier, sailed = self.values, self._sailed()
        fixed = np.concatenate([self.arcs.family(name) for name in self._integer])
        self._make_integer(family)
        self.values, self.value = None, math.inf
        if earlier is not None:
            self.solver.set_bounds(fixed, earlier[fixed].round(), earlier[fixed].round())
            self._accept(self.solver.solve(self.search.part(seconds=self._patience, iterations=NODES)))
            self.solver.set_bounds(fixed, 0, 1)
        if not self.feasible:
            self.repairs += 1
            self._solve(self.search.part(seconds=self._patience, iterations=NODES), sailed)
        self._repair(stage)

    def polish(self, stage: Search) -> None:
        """Re-solve a few ships or ports at a time."""
        while stage.step():
            if self._resolve_some(stage):
                break

    def recombine(self, stage: Search) -> None:
        """Re-solve over every arc that the latest solutions use."""
        self._solve(stage.part(iterations=10 * NODES), np.any(self.pool[-POOL:], axis=0))

    def _make_integer(self, family: str) -> None:
        self._integer.append(family)
        self.solver.set_integer(self.arcs.family(family), True)
        self.pool = []

    def _sailed(self) -> np.ndarray:
        sails = self.arcs.sails
        return np.zeros(len(sails), dtype=bool) if self.values is None else self.values[sails] > 0.5

    def _repair(self, stage: Search) -> None:
        while not self.feasible and stage.step():
            self.repairs += 1
            if self._resolve_some(stage):
                break

    def _resolve_some(self, stage: Search) -> bool:
        """Re-solve a neighbourhood, which grows while that is quick and vain. True once nothing is left."""
        before, opened = self.value, self._neighbourhood()
        whole = bool(opened.all())
        nodes = NODES * (1 + int(self._reach) * whole)
        outcome = self._solve(stage.part(seconds=self._patience * (1 + 3 * whole), iterations=nodes), opened)
        if not outcome.optimal:
            self._reach = (
                max(1.0, self._reach - 0.5)
                if not whole or self.search.remaining() < math.inf
                else 2 * self._reach
            )
        elif self.value >= before - 1e-6:
            self._reach += 0.2
        return whole and outcome.optimal

    def _neighbourhood(self) -> np.ndarray:
        """The arcs that stay open: those sailed, and those of a few ships among their ports and a few more."""
        arcs, rng, opened = self.arcs, self.search.rng, self._sailed()
        ships, stops = arcs.shape
        visits = np.zeros((ships, stops + 1), dtype=bool)
        visits[arcs.ship[opened], arcs.head[opened]] = True
        wanting = [] if self.values is None else arcs.unmet(self.values)
        focus = rng.random(stops)
        if len(wanting):
            orders, order = arcs.season.orders, rng.choice(wanting)
            focus[orders.port[order]] = 3
            focus[rng.choice(np.flatnonzero(arcs.season.ports.supply[:, orders.product[order]]))] = 2
        ports = np.argsort(-focus)
        count = int(self._reach + rng.random())
        if rng.random() < 0.25:
            # Every ship may add, skip or reorder calls at these ports.
            visits[:, ports[: max(count, 2 * count - 4, 2 * bool(len(wanting)))]] = True
            freed = np.arange(ships)
        else:
            freed = np.argsort(rng.random(ships) - 0.3 * visits[:, ports[0]])[:count]
            visits[:] = visits[freed].any(axis=0)
            visits[:, ports[: max(2, 2 * count - 3)]] = True
        visits[:, DEPOT] = True
        return opened | (
            np.isin(arcs.ship, freed) & visits[arcs.ship, arcs.tail] & visits[arcs.ship, arcs.head]
        )

    def _solve(self, part: Search, opened: np.ndarray) -> Outcome:
        """Solve with only some arcs open. With all open nothing is fixed, so the bound holds."""
        self.solver.set_bounds(self.arcs.sails, 0, opened)
        outcome = self.solver.solve(part, start=self.values)
        self._accept(outcome)
        if opened.all():
            self._prove(outcome.bound)
        return outcome

    def _prove(self, bound: float) -> None:
        report_bound(self.search, math.inf if bound >= self.arcs.drop_cost * (1 - 1e-9) else bound)

    def _accept(self, outcome: Outcome) -> None:
        if outcome.values is not None and outcome.objective <= self.value + 1e-6:
            self.values, self.value = outcome.values, outcome.objective
            self.pool.append(self._sailed())
            if self.feasible:
                self.completions.complete(self.arcs.routes(outcome.values))
