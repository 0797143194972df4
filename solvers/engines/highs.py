"""HiGHS under a run's budget: whole matrices in, checked statuses, and each incumbent and bound out."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import highspy
import numpy as np
from numpy.typing import ArrayLike

from solvers.core.memory import require_memory
from solvers.core.search import Search
from solvers.engines.linear import Matrix, Model

_Status = highspy.HighsModelStatus
_CUT_SHORT = (
    *(_Status.kTimeLimit, _Status.kIterationLimit, _Status.kSolutionLimit),
    *(_Status.kInterrupt, _Status.kObjectiveBound, _Status.kObjectiveTarget, _Status.kUnknown),
)
# An estimate for each nonzero: HiGHS keeps the matrix by row and by column, before and after presolve.
_BYTES_PER_ENTRY = 250
# An estimate for each row and column: bounds, the basis, and the state of the branch and bound.
_BYTES_PER_LINE = 1200


def require_fit(search: Search, columns: float, rows: float, entries: float) -> None:
    """Decline, with its size, a MIP that would not fit. Call it with estimates, before building anything."""
    size = f"the model has {columns:,.0f} columns, {rows:,.0f} rows and {entries:,.0f} entries"
    require_memory(search, _BYTES_PER_ENTRY * entries + _BYTES_PER_LINE * (columns + rows), size)


@dataclass(frozen=True)
class Outcome:
    """`bound` is a bound on the model, which is one on the instance only if the model drops no plan."""

    optimal: bool = False
    infeasible: bool = False
    values: np.ndarray | None = None
    objective: float = math.inf
    bound: float = -math.inf


class Solver:
    """A model loaded into HiGHS, which can be changed and solved again. `options` are HiGHS's own."""

    def __init__(self, model: Model, **options: Any) -> None:
        self._highs = highspy.Highs()
        self.set_options(**({"output_flag": False, "mip_rel_gap": 0.0} | options))
        self.lower, self.upper, cost, integer = model.column_arrays()
        self.integer = integer.astype(bool)
        self._offset, self._sides = model.offset, model.row_arrays()
        matrix = model.matrix()
        sizes = (model.column_count, model.row_count, len(matrix.values))
        sense = (int(highspy.MatrixFormat.kColwise), int(highspy.ObjSense.kMinimize), model.offset)
        arrays = (cost, self.lower, self.upper, *self._sides, *matrix, integer.astype(np.int32))
        _checked(self._highs.passModel(*sizes, *sense, *arrays), "take the model")

    def set_options(self, **options: Any) -> None:
        for name, value in options.items():
            _checked(self._highs.setOptionValue(name, value), f"set {name} to {value!r}")

    def set_bounds(self, columns: ArrayLike, lower: ArrayLike, upper: ArrayLike) -> None:
        shape = np.shape(columns)
        which = np.asarray(columns, dtype=np.int32).ravel()
        self.lower[which], self.upper[which] = (np.broadcast_to(b, shape).ravel() for b in (lower, upper))
        changed = self._highs.changeColsBounds(len(which), which, self.lower[which], self.upper[which])
        _checked(changed, "change bounds")

    def set_integer(self, columns: ArrayLike, integer: bool) -> None:
        which = np.asarray(columns, dtype=np.int32).ravel()
        self.integer[which] = integer
        kinds = np.full(len(which), integer, dtype=np.uint8)
        _checked(self._highs.changeColsIntegrality(len(which), which, kinds), "change integrality")

    def add_columns(self, cost: np.ndarray, matrix: Matrix, upper: float = math.inf) -> None:
        """Continuous columns from 0 to `upper`. The next solve starts from the last basis."""
        count = len(cost)
        lowers, uppers = np.zeros(count), np.full(count, upper)
        starts, rows = matrix.starts[:count].astype(np.int32), matrix.rows.astype(np.int32)
        added = self._highs.addCols(count, cost, lowers, uppers, len(rows), starts, rows, matrix.values)
        _checked(added, "add columns")
        self.lower, self.upper = np.append(self.lower, lowers), np.append(self.upper, uppers)
        self.integer = np.append(self.integer, np.zeros(count, dtype=bool))

    def duals(self) -> np.ndarray:
        """The row duals of the last LP."""
        return np.array(self._highs.getSolution().row_dual)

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
        self._apply_budget(search)
        if start is not None:
            columns = np.arange(len(start), dtype=np.int32)
            _checked(self._highs.setSolution(len(start), columns, start.astype(float)), "take the start")
        outcome = self._run(search, on_solution, on_bound) if len(self.lower) else self._without_columns()
        if on_solution and outcome.values is not None:
            on_solution(outcome.values)
        if on_bound and math.isfinite(outcome.bound):
            on_bound(outcome.bound)
        return outcome

    def _apply_budget(self, search: Search) -> None:
        # An LP's limit is on the solver's time over all its solves, and a MIP's on this solve alone.
        spent = 0.0 if self.integer.any() else self._highs.getRunTime()
        self.set_options(
            threads=search.budget.threads,
            time_limit=spent + search.remaining(),
            random_seed=search.seed % 2**31,
            mip_max_nodes=min(search.budget.iterations or 2**31 - 1, 2**31 - 1),
        )

    def _run(
        self,
        search: Search,
        on_solution: Callable[[np.ndarray], object] | None,
        on_bound: Callable[[float], object] | None,
    ) -> Outcome:
        best_bound = -math.inf

        def improved(event: Any) -> None:
            if on_solution:
                on_solution(np.array(event.data_out.mip_solution))

        def polled(event: Any) -> None:
            nonlocal best_bound
            bound = event.data_out.mip_dual_bound
            if on_bound and math.isfinite(bound) and bound - 1e-5 * abs(bound) > best_bound:
                on_bound(best_bound := bound)
            event.interrupt(search.stopped())

        self._highs.cbMipImprovingSolution.subscribe(improved)
        self._highs.cbMipInterrupt.subscribe(polled)
        try:
            if self._highs.run() == highspy.HighsStatus.kError:
                # HiGHS keeps its pool of threads, and refuses to solve with another number. Anyone who
                # calls highspy can have made that pool, so we cannot know its size beforehand.
                self._highs.resetGlobalScheduler(True)
                self._highs.run()
        finally:
            self._highs.cbMipImprovingSolution.unsubscribe(improved)
            self._highs.cbMipInterrupt.unsubscribe(polled)
        return self._outcome()

    def _outcome(self) -> Outcome:
        status, info = self._highs.getModelStatus(), self._highs.getInfo()
        # Every model here is bounded below, so "unbounded or infeasible" is the latter.
        if status in (_Status.kInfeasible, _Status.kUnboundedOrInfeasible):
            return Outcome(infeasible=True, bound=math.inf)
        if status == _Status.kMemoryLimit:
            raise MemoryError("HiGHS ran out of memory")
        optimal = status == _Status.kOptimal
        if not optimal and status not in _CUT_SHORT:
            raise RuntimeError(f"HiGHS failed: {self._highs.modelStatusToString(status)}")
        found = optimal or info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
        objective = info.objective_function_value if found else math.inf
        values = np.array(self._highs.getSolution().col_value) if found else None
        bound = info.mip_dual_bound if self.integer.any() else objective if optimal else -math.inf
        return Outcome(optimal, False, values, objective, bound if math.isfinite(bound) else -math.inf)

    def _without_columns(self) -> Outcome:
        if (self._sides[0] > 0).any() or (self._sides[1] < 0).any():
            return Outcome(infeasible=True, bound=math.inf)
        return Outcome(True, False, np.empty(0), self._offset, self._offset)


def round_up(bound: float, unit: float = 1.0) -> float:
    """A solver's bound raised to the next multiple of `unit`, where every plan costs such a multiple."""
    steps = bound / unit
    return unit * math.ceil(steps - min(0.5, 1e-6 + 1e-7 * abs(steps))) if math.isfinite(bound) else bound


def _checked(status: Any, action: str) -> None:
    if status == highspy.HighsStatus.kError:
        raise RuntimeError(f"HiGHS could not {action}")
