"""Results folders with made-up objectives, mirrored by the real copier and read back."""

import json
import multiprocessing
import multiprocessing.forkserver
import os
import sqlite3
import tempfile
from collections import defaultdict
from contextlib import closing
from datetime import UTC, datetime
from functools import cache
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import patch

import yaml

import quaylab
from pipelines.campaign.expand import load_campaign
from pipelines.campaign.parcels import unpack_instance
from pipelines.store import parts
from pipelines.store.folder import Folder
from pipelines.store.instances import keep_instances
from pipelines.store.published import write_published
from pipelines.store.rows import columns_of, write_manifest
from pipelines.tracking import copier
from pipelines.tracking.messages import Begin, Done, Failed, Finish
from pipelines.tracking.uri import QUIET

BEST = "mine mu=10 sigma=2"
METHOD = """
import quaylab

class Params(quaylab.MethodParams):
    sigma: float = 1.0
    mu: int = 1

def mine(instance, params: Params, search): ...
"""


def grid(sigma=(0.5, 2), mu=(1, 10)):
    return {"method": "mine.py:mine", "grid": {"sigma": list(sigma), "mu": list(mu)}}


def bowl(run):
    """Least at sigma 2 and mu 10, where it is 100 times the instance's number of ships."""
    params = json.loads(run.config.params)
    return {"objective": run.item.size * (100 + 10 * abs(params["sigma"] - 2) + abs(params["mu"] - 10))}


def campaign(root, methods=None, result=bowl, ships=(4, 5), **content):
    """Store a campaign's missing runs without making them. Each has a real plan, and `result`'s columns."""
    (root / "mine.py").write_text(METHOD)
    source = {"generate": "berth", "grid": {"ships": list(ships)}, "set": {"slack": 100}}
    content = {"name": "c", "instances": [source], "methods": methods or [grid()], "seeds": 1} | content
    (root / "c.yaml").write_text(yaml.safe_dump(content))
    loaded, folder = load_campaign(root / "c.yaml"), Folder(root / "out")
    runs = list(loaded.runs())
    folder.describe(loaded.description(folder.root))
    keep_instances(folder, {item.id: item.packed for item in loaded.items})
    write_manifest(folder, runs)
    write_published(folder, loaded.published)
    stored = set(parts.read_all(folder).rows["run_id"].to_pylist())
    if rows := [_row(run) | result(run) for run in runs if run.id not in stored]:
        parts.append(folder, rows, parts.next_number(folder))
    return folder.root


def _row(run):
    berth = run.item.problem == "berth"
    plan = quaylab.solve(unpack_instance("berth", run.item.packed), "fcfs").solution if berth else None
    trace = {f"trace_{name}": [] for name in ("seconds", "objective", "bound")}
    made = {"status": "feasible", "seconds": 1.0, "details": "{}", "solution": json.dumps(plan)}
    return columns_of(run) | trace | made | {"finished_at": datetime.now(UTC), "host": "quay", "version": "1"}


@cache
def _forks():
    """Importing MLflow takes seconds, so each copier is forked from a process that has done so."""
    context = multiprocessing.get_context("forkserver")
    heavy = ["pipelines.tracking.stores", "pipelines.tracking.writer", "pipelines.report.sections.opening"]
    context.set_forkserver_preload([*heavy, "scipy.stats", "pytest", __name__])
    with patch.dict(os.environ, QUIET | {"OPENBLAS_NUM_THREADS": "1"}):
        multiprocessing.forkserver.ensure_running()
    return context


def _in_private(function, arguments, env):
    for name in [name for name in os.environ if name.startswith("DATABRICKS_")]:
        del os.environ[name]  # A developer's own workspace is never a target.
    os.environ.update(env)
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        function(*arguments)


def with_mlflow(function, *arguments, env=None, code=0):
    """Call a function in a process in which MLflow contacts nothing."""
    process = _forks().Process(target=_in_private, args=(function, arguments, env or {}))
    process.start()
    process.join()
    assert process.exitcode == code


def make_empty(path):
    from pipelines.tracking.schema import create_sqlite

    create_sqlite(path)


def _copy(begin, finish, answers):
    ours, theirs = multiprocessing.Pipe()
    ours.send(begin)
    ours.send(finish)
    told = []
    copier.copy(SimpleNamespace(recv=theirs.recv, poll=theirs.poll, send=told.append))
    answers.send(told[-1])


def attempt(out, uri=None, *, env=None, all_files=True):
    """The copier's last message."""
    ours, theirs = multiprocessing.Pipe()
    begin = Begin(Path(out).resolve(), Folder(out).description()["name"], uri)
    with_mlflow(_copy, begin, Finish(all_files), theirs, env=env)
    return ours.recv()


def sync(out, uri=None, **options):
    last = attempt(out, uri, **options)
    assert isinstance(last, Done), last
    return last


def refusal(out, uri=None, **options):
    last = attempt(out, uri, **options)
    assert isinstance(last, Failed), last
    assert last.refused, last
    return last.cause


def sql(database, statement, *values):
    with closing(sqlite3.connect(database)) as connection, connection:
        return connection.execute(statement, values).fetchall()


def runs_in(database, experiment):
    """By name, each run with its `id`, `status`, `artifacts`, `tags`, `params` and `metrics`."""
    found = defaultdict(dict)
    for table in ("tags", "params", "latest_metrics"):
        for run_id, key, value in sql(database, f"select run_uuid, key, value from {table}"):
            found[table, run_id][key] = value
    listed = (
        "select r.name, run_uuid, status, artifact_uri from runs r join experiments e using (experiment_id)"
    )
    rows = sql(database, f"{listed} where e.name = ?", experiment)
    runs = {
        name: SimpleNamespace(
            id=run_id,
            status=status,
            artifacts=artifacts,
            **{
                table.removeprefix("latest_"): found[table, run_id]
                for table in ("tags", "params", "latest_metrics")
            },
        )
        for name, run_id, status, artifacts in rows
    }
    assert len(runs) == len(rows), "two runs share a name"
    return runs


def files_of(out, run):
    return {path.name: path.read_bytes() for path in (out / "artifacts" / run.id / "artifacts").glob("*")}
