"""Running a `command`: its files are laid out, its placeholders filled, and its answer read from a file."""

import json
import math
import shutil
import tempfile
from dataclasses import replace
from pathlib import Path

from pipelines.campaign import placeholders
from pipelines.campaign.packing import unpack_bundle
from pipelines.campaign.parcels import instance_text
from pipelines.execution.messages import Job
from pipelines.execution.monitor import RunMonitor
from pipelines.execution.supervisor import Supervisor
from solvers.core.errors import InputError
from solvers.core.record import Event, Record
from solvers.core.result import Status
from solvers.io.documents import read_json


def run_program(supervisor: Supervisor, job: Job, packed: bytes, bundle: bytes | None) -> RunMonitor:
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
        filled = replace(job, command=tuple(placeholders.fill(word, values) for word in job.command))
        monitor = supervisor.run(filled, b"", folder)
        _collect_answer(monitor, solution)
        return monitor
    finally:
        shutil.rmtree(root, ignore_errors=True)


def _collect_answer(monitor: RunMonitor, solution: Path) -> None:
    assert monitor.ending
    if not solution.is_file():
        monitor.record.notes += [] if monitor.ending.status else ["the program wrote no solution file"]
        return
    written = min(max(0.0, solution.stat().st_mtime - monitor.started), monitor.ending.seconds)
    try:
        _read_answer(solution, monitor.record, written)
    except InputError as error:
        # A program that was killed or crashed may have been halfway through the file.
        monitor.record.notes.append(
            f"the solution file cannot be read: {InputError(error.cause, error.place)}"
        )
        monitor.ending = replace(monitor.ending, status=monitor.ending.status or Status.INVALID)


def _read_answer(path: Path, record: Record, seconds: float) -> None:
    """The file holds a plan, or an object with any of `solution`, `bound`, `details` and `status`."""
    answer = read_json(path)
    if not isinstance(answer, dict):
        raise InputError("is not a JSON object")
    if ("solution" not in answer and set(answer) - {"bound", "details", "status"}) or not answer:
        answer = {"solution": answer}
    if isinstance(answer.get("details"), dict):
        record.details.update(answer["details"])
    if type(answer.get("bound")) in (int, float) and math.isfinite(answer["bound"]):
        record.apply(Event("bound", seconds, float(answer["bound"])))
    if answer.get("status") == "infeasible":
        record.apply(Event("infeasible", seconds, "the program reports that there is no plan"))
    if answer.get("solution") is not None:
        record.apply(Event("plan", seconds, (None, answer["solution"])))
