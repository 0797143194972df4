"""The steps of relax-and-fix, on one elastic arc model whose integer families grow."""

import math

import numpy as np

from solvers.core.search import Search
from solvers.engines.highs import Outcome, Solver
from solvers.routing.arrays import Routes
from solvers.routing.methods.common.arc_model import DEPOT, ArcModel
from solvers.routing.methods.common.route_evaluator import RouteEvaluator, report_bound

FAMILIES = ("x", "g", "y", "yd", "aux")
# The most nodes of one re-solve, so that a hard neighbourhood leaves time for others.
RESOLVE_NODES = 200
# The last repair draws on this many of the best solutions: few, so that their arcs make a small model.
RECOMBINED_SOLUTIONS = 5
# Re-solves are many and short, so HiGHS is spared its feasibility jump, restarts and strong branching.
OPTIONS = {
    "mip_heuristic_run_feasibility_jump": False,
    "mip_allow_restart": False,
    "mip_pscost_minreliable": 0,
}


class Stages:
    """`values` is the current solution, which may drop orders, and `value` its cost with their penalty.

    `solution_pool` holds the cost of each set of arcs, as bytes, on which this stage has met every order.
    """

    def __init__(self, arcs: ArcModel, evaluator: RouteEvaluator, search: Search) -> None:
        self.arcs, self.evaluator, self.search = arcs, evaluator, search
        self.solver = Solver(arcs.model, **OPTIONS)
        self.values: np.ndarray | None = None
        self.value = math.inf
        self.solution_pool: dict[bytes, float] = {}
        self.repairs = 0
        self._droppable = arcs.dropped[arcs.dropped >= 0]
        self._integer: list[str] = []
        self._neighbourhood_size, self._nodes = 2.0, RESOLVE_NODES
        self._resolve_seconds = max(1.0, search.remaining() / 40)
        for name in FAMILIES:
            self.solver.set_integer(arcs.family(name), False)

    @property
    def feasible(self) -> bool:
        return self.values is not None and not len(self.arcs.unmet(self.values))

    def first(self, family: str, routes: Routes, stage: Search) -> None:
        """Solve with one family integer and nothing fixed, starting from what can be kept of `routes`."""
        self._make_integer(family)
        self._solve(stage.part(0.3, iterations=RESOLVE_NODES), self.arcs.arcs_of(routes))
        self._solve(stage.part(0.5, iterations=RESOLVE_NODES), np.ones(len(self.arcs.sails), dtype=bool))
        self._repair(stage)

    def advance(self, family: str, stage: Search) -> None:
        """Fix what the last stage found and make one more family integer. If that fails, free more."""
        if self.search.finished():
            self.value = self.evaluator.cost
            return
        earlier, sailed = self.values, self._sailed()
        fixed = np.concatenate([self.arcs.family(name) for name in self._integer])
        self._make_integer(family)
        self.values, self.value = None, math.inf
        if earlier is not None:
            self.solver.set_bounds(fixed, earlier[fixed].round(), earlier[fixed].round())
            self._accept(
                self.solver.solve(self.search.part(seconds=self._resolve_seconds, iterations=RESOLVE_NODES))
            )
            self.solver.set_bounds(fixed, 0, 1)
        if not self.feasible:
            self.repairs += 1
            self._solve(self.search.part(seconds=self._resolve_seconds, iterations=RESOLVE_NODES), sailed)
        self._repair(stage)

    def polish(self, stage: Search) -> None:
        """Re-solve a few ships or ports at a time. When that stalls, rebuild two voyages."""
        best, least, stalled = self.values, self.value, 0
        while stage.step():
            before = self.value
            if self._resolve_some(stage):
                break
            stalled = stalled + 1 if self.value >= before - 1e-6 and self.feasible else 0
            if self.value < least:
                best, least = self.values, self.value
            if stalled > 2 * self.arcs.shape[0]:
                self.values, stalled = best, 0
                self._perturb(stage)
        if least < self.value:
            self.values, self.value = best, least

    def adopt(self, routes: Routes) -> None:
        """Go on from a plan that was found elsewhere."""
        self.values, self.value = None, math.inf
        self._solve(self.search.part(iterations=10 * RESOLVE_NODES), self.arcs.arcs_of(routes))

    def _perturb(self, stage: Search) -> None:
        """Take two ships out of service, so that the repair has to find them new voyages."""
        idle = self.search.rng.permutation(self.arcs.shape[0])[:2]
        opened = self._sailed() & ~np.isin(self.arcs.ship, idle)
        self.values, self.value, self._neighbourhood_size = None, math.inf, 1.0
        self._solve(stage.part(iterations=RESOLVE_NODES), opened)

    def recombine(self, stage: Search) -> None:
        """Re-solve over every arc that the best solutions use."""
        best = [
            np.frombuffer(arcs, dtype=bool)
            for arcs in sorted(self.solution_pool, key=self.solution_pool.__getitem__)[:RECOMBINED_SOLUTIONS]
        ]
        self._solve(stage.part(iterations=10 * RESOLVE_NODES), np.any([self._sailed(), *best], axis=0))

    def _make_integer(self, family: str) -> None:
        self._integer.append(family)
        self.solver.set_integer(self.arcs.family(family), True)
        self.solution_pool = {}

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
        unmet = np.empty(0, int) if self.values is None else self.arcs.unmet(self.values)
        order = self.search.rng.choice(unmet) if len(unmet) else None
        before, opened = self.value, self._neighbourhood(order)
        all_open = bool(opened.all())
        part = stage.part(seconds=self._resolve_seconds * (1 + 2 * all_open), iterations=self._nodes)
        outcome = (
            self._solve(part, opened) if all_open or order is None else self._force_order(part, opened, order)
        )
        if outcome.optimal or outcome.infeasible:
            self._neighbourhood_size += 0.2 * (self.value >= before - 1e-6)
        else:
            self._neighbourhood_size = max(1.0, self._neighbourhood_size - 0.4)
            self._nodes *= 1 + all_open
        return all_open and outcome.optimal

    def _force_order(self, part: Search, opened: np.ndarray, order: int) -> Outcome:
        """Meet one dropped order, even by dropping another, so that a repair never stands still."""
        self.solver.set_bounds(self.arcs.sails, 0, opened)
        self.solver.set_bounds(self.arcs.dropped[order], 0, 0)
        outcome = self.solver.solve(part)
        self.solver.set_bounds(self.arcs.dropped[order], 0, 1)
        self._accept(outcome, self.arcs.drop_penalty / 2)
        return outcome

    def _neighbourhood(self, order: int | None) -> np.ndarray:
        """The arcs that stay open: those sailed, and a few ships' among their ports and a few more."""
        arcs, rng, opened = self.arcs, self.search.rng, self._sailed()
        ships, stops = arcs.shape
        visits = np.zeros((ships, stops + 1), dtype=bool)
        visits[arcs.ship[opened], arcs.head[opened]] = True
        priority = rng.random(stops)
        if order is not None:
            orders = arcs.season.orders
            priority[orders.port[order]] = 3
            priority[rng.choice(np.flatnonzero(arcs.season.ports.supply[:, orders.product[order]]))] = 2
        ports = np.argsort(-priority)
        count = int(self._neighbourhood_size + rng.random())
        if rng.random() < 0.25:
            # Every ship may add, skip or reorder calls at these ports.
            visits[:, ports[: max(count, 2 * count - 4, 2 * (order is not None))]] = True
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
        self.solver.set_bounds(self._droppable, 0, not self.feasible)
        outcome = self.solver.solve(part, start=self.values)
        self.solver.set_bounds(self._droppable, 0, 1)
        self._accept(outcome)
        if opened.all():
            self._report_bound(outcome.bound)
        return outcome

    def _report_bound(self, bound: float) -> None:
        # If there were a plan, the best would cost less than one dropped order.
        report_bound(self.search, math.inf if bound >= self.arcs.drop_penalty * (1 - 1e-9) else bound)

    def _accept(self, outcome: Outcome, allowed_rise: float = 1e-6) -> None:
        if outcome.values is not None and outcome.objective <= self.value + allowed_rise:
            self.values, self.value = outcome.values, outcome.objective
            if self.feasible:
                self.solution_pool[self._sailed().tobytes()] = self.value
                self.evaluator.evaluate(self.arcs.routes(outcome.values))
