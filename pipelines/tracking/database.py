"""An experiment in a database that we can reach ourselves, written hundreds of runs to a transaction.

MLflow's client takes three transactions for a run, which holds a campaign to some 40 runs a second.
"""

import getpass
import shutil
import sqlite3
import uuid
from collections.abc import Iterator, Sequence
from contextlib import closing, suppress
from pathlib import Path
from typing import Any

import mlflow
import platformdirs
from mlflow.store.tracking.dbmodels.models import SqlLatestMetric, SqlMetric, SqlParam, SqlRun, SqlTag
from mlflow.store.tracking.sqlalchemy_store import SqlAlchemyStore
from sqlalchemy import insert, select

from pipelines.tracking.experiment import Copy, Experiment
from pipelines.tracking.records import GROUP_TAG, RUN_TAG, STAMP_TAG, Record
from solvers.io.writing import atomic


class DatabaseExperiment(Experiment):
    batch = 500

    def __init__(self, uri: str, name: str, artifacts: str) -> None:
        super().__init__(uri, name, artifacts)
        self._store = SqlAlchemyStore(uri, artifacts)
        self._user = "quaylab"
        with suppress(KeyError, OSError):
            self._user = getpass.getuser()

    def copies(self) -> Iterator[tuple[str, str, Copy]]:
        query = (
            select(SqlTag.key, SqlTag.value, SqlRun.run_uuid, SqlRun.status)
            .join(SqlRun, SqlRun.run_uuid == SqlTag.run_uuid)
            .where(SqlRun.experiment_id == int(self.id), SqlRun.lifecycle_stage == "active")
            .where(SqlTag.key.in_([RUN_TAG, GROUP_TAG, STAMP_TAG]))
        )
        with self._store.ManagedSessionMaker() as session:
            rows = session.execute(query).all()
        stamps = {run_id: value for tag, value, run_id, _ in rows if tag == STAMP_TAG}
        for tag, value, run_id, status in rows:
            if tag != STAMP_TAG:
                yield tag, value, Copy(run_id, stamps.get(run_id, ""), status != "RUNNING")

    def add(self, records: Sequence[Record]) -> list[str]:
        ids = [uuid.uuid4().hex for _ in records]
        tables: dict[Any, list[dict[str, Any]]] = {
            table: [] for table in (SqlRun, SqlTag, SqlParam, SqlMetric, SqlLatestMetric)
        }
        for run_id, record in zip(ids, records, strict=True):
            tables[SqlRun].append(self._run_row(run_id, record))
            tags = record.tags | {"mlflow.runName": record.name}
            for table, texts in ((SqlTag, tags), (SqlParam, record.params)):
                tables[table] += ({"run_uuid": run_id, "key": k, "value": v} for k, v in texts.items())
            points = [point._asdict() | {"run_uuid": run_id, "is_nan": False} for point in record.points]
            tables[SqlMetric] += points
            tables[SqlLatestMetric] += {point["key"]: point for point in points}.values()
        with self._store.ManagedSessionMaker(read_only=False) as session:
            for table, rows in tables.items():
                if rows:
                    session.execute(insert(table.__table__), rows)
        return ids

    def remove(self, run_id: str) -> None:
        with self._store.ManagedSessionMaker(read_only=False) as session:
            session.delete(session.get(SqlRun, run_id))

    def _run_row(self, run_id: str, record: Record) -> dict[str, Any]:
        return {
            "run_uuid": run_id,
            "experiment_id": int(self.id),
            "name": record.name,
            "status": record.status,
            "start_time": record.start,
            "end_time": record.end,
            "user_id": self._user,
            "artifact_uri": f"{self.artifacts}/{run_id}/artifacts",
            "source_type": "UNKNOWN",
            **dict.fromkeys(("source_name", "entry_point_name", "source_version"), ""),
        }


def prepare_sqlite(path: Path) -> None:
    """See that there is a sound database at `path`. A damaged one is kept beside it, under another name."""
    if path.exists() and path.stat().st_size:
        try:
            with closing(sqlite3.connect(path)) as connection:
                connection.execute("select count(*) from sqlite_master")
            return
        except sqlite3.OperationalError:
            raise  # Locked or unreadable, which is no damage.
        except sqlite3.DatabaseError:
            path.replace(path.with_name(f"{path.name}.damaged-{uuid.uuid4().hex[:6]}"))
    for suffix in ("-journal", "-wal", "-shm"):
        Path(f"{path}{suffix}").unlink(missing_ok=True)
    # A kill halfway through MLflow's migrations would leave a database that it refuses ever after.
    with atomic(path) as temporary:
        shutil.copyfile(_empty_database(), temporary)


def _empty_database() -> Path:
    """Making the schema takes seconds, so the user's cache keeps one for each version of MLflow."""
    cached = platformdirs.user_cache_path("quaylab") / f"empty-mlflow-{mlflow.__version__}.db"
    if cached.is_file():
        return cached
    made = Path(f"empty-{uuid.uuid4().hex}.db")
    SqlAlchemyStore(f"sqlite:///{made}", "mlflow-artifacts:/").engine.dispose()
    with suppress(OSError):
        cached.parent.mkdir(parents=True, exist_ok=True)
        with atomic(cached) as temporary:
            shutil.copyfile(made, temporary)
    return made
