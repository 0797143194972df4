"""A user's MIP, solved by HiGHS in the problem's sense, with each plan and bound fed to the search."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import highspy
import numpy as np
from numpy.typing import ArrayLike

from solvers.core.errors import InputError
from solvers.core.search import Search
from solvers.core.sense import sign
from solvers.engines.highs import Solver, round_up
from solvers.engines.linear import Model


class _Arrays(NamedTuple):
    """`entries` are the matrix's rows, columns and values."""

    lower: np.ndarray
    upper: np.ndarray
    cost: np.ndarray
    integer: np.ndarray
    offset: float
    sides: np.ndarray
    entries: tuple[np.ndarray, np.ndarray, np.ndarray]

    def model(self, factor: float) -> Model:
        """With the objective multiplied by `factor`."""
        model = Model()
        model.offset = factor * self.offset
        model.variables(
            len(self.cost), lower=self.lower, upper=self.upper, cost=factor * self.cost, integer=self.integer
        )
        model.sparse_rows(self.sides.shape[1], *self.entries, lower=self.sides[0], upper=self.sides[1])
        return model


def solve_mip(
    model: Any,
    search: Search,
    plan: Callable[[np.ndarray], Any],
    *,
    start: ArrayLike | None = None,
    exact: bool = True,
    **options: Any,
) -> None:
    """Solve a model with HiGHS, within the search's time, threads, seed and iterations, which are nodes.

    Each incumbent is checked and offered as it is found, and each better bound is reported.

    Args:
        model: A `Model`, or a `highspy.Highs` that holds one. Its objective is the problem's, with its own
            sign, and is maximised if the problem is.
        search: The method's third argument.
        plan: Makes a solution of the array of all variables' values, in which integer ones are rounded.
        start: The value of every variable in a solution to start from.
        exact: False for a model that leaves plans out, whose bounds say nothing of the instance.
        **options: HiGHS's own, such as `presolve="off"`.

    Raises:
        InputError: The model is unbounded, or its sense is not the problem's.
    """
    arrays = _of_model(model) if isinstance(model, Model) else _of_highs(model, search)
    factor, integer = sign(search.sense), arrays.integer.astype(bool)
    costed = arrays.cost != 0
    is_whole = integer[costed].all() and not (arrays.cost % 1).any() and not arrays.offset % 1
    failures: list[BaseException] = []

    def on_solution(values: np.ndarray) -> None:
        try:
            search.offer(plan(np.where(integer, values.round() + 0.0, values)))
        except BaseException as error:  # It must not pass through HiGHS, so the solve is ended first.
            failures.append(error)
            search.reserve = math.inf

    def on_bound(bound: float) -> None:
        search.bound(factor * (round_up(bound) if is_whole else bound) + 0.0)

    reserve, first = search.reserve, None if start is None else np.asarray(start, float)
    solver = Solver(arrays.model(factor), **options)
    outcome = solver.solve(search, start=first, on_solution=on_solution, on_bound=on_bound if exact else None)
    search.reserve = reserve
    if failures:
        raise failures[0]
    if outcome.infeasible and _has_no_solution(arrays, search) and exact:
        search.infeasible("HiGHS proved that the model has no solution")
    # The checker's sum and HiGHS's may differ by HiGHS's tolerances, which must not cost the proof.
    if exact and outcome.optimal and math.isclose(factor * outcome.bound, search.objective, rel_tol=1e-6):
        search.bound(search.objective)


def _has_no_solution(arrays: _Arrays, search: Search) -> bool:
    """HiGHS may say only "unbounded or infeasible". With no objective, a model cannot be the first."""
    if np.isfinite(np.concatenate([arrays.lower, arrays.upper])[np.tile(arrays.cost != 0, 2)]).all():
        return True
    outcome = Solver(arrays.model(0.0)).solve(search)
    if outcome.values is not None:
        raise InputError("the model is unbounded")
    return outcome.infeasible


def _of_model(model: Model) -> _Arrays:
    matrix, (lower, upper, cost, integer) = model.matrix(), model.column_arrays()
    entries = matrix.rows, _lines(matrix.starts), matrix.values
    return _Arrays(lower, upper, cost, integer, model.offset, model.row_arrays(), entries)


def _of_highs(highs: Any, search: Search) -> _Arrays:
    if not isinstance(highs, highspy.Highs):
        raise InputError(f"expected a quaylab.engines.Model or a highspy.Highs, got {highs!r:.60}")
    lp, kinds = highs.getLp(), highspy.HighsVarType
    if (lp.sense_ == highspy.ObjSense.kMaximize) != (search.sense == "max"):
        raise InputError(f"the problem's sense is {search.sense}, and the model's is not")
    if highs.getHessianNumNz() or not set(lp.integrality_) <= {kinds.kContinuous, kinds.kInteger}:
        raise InputError("the model must be linear, with continuous and integer variables only")
    matrix = lp.a_matrix_
    lines, others = _lines(np.array(matrix.start_)), np.array(matrix.index_, np.int64)
    rows, columns = (others, lines) if matrix.format_ == highspy.MatrixFormat.kColwise else (lines, others)
    integer = np.array([kind == kinds.kInteger for kind in lp.integrality_] or [False] * lp.num_col_)
    lower, upper, cost = (np.array(part) for part in (lp.col_lower_, lp.col_upper_, lp.col_cost_))
    sides, entries = np.array([lp.row_lower_, lp.row_upper_]), (rows, columns, np.array(matrix.value_))
    return _Arrays(lower, upper, cost, integer, lp.offset_, sides, entries)


def _lines(starts: np.ndarray) -> np.ndarray:
    """For each entry of a compressed matrix, the column or row that it is listed under."""
    return np.repeat(np.arange(len(starts) - 1), np.diff(starts))
