"""An experiment in a database that we can reach ourselves, written hundreds of runs to a transaction.

MLflow's client takes three transactions for a run, which holds a campaign to some 40 runs a second. The
tables are no public part of MLflow, so pyproject.toml allows only the versions that are tested.
"""

import getpass
import secrets
import sys
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from typing import Any

from mlflow import MlflowClient
from mlflow.entities import ExperimentTag
from mlflow.store.tracking.dbmodels import models
from mlflow.store.tracking.sqlalchemy_store import SqlAlchemyStore
from sqlalchemy import bindparam, delete, insert, select, update

from pipelines.tracking.experiment import KIND, Copy, Experiment
from pipelines.tracking.records import IDENTITY_TAGS, MARK_TAGS, NAME_TAG, Record, Revision

EXPERIMENTS = models.SqlExperiment.__table__
RUNS = models.SqlRun.__table__
_TAGS = models.SqlTag.__table__
_PARAMS = models.SqlParam.__table__
_METRICS = models.SqlMetric.__table__
_LATEST = models.SqlLatestMetric.__table__
# The columns that we fill, in the order of our rows. Runs come first, since the others refer to them.
_COLUMNS = {
    RUNS: (
        *("run_uuid", "experiment_id", "name", "status", "start_time", "end_time", "user_id", "artifact_uri"),
        *("lifecycle_stage", "source_type", "source_name", "entry_point_name", "source_version"),
    ),
    **dict.fromkeys((_TAGS, _PARAMS), ("run_uuid", "key", "value")),
    **dict.fromkeys((_METRICS, _LATEST), ("run_uuid", "key", "value", "timestamp", "step", "is_nan")),
}

Rows = list[tuple[Any, ...]]


class DatabaseExperiment(Experiment):
    batch = 500

    def __init__(self, client: MlflowClient, tables: SqlAlchemyStore, name: str) -> None:
        self._tables, self._user = tables, "quaylab"
        with suppress(KeyError, OSError):
            self._user = getpass.getuser()
        super().__init__(client, name)

    def copies(self) -> Iterator[tuple[str, str, Copy]]:
        query = (
            select(RUNS.c.run_uuid, RUNS.c.status, _TAGS.c.key, _TAGS.c.value)
            .join(RUNS, RUNS.c.run_uuid == _TAGS.c.run_uuid)
            .where(RUNS.c.experiment_id == int(self.id), RUNS.c.lifecycle_stage == "active")
            .where(_TAGS.c.key.in_([*IDENTITY_TAGS, *MARK_TAGS]))
        )
        found: defaultdict[tuple[str, str], dict[str, str]] = defaultdict(dict)
        with self._tables.ManagedSessionMaker() as session:
            for run_id, status, key, value in session.connection().execute(query):
                found[run_id, status][sys.intern(key)] = value
        for (run_id, status), tags in found.items():
            yield from (
                (tag, tags[tag], Copy.of(run_id, status, tags)) for tag in IDENTITY_TAGS if tag in tags
            )

    def add(self, records: Sequence[Record]) -> list[str]:
        # Ids that start alike lie together in each index, so a transaction writes few of its pages.
        start = secrets.token_hex(2)
        ids = [start + secrets.token_hex(14) for _ in records]
        tables: dict[Any, Rows] = {table: [] for table in _COLUMNS}
        for run_id, record in zip(ids, records, strict=True):
            tables[RUNS].append(self._run_row(run_id, record))
            tables[_TAGS] += _text_rows(run_id, record.tags | {NAME_TAG: record.name})
            tables[_PARAMS] += _text_rows(run_id, record.params)
            points = [(run_id, *point, False) for point in record.points]
            tables[_METRICS] += points
            tables[_LATEST] += {point[1]: point for point in points}.values()
        with self._writing() as session:
            for table, rows in tables.items():
                _insert(session, table, rows)
        return ids

    def revise(self, revisions: Mapping[str, Revision], now: int) -> None:
        tags: Rows = []
        points: Rows = []
        for run_id, revision in revisions.items():
            tags += _text_rows(run_id, revision.marked_tags() | {NAME_TAG: revision.name})
            points += ((run_id, k, v, now, 0, False) for k, v in revision.metrics.items() if v is not None)
        tag_keys = {key for one in revisions.values() for key in one.tags} | {row[1] for row in tags}
        metric_keys = {key for one in revisions.values() for key in one.metrics}
        names = [{"id": run_id, "name": revision.name} for run_id, revision in revisions.items()]
        with self._writing() as session:
            session.execute(update(RUNS).where(RUNS.c.run_uuid == bindparam("id")), names)
            _replace(session, _TAGS, revisions, tag_keys, tags)
            for table in (_METRICS, _LATEST):
                _replace(session, table, revisions, metric_keys, points)

    def retag(self, tags: Mapping[str, Mapping[str, Any]]) -> None:
        rows = [row for run_id, own in tags.items() for row in _text_rows(run_id, own)]
        with self._writing() as session:
            _replace(session, _TAGS, tags, {row[1] for row in rows}, rows)

    def remove(self, run_id: str) -> None:
        with self._writing() as session:
            session.delete(session.get(models.SqlRun, run_id))

    def _create(self) -> str:
        return self._tables.create_experiment(self.name, tags=[ExperimentTag(*tag) for tag in KIND.items()])

    def _relocate(self, location: str) -> None:
        """Point the experiment and its runs to another place for artifacts."""
        own = int(self.id)
        with self._writing() as session:
            session.execute(
                update(RUNS)
                .where(RUNS.c.experiment_id == own)
                .values(artifact_uri=f"{location}/" + RUNS.c.run_uuid + "/artifacts")
            )
            session.execute(
                update(EXPERIMENTS)
                .where(EXPERIMENTS.c.experiment_id == own)
                .values(artifact_location=location)
            )
        self.artifacts = location

    @contextmanager
    def _writing(self) -> Iterator[Any]:
        """A transaction. Someone may delete the experiment while a campaign runs."""
        stage = select(EXPERIMENTS.c.lifecycle_stage).where(EXPERIMENTS.c.experiment_id == int(self.id))
        with self._tables.ManagedSessionMaker() as session:
            found = session.scalar(stage)
        self._require_active(found)
        with self._tables.ManagedSessionMaker(read_only=False) as session:
            yield session

    def _run_row(self, run_id: str, record: Record) -> tuple[Any, ...]:
        own = run_id, int(self.id), record.name, record.status, record.start, record.end, self._user
        return *own, f"{self.artifacts}/{run_id}/artifacts", "active", "UNKNOWN", "", "", ""


def _text_rows(run_id: str, texts: Mapping[str, str]) -> Rows:
    return [(run_id, key, value) for key, value in texts.items()]


def _insert(session: Any, table: Any, rows: Rows) -> None:
    if not rows:
        return
    columns, connection = _COLUMNS[table], session.connection()
    if connection.dialect.name == "sqlite":
        # SQLAlchemy's work on each row takes about as long as SQLite's.
        names, marks = ", ".join(f'"{name}"' for name in columns), ", ".join("?" * len(columns))
        connection.exec_driver_sql(f"insert into {table.name} ({names}) values ({marks})", rows)
    else:
        connection.execute(insert(table), [dict(zip(columns, row, strict=True)) for row in rows])


def _replace(session: Any, table: Any, run_ids: Iterable[str], keys: Iterable[str], rows: Rows) -> None:
    """Let `rows` be all that these runs have under these keys."""
    session.execute(delete(table).where(table.c.run_uuid.in_(list(run_ids)), table.c.key.in_(list(keys))))
    _insert(session, table, rows)
