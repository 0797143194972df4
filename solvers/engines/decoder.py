"""A user's decoder under a run's budget: it costs keys, and offers each better solution once it is checked.

A *cost* is the objective times the problem's sign, so less is better. It is infinite for keys that give no
valid solution.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np
from numba.core.errors import NumbaError

from solvers.core import mistakes
from solvers.core.errors import BrokenRule
from solvers.core.json_value import NotJson
from solvers.core.mistakes import Function
from solvers.core.search import Search
from solvers.core.sense import sign
from solvers.engines.key_loops import consider, loops_for, propose

# How long a compiled loop works between two looks at the clock.
_BATCH_SECONDS = 0.002


class Encoding(NamedTuple):
    """`plan` turns what `decode` returns into the problem's JSON form, where it is not that already."""

    genes: int
    decode: Function
    cost: Function | None = None
    plan: Function | None = None


class Walk(NamedTuple):
    """Where a local search stands: its keys, their cost in an array of one, and its random state."""

    keys: np.ndarray
    cost: np.ndarray
    state: np.ndarray


class Decoder:
    """Called as an `Evaluate` of the BRKGA engine. `record` is the least cost so far, and `best` its keys."""

    def __init__(self, instance: Any, encoding: Encoding, search: Search) -> None:
        self._instance, self._encoding, self._search = instance, encoding, search
        self._sign = float(sign(search.sense))
        self.genes, self.evaluations = encoding.genes, 0
        self.record, self.best = math.inf, np.zeros(self.genes)
        self.last_broken: BrokenRule | None = None
        self._loops = loops_for(encoding.decode, encoding.cost)
        self._cursor, self._trial = np.zeros(1, np.int64), np.empty(self.genes)
        self._frame = (self._cursor, self._trial, np.empty(self.genes), self._sign)
        self._batch, self._least_reserve = 1, search.reserve

    def __call__(self, keys: np.ndarray, costs: np.ndarray) -> None:
        """Rows that there is no time for keep the cost that they have."""
        if self._loops:
            for row, cost in self._compiled(self._loops.rows, len(keys), keys, costs):
                costs[row] = cost
            return
        for row in range(len(keys)):
            if self._must_stop():
                return
            costs[row] = self.cost_of(keys[row])

    def move(self, walk: Walk, moves: int, temperature: float) -> None:
        """Try so many random moves."""
        if self._loops:
            for _, cost in self._compiled(self._loops.moves, moves, tuple(walk), temperature):
                consider(*walk, self._trial, cost, temperature)
            return
        for _ in range(moves):
            if self._must_stop():
                return
            self.one_move(walk, temperature)

    def one_move(self, walk: Walk, temperature: float) -> float:
        """Returns the cost of the move's result, whether or not it was taken."""
        propose(walk.keys, self._trial, walk.state)
        cost = self.cost_of(self._trial)
        consider(*walk, self._trial, cost, temperature)
        return cost

    def cost_of(self, keys: np.ndarray) -> float:
        began = self._search.elapsed()
        cost = self._evaluate(keys)
        self._paced(1, began)
        return cost

    def _evaluate(self, keys: np.ndarray) -> float:
        """A quick `cost` may know nothing of the rules, so the checker sees all that would be the best."""
        _, decode, quick, as_plan = self._encoding
        try:
            solution = mistakes.attempt("decode", decode, self._instance, keys.copy())
            if solution is None:
                return math.inf
            if quick:
                estimate = mistakes.objective_from(
                    "cost", quick, mistakes.attempt("cost", quick, self._instance, solution)
                )
                cost = math.inf if math.isinf(estimate) else self._sign * estimate
                if cost >= self.record:
                    return cost
            plan = mistakes.attempt("plan", as_plan, solution) if as_plan else solution
            objective = self._search.check(plan)
        except BrokenRule as broken:
            self.last_broken = broken
            return math.inf
        except NotJson as error:
            raise mistakes.mistake(as_plan or decode, error.cause) from None
        if not quick:
            cost = self._sign * objective
        if cost < self.record:
            self.record, self.best = cost, keys.copy()
            self._search.offer(plan, objective)
        return cost

    def _compiled(
        self, loop: Callable[..., bool], count: int, *arguments: Any
    ) -> Iterator[tuple[int, float]]:
        """Make `count` evaluations. Yields the number and the cost of each that the loop left to Python."""
        cursor = self._cursor
        cursor[0] = done = 0
        while done < count and not self._must_stop():
            began, cost = self._search.elapsed(), None
            try:
                if loop(self._instance, self._frame, min(count, done + self._batch), self.record, *arguments):
                    cost = self._evaluate(self._trial)
            except BrokenRule as broken:
                self.last_broken, cost = broken, math.inf
            except (mistakes.Mistake, MemoryError):
                raise
            except Exception as error:
                if isinstance(error, NumbaError):
                    self._evaluate(np.full(self.genes, 0.5))  # By themselves, the functions say which it is.
                raise mistakes.raised("decode or cost", self._encoding.decode, error) from error
            made, done = int(cursor[0]) - done, int(cursor[0])
            self._paced(made, began)
            if cost is not None:
                yield done - 1, cost

    def _paced(self, made: int, began: float) -> None:
        """An evaluation that would end after the time limit is not begun."""
        each, search = (self._search.elapsed() - began) / made, self._search
        self.evaluations += made
        search.reserve = max(each, search.reserve / 2, self._least_reserve)
        self._batch = max(1, min(2 * self._batch, int(_BATCH_SECONDS / max(each, 1e-9))))

    def _must_stop(self) -> bool:
        return self.evaluations > 0 and self._search.stopped()


@contextmanager
def decoding(instance: Any, encoding: Encoding, search: Search) -> Iterator[Decoder]:
    """A decoder for one engine's work, after which its counts are reported."""
    decoder, reserve = Decoder(instance, encoding, search), search.reserve
    try:
        yield decoder
    finally:
        search.reserve = reserve
    search.report(evaluations=decoder.evaluations)
    if search.plan is None and decoder.last_broken:
        search.note(f"no decoded solution was valid; the last broke the rule {decoder.last_broken}")
