"""The best plan of a search, passed on no more often than its size allows."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from solvers.core.record import Plan
from solvers.core.search import Search, meets
from solvers.stowage.model import Instance
from solvers.stowage.ship import Ship, Stowed, calls_of, ship_of

# Writing out a large plan takes as long as thousands of steps, so it may have a tenth of the time.
_PAUSE = 9


class Incumbent:
    """`finish` makes the plan from its calls, for a problem that adds to them."""

    def __init__(
        self, ship: Ship, search: Search, finish: Callable[[list[dict[str, Any]]], Plan] | None = None
    ) -> None:
        self._finish = finish or (lambda calls: {"calls": calls})
        self.cost = math.inf
        self._ship = ship
        self._search = search
        self._waiting: Stowed | None = None
        self._due = 0.0

    def consider(self, stowed: Stowed, cost: float) -> None:
        """Keep a copy of the plan if it is the best so far."""
        if cost < self.cost:
            self.cost, self._waiting = cost, Stowed(*map(np.copy, stowed))
        goal = max(self._search.lower_bound, self._search.budget.target or 0.0)
        if self._search.elapsed() >= self._due or meets(goal, self.cost):
            self.pass_on()

    def pass_on(self) -> None:
        if self._waiting is None:
            return
        began = self._search.elapsed()
        self._search.offer(self._finish(calls_of(self._ship, self._waiting)), self.cost)
        self._waiting = None
        self._due = began + (1 + _PAUSE) * (self._search.elapsed() - began)


@contextmanager
def keeping_best(instance: Instance, search: Search) -> Iterator[Incumbent]:
    """Report the plain bound, and at the end the plan that is still waiting."""
    search.bound(plain_bound(instance))
    incumbent = Incumbent(ship_of(instance), search)
    try:
        yield incumbent
    finally:
        incumbent.pass_on()


def plain_bound(instance: Instance) -> float:
    """The cost of the bays that must stand empty, because fewer containers than bays are aboard."""
    loads = instance.loads[:-1]
    staying = [load - sum(row) for load, row in zip(loads[1:], instance.transport[1:], strict=False)]
    empty = sum(max(0, instance.bays - count) for count in loads + staying)
    return instance.weights.instability * empty * (instance.tiers**2 + instance.stacks**2) / 4
