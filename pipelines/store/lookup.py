"""One stored run, with its instance and its plan."""

import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pyarrow.compute as pc

from pipelines.campaign.parcels import OriginalFile
from pipelines.store import parts
from pipelines.store.folder import Folder
from pipelines.store.instances import read_instances, read_original, stored_problem
from pipelines.store.pictures import pictures
from pipelines.store.schema import RESULTS
from pipelines.store.tables import current_runs
from solvers.core.display import result_html
from solvers.core.errors import InputError
from solvers.core.problem import InstanceForm, Problem
from solvers.core.record import TracePoint
from solvers.core.result import Result, Status


@dataclass(frozen=True)
class StoredRun:
    """`row` holds the run's columns of `results.parquet`.

    A folder holds no code, so for a user's own problem there is no `instance`, and `problem` has only its
    facts. There is then the instance's original `file`, and for a best plan its `picture`.
    """

    row: dict[str, Any]
    instance: InstanceForm | None = field(repr=False)
    result: Result
    problem: Problem = field(repr=False)
    file: OriginalFile | None = field(default=None, repr=False)
    picture: Path | None = field(default=None, repr=False)

    def _repr_html_(self) -> str:
        # Only a problem that comes with Quaylab draws here, since opening a folder runs no user's code.
        drawn = None if self.instance is None else (self.problem, self.instance)
        labels = {name: self.row[name] for name in ("run_id", "instance", "config", "seed")}
        return result_html(self.result, drawn, labels, self.picture)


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
        **{name: row[name] for name in ("problem", "method", "objective", "bound", "message", "sense")},
        **{name: row[name] for name in ("seconds", "cpu_seconds", "time_to_best")},
        status=Status(row["status"]),
        details=json.loads(row["details"]),
        solution=None if plan is None else json.loads(plan),
        trace=[TracePoint(*point) for point in trace],
    )
    columns = {name: row[name] for name in RESULTS.names}
    problem = stored_problem([folder], row["problem"]) or Problem.without_code(row["problem"], row["sense"])
    if problem.code.checks:
        return StoredRun(columns, problem.instance(data), result, problem)
    file, picture = read_original(folder, row["instance_id"]), pictures([folder]).get(row["run_id"])
    return StoredRun(columns, None, result, problem, file, picture)
