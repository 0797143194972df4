"""One model within highspy, in this process: every call that we make of it, with its status checked."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import highspy
import numpy as np

from solvers.engines.linear import Model

_Status = highspy.HighsModelStatus
_CUT_SHORT = (
    *(_Status.kTimeLimit, _Status.kIterationLimit, _Status.kSolutionLimit),
    *(_Status.kInterrupt, _Status.kObjectiveBound, _Status.kObjectiveTarget, _Status.kUnknown),
)


@dataclass(frozen=True)
class Outcome:
    """`bound` is a bound on the model, which is one on the instance only if the model drops no plan."""

    optimal: bool = False
    infeasible: bool = False
    values: np.ndarray | None = None
    objective: float = math.inf
    bound: float = -math.inf


class Request(NamedTuple):
    """One solve. `start` gives every variable."""

    is_mip: bool
    seconds: float
    start: np.ndarray | None


class Callbacks(NamedTuple):
    """`improved` hears each incumbent and its objective. `polled` the bound, and says whether to stop."""

    improved: Callable[[np.ndarray, float], object]
    polled: Callable[[float], bool]


class Session:
    def __init__(self) -> None:
        self._highs = highspy.Highs()

    def load(self, model: Model) -> None:
        lower, upper, cost, integer = model.column_arrays()
        matrix = model.matrix()
        sizes = (model.column_count, model.row_count, len(matrix.values))
        sense = (int(highspy.MatrixFormat.kColwise), int(highspy.ObjSense.kMinimize), model.offset)
        arrays = (cost, lower, upper, *model.row_arrays(), *matrix, integer.astype(np.int32))
        self.change("take the model", "passModel", *sizes, *sense, *arrays)

    def change(self, action: str, call: str, *arguments: Any) -> None:
        """Make one of highspy's calls. `action` names it in the error."""
        if getattr(self._highs, call)(*arguments) == highspy.HighsStatus.kError:
            raise RuntimeError(f"HiGHS could not {action}")

    def duals(self) -> np.ndarray:
        return np.array(self._highs.getSolution().row_dual)

    def solve(self, request: Request, callbacks: Callbacks) -> Outcome:
        # An LP's limit is on the solver's time over all its solves, and a MIP's on this solve alone.
        spent = 0.0 if request.is_mip else self._highs.getRunTime()
        self.change("set its time limit", "setOptionValue", "time_limit", spent + request.seconds)
        if (start := request.start) is not None:
            columns = np.arange(len(start), dtype=np.int32)
            self.change("take the start", "setSolution", len(start), columns, start.astype(float))

        def improved(event: Any) -> None:
            callbacks.improved(np.array(event.data_out.mip_solution), event.data_out.objective_function_value)

        def polled(event: Any) -> None:
            event.interrupt(callbacks.polled(event.data_out.mip_dual_bound))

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
        return self._outcome(request.is_mip)

    def _outcome(self, is_mip: bool) -> Outcome:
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
        bound = info.mip_dual_bound if is_mip else objective if optimal else -math.inf
        return Outcome(optimal, False, values, objective, bound if math.isfinite(bound) else -math.inf)
