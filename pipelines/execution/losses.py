"""What becomes of a run whose task Ray loses. The machine's faults are never stored as the method's."""

import errno
from typing import Any, NamedTuple

from pipelines.execution.columns import result_columns
from pipelines.execution.messages import Aborted, Finished, Job
from solvers.core.result import Result, Status

# A worker may die by chance, with its node. One that dies on every try is taken to die of the run.
TRIES = 3
# Ray's errors hold whole tracebacks. A message for the terminal takes their end, which names the cause.
_ERROR_TAIL_CHARACTERS = 300
# A stored message has room for more of them, but is still one cell of a table.
_CAUSE_CHARACTERS = 2000


class Try(NamedTuple):
    """One task for a job. With `alone` it takes all the cores of a node, and so has its memory to itself.

    An `idle` try makes no run and only waits a moment, to see whether Ray kills that for memory too.
    """

    job: Job
    number: int = 1
    alone: bool = False
    idle: bool = False


def after_loss(lost: Try, error: Exception, known: Any) -> Try | Finished | Aborted:
    """The next try, the run's row, or the end of the campaign. `known` is `ray.exceptions`."""
    cause = getattr(error, "cause", None) or error
    if isinstance(cause, known.OutOfMemoryError):
        if lost.idle:
            return Aborted(
                "Ray kills every task, since a node is short of memory even with no run on it. Free some, or "
                f"raise RAY_memory_usage_threshold. Ray says: {str(cause).splitlines()[0]}"
            )
        return lost._replace(alone=True, idle=lost.alone)
    full = isinstance(cause, OSError) and cause.errno == errno.ENOSPC
    if not (full or isinstance(cause, known.LocalRayletDiedError | known.OutOfDiskError)):
        if lost.number < TRIES:
            return lost._replace(number=lost.number + 1)
        # A large result stays on its node until it is fetched, and a run cannot help losing it there.
        if not isinstance(cause, known.ObjectLostError):
            last = f"the last with {type(error).__name__}: {error}"
            return _failed(lost.job, Status.ERROR, f"its worker failed on each of {TRIES} tries, {last}")
    return Aborted(f"Ray or its disk failed: {type(error).__name__}: {str(error)[-_ERROR_TAIL_CHARACTERS:]}")


def too_large_for_a_node(job: Job) -> Finished:
    return _failed(job, Status.MEMORY, "killed by Ray as its node ran out of memory, also when it ran alone")


def _failed(job: Job, status: Status, cause: str) -> Finished:
    result = Result(job.problem, job.method, status, message=cause[:_CAUSE_CHARACTERS])
    return Finished(job.run_id, result_columns(result, status.value))
