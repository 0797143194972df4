"""HiGHS under a run's budget: whole matrices in, checked statuses, and each incumbent and bound out."""

import math
import os
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from solvers.core.memory import require_memory
from solvers.core.search import Search
from solvers.engines.highs_process import ForkedSession
from solvers.engines.highs_session import Callbacks, Outcome, Request, Session
from solvers.engines.linear import Matrix, Model

# An estimate for each nonzero: HiGHS keeps the matrix by row and by column, before and after presolve.
_BYTES_PER_ENTRY = 250
# An estimate for each row and column: bounds, the basis, and the state of the branch and bound.
_BYTES_PER_LINE = 1200
# On a smaller model HiGHS looks at its clock often enough, and a fork would be much of the solve's time.
_FORKED_ENTRIES = 10_000


def require_fit(search: Search, columns: float, rows: float, entries: float) -> None:
    """Decline, with its size, a MIP that would not fit. Call it with estimates, before building anything."""
    size = f"the model has {columns:,.0f} columns, {rows:,.0f} rows and {entries:,.0f} entries"
    require_memory(search, _BYTES_PER_ENTRY * entries + _BYTES_PER_LINE * (columns + rows), size)


class Solver:
    """A model loaded into HiGHS, which can be changed and solved again. `options` are HiGHS's own."""

    def __init__(self, model: Model, **options: Any) -> None:
        self._local = Session()
        is_large = model.entry_count >= _FORKED_ENTRIES and hasattr(os, "fork")
        self._session: Session | ForkedSession = ForkedSession() if is_large else self._local
        self.set_options(**({"output_flag": False, "mip_rel_gap": 0.0} | options))
        self.lower, self.upper, _, integer = model.column_arrays()
        self.integer = integer.astype(bool)
        self._offset, self._sides = model.offset, model.row_arrays()
        self._session.load(model)

    def set_options(self, **options: Any) -> None:
        for name, value in options.items():
            # A forked session would not tell of a wrong option until the next solve.
            for session in dict.fromkeys([self._local, self._session]):
                session.change(f"set {name} to {value!r}", "setOptionValue", name, value)

    def set_bounds(self, columns: ArrayLike, lower: ArrayLike, upper: ArrayLike) -> None:
        shape = np.shape(columns)
        which = np.asarray(columns, dtype=np.int32).ravel()
        self.lower[which], self.upper[which] = (np.broadcast_to(b, shape).ravel() for b in (lower, upper))
        sides = self.lower[which], self.upper[which]
        self._session.change("change bounds", "changeColsBounds", len(which), which, *sides)

    def set_integer(self, columns: ArrayLike, integer: bool) -> None:
        which = np.asarray(columns, dtype=np.int32).ravel()
        self.integer[which] = integer
        kinds = np.full(len(which), integer, dtype=np.uint8)
        self._session.change("change integrality", "changeColsIntegrality", len(which), which, kinds)

    def add_columns(self, cost: np.ndarray, matrix: Matrix, upper: float = math.inf) -> None:
        """Continuous columns from 0 to `upper`. The next solve starts from the last basis."""
        count = len(cost)
        lowers, uppers = np.zeros(count), np.full(count, upper)
        starts, rows = matrix.starts[:count].astype(np.int32), matrix.rows.astype(np.int32)
        entries = len(rows), starts, rows, matrix.values
        self._session.change("add columns", "addCols", count, cost, lowers, uppers, *entries)
        self.lower, self.upper = np.append(self.lower, lowers), np.append(self.upper, uppers)
        self.integer = np.append(self.integer, np.zeros(count, dtype=bool))

    def duals(self) -> np.ndarray:
        """The row duals of the last LP."""
        return self._session.duals()

    def solve(
        self,
        search: Search,
        *,
        start: np.ndarray | None = None,
        on_solution: Callable[[np.ndarray], object] | None = None,
        on_bound: Callable[[float], object] | None = None,
    ) -> Outcome:
        """Solve within the time left, and within `search`'s iterations as branch-and-bound nodes.

        `start` gives every variable. The callbacks hear each incumbent and each better bound, the last
        ones too. They report to `search`, and the solve ends once that is finished.
        """
        if search.stopped():
            return Outcome()
        outcome = (
            self._run(search, start, on_solution, on_bound) if len(self.lower) else self._without_columns()
        )
        if on_solution and outcome.values is not None:
            on_solution(outcome.values)
        if on_bound and math.isfinite(outcome.bound):
            on_bound(outcome.bound)
        return outcome

    def _run(
        self,
        search: Search,
        start: np.ndarray | None,
        on_solution: Callable[[np.ndarray], object] | None,
        on_bound: Callable[[float], object] | None,
    ) -> Outcome:
        best_bound = -math.inf

        def improved(values: np.ndarray, _: float) -> None:
            if on_solution:
                on_solution(values)

        def polled(bound: float) -> bool:
            nonlocal best_bound
            if on_bound and math.isfinite(bound) and bound - 1e-5 * abs(bound) > best_bound:
                on_bound(best_bound := bound)
            return search.stopped()

        self.set_options(
            threads=search.budget.threads,
            random_seed=search.seed % 2**31,
            mip_max_nodes=min(search.budget.iterations or 2**31 - 1, 2**31 - 1),
        )
        request, callbacks = (
            Request(self.integer.any(), search.remaining(), start),
            Callbacks(improved, polled),
        )
        if isinstance(self._session, ForkedSession):
            return self._session.solve(request, callbacks, search)
        return self._session.solve(request, callbacks)

    def _without_columns(self) -> Outcome:
        if (self._sides[0] > 0).any() or (self._sides[1] < 0).any():
            return Outcome(infeasible=True, bound=math.inf)
        return Outcome(True, False, np.empty(0), self._offset, self._offset)


def round_up(bound: float, unit: float = 1.0) -> float:
    """A solver's bound raised to the next multiple of `unit`, where every plan costs such a multiple."""
    steps = bound / unit
    return unit * math.ceil(steps - min(0.5, 1e-6 + 1e-7 * abs(steps))) if math.isfinite(bound) else bound
