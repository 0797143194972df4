"""The body of a Ray task: run a job in this worker's child process, and check what it reported."""

import pickle
from functools import lru_cache
from pathlib import Path

from pipelines.campaign.packing import unpack_bundle
from pipelines.campaign.parcels import unpack_instance
from pipelines.execution.checking import limited_check
from pipelines.execution.children import close_children, supervisor_for
from pipelines.execution.columns import result_columns
from pipelines.execution.messages import Finished, Job
from pipelines.execution.monitor import RunMonitor
from pipelines.execution.printed import judge_printed
from pipelines.execution.program import run_program
from pipelines.execution.scheduling import COUNTS_WAITING
from solvers.core.registry import get_problem
from solvers.core.result import Ending, Status, judge
from solvers.core.units import format_duration

# A method looks at its clock only between batches of work, so even a punctual one ends a little late.
_TOLERATED_SECONDS = 0.1
# The batches of a long run are longer too, so a share of the time limit is tolerated on top of that.
_TOLERATED_SHARE = 0.05
# A run that is paused on so many tries stops itself, or shares its machine by turns, and would never end.
_MOST_PAUSED_TRIES = 5


def execute(pickled_job: bytes, packed: bytes, bundle: bytes | None) -> Finished:
    """The job comes pickled, so that Ray need not import its class before the worker's build is checked."""
    job: Job = pickle.loads(pickled_job)
    monitor = _run_without_pause(job, packed, bundle)
    assert monitor.ending
    ending = monitor.ending.status.value if monitor.ending.status else _overrun(monitor)
    instance, problem = unpack_instance(job.problem, packed), get_problem(job.problem)
    with limited_check():
        if monitor.transcript:
            result = judge_printed(problem, instance, monitor)
        else:
            result = judge(problem, instance, job.method, monitor.record, monitor.ending)
    waited = monitor.waited if COUNTS_WAITING else None
    columns = result_columns(result, ending, monitor.peak, monitor.log, waited)
    return Finished(job.run_id, columns, monitor.out_of_memory)


def close_child() -> None:
    """End the warm children, if there are any."""
    close_children()


def _run_without_pause(job: Job, packed: bytes, bundle: bytes | None) -> RunMonitor:
    """A run that stood still while its clock went on says nothing of its method, so it is made again."""
    for tries in range(_MOST_PAUSED_TRIES):
        monitor = _run(job, packed, bundle)
        if not monitor.spoilt_by_pauses():
            monitor.record.notes += ["made again, since the machine slept or stopped it"] * (tries > 0)
            return monitor
    cause = f"the machine slept or its processes were stopped during each of {_MOST_PAUSED_TRIES} tries"
    return RunMonitor(job, ending=Ending(0.0, 0.0, Status.ERROR, cause))


def _run(job: Job, packed: bytes, bundle: bytes | None) -> RunMonitor:
    supervisor = supervisor_for(job)
    if job.command:
        return run_program(supervisor, job, packed, bundle, lambda other: _run(other, packed, bundle))
    return supervisor.run(job, packed, _bundle_folder(supervisor.scratch, job.bundle, bundle))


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
