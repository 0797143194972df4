"""The file `{solution}`, in which a program that is written for Quaylab gives its answer."""

import math
from dataclasses import replace
from pathlib import Path

from pipelines.execution.monitor import RunMonitor
from solvers.core.errors import InputError
from solvers.core.record import Event, Record
from solvers.core.result import Status
from solvers.io.documents import read_json


def collect_answer(monitor: RunMonitor, solution: Path) -> None:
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
        answer = {"solution": answer}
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
