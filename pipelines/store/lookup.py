"""One stored run, with its instance and its plan."""

import json
from dataclasses import dataclass, field
from typing import Any

import pyarrow.compute as pc

from pipelines.store import parts
from pipelines.store.folder import Folder
from pipelines.store.instances import read_instances
from pipelines.store.schema import RESULTS
from pipelines.store.tables import current_runs
from solvers.core.display import result_html
from solvers.core.errors import InputError
from solvers.core.problem import InstanceForm
from solvers.core.record import TracePoint
from solvers.core.registry import get_problem, problems
from solvers.core.result import Result, Status


@dataclass(frozen=True)
class StoredRun:
    """`row` holds the run's columns of `results.parquet`."""

    row: dict[str, Any]
    instance: InstanceForm = field(repr=False)
    result: Result

    def _repr_html_(self) -> str:
        # Only a problem that comes with Quaylab draws here, since opening a folder runs no user's code.
        problem = problems().get(self.result.problem)
        labels = {name: self.row[name] for name in ("run_id", "instance", "config", "seed")}
        return result_html(self.result, problem and (problem, self.instance), labels)


def find_row(folder: Folder, run_id: str) -> parts.Row:
    """The start of an id serves, if no other run's starts so. Runs that left the campaign are found too."""
    folder.description()
    for read in (lambda: current_runs(folder).distinct(), lambda: parts.read_all(folder).latest()):
        rows = read()
        if len(found := rows.filter(pc.starts_with(rows["run_id"], run_id))):
            break
    if len(found) != 1:
        cause = f"{len(found):,} runs have ids that start with" if len(found) else "no run has the id"
        raise InputError(f"{cause} {run_id!r}; `quaylab list` shows the ids", file=folder.root)
    return dict(found.to_pylist()[0])


def find_run(folder: Folder, run_id: str) -> StoredRun:
    row = find_row(folder, run_id)
    data = read_instances(folder, [row["instance_id"]]).get(row["instance_id"])
    if data is None:
        cause = f"lacks {row['instance']}; running the campaign again restores it"
        raise InputError(cause, file=folder / "instances.parquet")
    plan = parts.read_plans(folder, row["part"], [row["run_id"]]).get(row["run_id"])
    trace = zip(*(row[f"trace_{name}"] for name in TracePoint._fields), strict=True)
    result = Result(
        **{name: row[name] for name in ("problem", "method", "objective", "bound", "message")},
        **{name: row[name] for name in ("seconds", "cpu_seconds", "time_to_best")},
        status=Status(row["status"]),
        details=json.loads(row["details"]),
        solution=None if plan is None else json.loads(plan),
        trace=[TracePoint(*point) for point in trace],
    )
    columns = {name: row[name] for name in RESULTS.names}
    return StoredRun(columns, get_problem(row["problem"]).instance(data), result)
