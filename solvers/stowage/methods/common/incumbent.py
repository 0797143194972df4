"""The incumbent: the best plan of a search, offered no more often than its size allows."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from solvers.core.record import Plan
from solvers.core.search import Search, meets
from solvers.stowage.arrays import Ship, Stowage, calls_of, ship_of
from solvers.stowage.methods.common.bounds import empty_bay_bound
from solvers.stowage.model import Instance

# Writing out a large plan takes as long as thousands of steps, so it may have a tenth of the time:
# after each offer, the search runs this many times as long before the next.
_PAUSE_FACTOR = 9


class Incumbent:
    """`finish` makes the plan from its calls, for a problem that adds to them."""

    def __init__(
        self, ship: Ship, search: Search, finish: Callable[[list[dict[str, Any]]], Plan] | None = None
    ) -> None:
        self._finish = finish or (lambda calls: {"calls": calls})
        self.cost = math.inf
        self._ship = ship
        self._search = search
        self._waiting: Stowage | None = None
        self._due = 0.0

    def update(self, stowage: Stowage, cost: float) -> None:
        """Keep a copy of the plan if it is the best so far."""
        if cost < self.cost:
            self.cost, self._waiting = cost, Stowage(*map(np.copy, stowage))
        good_enough = max(self._search.lower_bound, self._search.budget.target or 0.0)
        if self._search.elapsed() >= self._due or meets(good_enough, self.cost):
            self.flush()

    def flush(self) -> None:
        """Offer the plan that is waiting, if there is one."""
        if self._waiting is None:
            return
        began = self._search.elapsed()
        self._search.offer(self._finish(calls_of(self._ship, self._waiting)), self.cost)
        self._waiting = None
        self._due = began + (1 + _PAUSE_FACTOR) * (self._search.elapsed() - began)


@contextmanager
def tracking_incumbent(instance: Instance, search: Search) -> Iterator[Incumbent]:
    """Report the empty-bay bound, and at the end the plan that is still waiting."""
    search.bound(empty_bay_bound(instance))
    incumbent = Incumbent(ship_of(instance), search)
    try:
        yield incumbent
    finally:
        incumbent.flush()
