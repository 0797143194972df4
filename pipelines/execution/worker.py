"""The body of a Ray task: run a job in this worker's child process, and check what it reported."""

import pickle
from functools import lru_cache
from pathlib import Path

from pipelines.campaign.packing import unpack_bundle
from pipelines.campaign.parcels import lay_out_problems_in, unpack_instance
from pipelines.execution.columns import result_columns
from pipelines.execution.messages import Finished, Job
from pipelines.execution.monitor import RunMonitor
from pipelines.execution.program import run_program
from pipelines.execution.supervisor import Supervisor
from solvers.core.registry import get_problem
from solvers.core.result import judge
from solvers.core.units import format_duration

# A method looks at its clock only between batches of work, so even a punctual one ends a little late.
_TOLERATED_SECONDS = 0.1
# The batches of a long run are longer too, so a share of the time limit is tolerated on top of that.
_TOLERATED_SHARE = 0.05

_supervisor: Supervisor | None = None


def execute(pickled_job: bytes, packed: bytes, bundle: bytes | None) -> Finished:
    """The job comes pickled, so that Ray need not import its class before the worker's build is checked."""
    global _supervisor
    job: Job = pickle.loads(pickled_job)
    if _supervisor is None or not _supervisor.suits(job):
        close_child()
        _supervisor = Supervisor(job.budget.threads)
        lay_out_problems_in(_supervisor.scratch)

    if job.command:
        monitor = run_program(_supervisor, job, packed, bundle)
    else:
        monitor = _supervisor.run(job, packed, _bundle_folder(_supervisor.scratch, job.bundle, bundle))
    assert monitor.ending
    ending = monitor.ending.status.value if monitor.ending.status else _overrun(monitor)
    instance = unpack_instance(job.problem, packed)
    result = judge(get_problem(job.problem), instance, job.method, monitor.record, monitor.ending)
    return Finished(job.run_id, result_columns(result, ending, monitor.peak, monitor.log))


def close_child() -> None:
    """End the warm child, if there is one."""
    global _supervisor
    if _supervisor is not None:
        _supervisor.close()
        _supervisor = None


def _overrun(monitor: RunMonitor) -> str | None:
    assert monitor.ending
    over = monitor.ending.seconds - monitor.job.budget.time_limit
    if over <= _TOLERATED_SECONDS + _TOLERATED_SHARE * monitor.job.budget.time_limit:
        return None
    monitor.record.notes.append(f"ran {format_duration(over)} past its time limit")
    return "overrun"


def _bundle_folder(scratch: Path, key: str | None, bundle: bytes | None) -> Path:
    return scratch if key is None or bundle is None else _unpacked(scratch / key, bundle)


_unpacked = lru_cache(maxsize=16)(lambda root, bundle: unpack_bundle(bundle, root))
