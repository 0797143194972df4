"""Evaluating choices of routes, each choice once, and reporting bounds."""

import math

from solvers.core.search import Search
from solvers.routing.arrays import Routes, Season
from solvers.routing.methods.common.fixed_routes import solve_fixed_routes
from solvers.routing.model import Instance

NO_PLAN = "no choice of routes, cargo and times meets every order"
# A bound within this share of the best plan proves it. It exceeds the margin by which searches cut off.
OPTIMALITY_TOLERANCE = 2e-7


class RouteEvaluator:
    """Finds the best plan on given routes. `incumbent` holds the routes of the best plan so far."""

    def __init__(self, instance: Instance, season: Season, search: Search) -> None:
        self._instance, self._season, self._search = instance, season, search
        self._bounds: dict[frozenset[tuple[int, tuple[int, ...]]], float] = {}
        self.incumbent: Routes | None = None

    @property
    def cost(self) -> float:
        """The cost of the search's best plan."""
        return self._search.upper_bound

    def evaluate(self, routes: Routes) -> float:
        """Offer the best plan on the routes, if it beats the search's. Returns a bound on such plans."""
        key, cutoff = frozenset(routes.items()), self._search.upper_bound
        if key not in self._bounds:
            self._bounds[key] = solve_fixed_routes(
                self._instance, self._season, routes, self._search, cutoff
            ).bound
            if self._search.upper_bound < cutoff:
                self.incumbent = routes
        return self._bounds[key]


def report_bound(search: Search, bound: float) -> None:
    """Report a bound. One that reaches the best plan, to within the solver's tolerance, proves it."""
    if bound == math.inf and search.plan is None:
        search.infeasible(NO_PLAN)
    elif max(bound, 0) >= search.upper_bound * (1 - OPTIMALITY_TOLERANCE):
        search.bound(search.upper_bound)
    elif bound > 0:
        search.bound(bound)
