"""A run's result as the columns of a stored row."""

import json
import math
import socket
from datetime import UTC, datetime

from pipelines.execution.environment import environment
from pipelines.execution.messages import ResultColumns
from solvers.core.record import TracePoint
from solvers.core.result import Result
from solvers.core.version import VERSION

# About as many points as a figure can show, and few enough that 100,000 traces fit in memory.
TRACE_POINTS = 400


def result_columns(
    result: Result,
    ending: str | None = None,
    peak_memory: int = 0,
    log: str = "",
    waited: float | None = None,
) -> ResultColumns:
    """`peak_memory` is in bytes, and 0 where it is not known."""
    trace = _thinned(result.trace)
    return ResultColumns(
        status=result.status.value,
        message=result.message and result.message.encode(errors="replace").decode(),
        ending=ending,
        objective=result.objective,
        bound=result.bound,
        seconds=result.seconds,
        cpu_seconds=result.cpu_seconds,
        waited_seconds=waited,
        time_to_best=result.time_to_best,
        peak_memory_mb=round(peak_memory / 2**20, 1) or None,
        details=json.dumps(result.details),
        solution=None if result.solution is None else json.dumps(result.solution, separators=(",", ":")),
        log=log or None,
        trace_seconds=[point.seconds for point in trace],
        trace_objective=[point.objective for point in trace],
        trace_bound=[point.bound for point in trace],
        host=socket.gethostname(),
        version=VERSION,
        environment=environment(),
        finished_at=datetime.now(UTC),
    )


def _thinned(trace: list[TracePoint]) -> list[TracePoint]:
    """A long trace keeps its first plan, and the last point in each of equal steps of log time."""
    if len(trace) <= TRACE_POINTS:
        return trace
    first, last = (math.log(max(point.seconds, 1e-6)) for point in (trace[0], trace[-1]))
    scale = (TRACE_POINTS - 3) / max(last - first, 1e-9)
    steps = {int((math.log(max(point.seconds, 1e-6)) - first) * scale): at for at, point in enumerate(trace)}
    first_plan = next((at for at, point in enumerate(trace) if point.objective is not None), 0)
    return [trace[at] for at in sorted({0, first_plan, *steps.values()})]
