"""Turning choices of routes into plans, each choice once, and solutions of the arc model into proofs."""

import math

from solvers.core.search import Search
from solvers.engines.highs import Solver
from solvers.routing.arcs import ArcModel
from solvers.routing.model import Instance
from solvers.routing.season import Routes, Season
from solvers.routing.settle import settle

NO_PLAN = "no choice of routes, cargo and times meets every order"


class Completions:
    """`best` holds the routes of the best plan so far."""

    def __init__(self, instance: Instance, season: Season, search: Search) -> None:
        self._instance, self._season, self._search = instance, season, search
        self._bounds: dict[frozenset[tuple[int, tuple[int, ...]]], float] = {}
        self.best: Routes | None = None

    @property
    def cost(self) -> float:
        """Of the best plan so far."""
        return self._search.upper_bound

    def complete(self, routes: Routes) -> float:
        """Offer the best plan on the routes, if it beats the search's. Returns a bound on such plans."""
        key, cutoff = frozenset(routes.items()), self._search.upper_bound
        if key not in self._bounds:
            self._bounds[key] = settle(self._instance, self._season, routes, self._search, cutoff).bound
            if self._search.upper_bound < cutoff:
                self.best = routes
        return self._bounds[key]


def report_bound(search: Search, bound: float) -> None:
    """Report a bound. One that reaches the best plan, to within the solver's tolerance, proves it."""
    if bound == math.inf and search.plan is None:
        search.infeasible(NO_PLAN)
    elif max(bound, 0) >= search.upper_bound * (1 - 2e-7):
        search.bound(search.upper_bound)
    elif bound > 0:
        search.bound(bound)


def solve_whole(arcs: ArcModel, completions: Completions, search: Search) -> None:
    outcome = Solver(arcs.model).solve(
        search,
        on_solution=lambda values: completions.complete(arcs.routes(values)),
        on_bound=lambda bound: report_bound(search, bound),
    )
    report_bound(search, outcome.bound)
