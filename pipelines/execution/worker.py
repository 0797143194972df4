"""The body of a Ray task: run a job in this worker's child process, and check what it reported."""

import json
import math
import pickle
import shutil
import socket
import tempfile
from dataclasses import replace
from datetime import UTC, datetime
from functools import lru_cache
from pathlib import Path
from typing import Any

from pipelines.execution import program
from pipelines.execution.environment import environment
from pipelines.execution.job import Job, instance_text, unpack_bundle, unpack_instance
from pipelines.execution.supervisor import Supervisor, Watch
from solvers.core.errors import InputError
from solvers.core.record import TracePoint
from solvers.core.registry import get_problem
from solvers.core.result import Result, Status, judge
from solvers.core.units import format_duration
from solvers.core.version import VERSION

TRACE_POINTS = 400

_supervisor: Supervisor | None = None


def execute(pickled_job: bytes, packed: bytes, bundle: bytes | None) -> dict[str, Any]:
    global _supervisor
    job: Job = pickle.loads(pickled_job)
    if _supervisor is None or not _supervisor.suits(job):
        rest()
        _supervisor = Supervisor(job.budget.threads)

    if job.command:
        watch = _run_program(_supervisor, job, packed, bundle)
    else:
        watch = _supervisor.run(job, packed, _bundle_folder(_supervisor.scratch, job.bundle, bundle))
    assert watch.ending
    ending = watch.ending.status.value if watch.ending.status else _overrun(watch)
    instance = unpack_instance(job.problem, packed)
    result = judge(get_problem(job.problem), instance, job.method, watch.record, watch.ending)
    return outcome(result) | {"ending": ending, "peak_memory_mb": round(watch.peak / 2**20, 1) or None}


def rest() -> None:
    """End the warm child, if there is one."""
    global _supervisor
    if _supervisor is not None:
        _supervisor.close()
        _supervisor = None


def outcome(result: Result) -> dict[str, Any]:
    """A result as the columns of a stored row."""
    measured = ("objective", "bound", "seconds", "cpu_seconds", "time_to_best")
    trace = _thinned(result.trace)
    return {
        "status": result.status.value,
        "message": result.message and result.message.encode(errors="replace").decode(),
        **{name: getattr(result, name) for name in measured},
        "details": json.dumps(result.details),
        "solution": None if result.solution is None else json.dumps(result.solution, separators=(",", ":")),
        **{f"trace_{name}": [getattr(point, name) for point in trace] for name in TracePoint._fields},
        "host": socket.gethostname(),
        "version": VERSION,
        "environment": environment(),
        "finished_at": datetime.now(UTC),
    }


def _run_program(supervisor: Supervisor, job: Job, packed: bytes, bundle: bytes | None) -> Watch:
    assert job.command
    root = Path(tempfile.mkdtemp(dir=supervisor.scratch))
    try:
        (root / "work").mkdir()
        folder = unpack_bundle(bundle, root / "work") if bundle else root / "work"
        instance, solution = root / "instance.json", root / "solution.json"
        instance.write_bytes(instance_text(packed))
        limit = job.budget.time_limit
        values = json.loads(job.params) | {
            "instance": str(instance),
            "solution": str(solution),
            "seed": job.seed,
            "time_limit": f"{limit:.10g}",
            "iterations": job.budget.iterations,
            "threads": job.budget.threads,
        }
        filled = replace(job, command=tuple(program.fill(word, values) for word in job.command))
        watch = supervisor.run(filled, b"", folder)
        _collect_answer(watch, solution)
        return watch
    finally:
        shutil.rmtree(root, ignore_errors=True)


def _collect_answer(watch: Watch, solution: Path) -> None:
    assert watch.ending
    if not solution.is_file():
        watch.record.notes += [] if watch.ending.status else ["the program wrote no solution file"]
        return
    written = min(max(0.0, solution.stat().st_mtime - watch.started), watch.ending.seconds)
    try:
        program.read_answer(solution, watch.record, written)
    except InputError as error:
        # A program that was killed or crashed may have been halfway through the file.
        watch.record.notes.append(f"the solution file cannot be read: {InputError(error.cause, error.place)}")
        watch.ending = replace(watch.ending, status=watch.ending.status or Status.INVALID)


def _overrun(watch: Watch) -> str | None:
    assert watch.ending
    over = watch.ending.seconds - watch.job.budget.time_limit
    if over <= 0.1 + 0.05 * watch.job.budget.time_limit:
        return None
    watch.record.notes.append(f"ran {format_duration(over)} past its time limit")
    return "overrun"


def _bundle_folder(scratch: Path, key: str | None, bundle: bytes | None) -> Path:
    return scratch if key is None or bundle is None else _unpacked(scratch / key, bundle)


_unpacked = lru_cache(maxsize=16)(lambda root, bundle: unpack_bundle(bundle, root))


def _thinned(trace: list[TracePoint]) -> list[TracePoint]:
    """A long trace keeps its first plan, and the last point in each of equal steps of log time."""
    if len(trace) <= TRACE_POINTS:
        return trace
    first, last = (math.log(max(point.seconds, 1e-6)) for point in (trace[0], trace[-1]))
    scale = (TRACE_POINTS - 3) / max(last - first, 1e-9)
    steps = {int((math.log(max(point.seconds, 1e-6)) - first) * scale): at for at, point in enumerate(trace)}
    first_plan = next((at for at, point in enumerate(trace) if point.objective is not None), 0)
    return [trace[at] for at in sorted({0, first_plan, *steps.values()})]
