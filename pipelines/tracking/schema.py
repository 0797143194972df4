"""Whether a database may be opened. MLflow migrates any that it opens, and an older server then fails."""

import shutil
import sqlite3
import uuid
from contextlib import closing, suppress
from functools import cache
from pathlib import Path

import mlflow
import platformdirs
import sqlalchemy
from mlflow.store.db import utils as migrations
from mlflow.store.tracking.sqlalchemy_store import SqlAlchemyStore

from pipelines.tracking.messages import Refusal
from pipelines.tracking.records import IDENTITY_TAGS
from pipelines.tracking.uri import DATABASE, own_database
from solvers.io.writing import atomic

# The artifact root of a server that was started with MLflow's defaults, and serves its artifacts itself.
SERVED = "mlflow-artifacts:/"

_head = cache(migrations._get_latest_schema_revision)


def require_usable(engine: sqlalchemy.Engine) -> None:
    """Refuse a database, unless it is empty or has just the schema of the installed MLflow."""
    if not sqlalchemy.inspect(engine).get_table_names() or _is_current(engine):
        return
    if not sqlalchemy.inspect(engine).has_table("experiments"):
        raise Refusal(
            "it holds tables that are not MLflow's, so it was left untouched. Give an empty database"
        )
    raise Refusal(
        f"its schema ({migrations._get_schema_version(engine) or 'unversioned'}) is not that of MLflow "
        f"{mlflow.__version__} ({_head()}). It was left untouched, since a migration could stop the server "
        "that uses it. Give that server's http:// address as --tracking-uri, or have its owner back it up "
        "and run `mlflow db upgrade`"
    )


def prepare_own(root: Path) -> None:
    """See that a results folder has a sound database of today's schema. A damaged one is kept beside it."""
    path = root / DATABASE
    if not _is_sound(path):
        create_sqlite(path)
        return
    engine = sqlalchemy.create_engine(own_database(root), poolclass=sqlalchemy.NullPool)
    if _is_current(engine):
        return
    if path.is_symlink() or not _holds_only_our_runs(path) or not _upgrade(path):
        raise Refusal(
            f"its schema is not that of MLflow {mlflow.__version__}, and it is newer or holds what Quaylab "
            "did not write, so it was left untouched. Move it away, and `quaylab sync` builds a new one"
        )


def create_sqlite(path: Path) -> None:
    for suffix in ("-journal", "-wal", "-shm"):
        Path(f"{path}{suffix}").unlink(missing_ok=True)
    # A kill halfway through MLflow's migrations would leave a database that it refuses ever after.
    with atomic(path) as temporary:
        shutil.copyfile(_empty_database(), temporary)


def _is_current(engine: sqlalchemy.Engine) -> bool:
    return migrations._get_schema_version(engine) == _head() and migrations._all_tables_exist(engine)


def _is_sound(path: Path) -> bool:
    if not (path.exists() and path.stat().st_size):
        return False
    try:
        with closing(sqlite3.connect(path)) as connection:
            connection.execute("select count(*) from sqlite_master")
    except sqlite3.OperationalError:
        raise  # Locked or unreadable, which is no damage.
    except sqlite3.DatabaseError:
        path.replace(path.with_name(f"{path.name}.damaged-{uuid.uuid4().hex[:6]}"))
        return False
    return True


def _holds_only_our_runs(path: Path) -> bool:
    """MLflow's own default store is also called mlflow.db, so the name alone does not make one ours."""
    marks = ", ".join("?" * len(IDENTITY_TAGS))
    counts = f"select count(*), (select count(distinct run_uuid) from tags where key in ({marks})) from runs"
    with closing(sqlite3.connect(path)) as connection, suppress(sqlite3.OperationalError):
        runs, ours = connection.execute(counts, IDENTITY_TAGS).fetchone()
        return 0 < ours == runs
    return False


def _upgrade(path: Path) -> bool:
    """Migrate a copy, so that a failure or a kill loses nothing. False if this MLflow knows no way."""
    from alembic.util import CommandError

    copy = Path(f"upgraded-{uuid.uuid4().hex}.db")
    shutil.copyfile(path, copy)
    try:
        migrations._upgrade_db(sqlalchemy.create_engine(f"sqlite:///{copy}", poolclass=sqlalchemy.NullPool))
    except CommandError:
        return False
    with atomic(path) as temporary:
        shutil.copyfile(copy, temporary)
    return True


def _empty_database() -> Path:
    """Making the schema takes seconds, so the user's cache keeps one for each version of MLflow."""
    cached = platformdirs.user_cache_path("quaylab") / f"empty-mlflow-{mlflow.__version__}.db"
    if cached.is_file():
        return cached
    made = Path(f"empty-{uuid.uuid4().hex}.db")
    SqlAlchemyStore(f"sqlite:///{made}", SERVED).engine.dispose()
    with suppress(OSError):
        cached.parent.mkdir(parents=True, exist_ok=True)
        with atomic(cached) as temporary:
            shutil.copyfile(made, temporary)
    return made
