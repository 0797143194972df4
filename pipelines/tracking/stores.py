"""Opening the store that a tracking address names: a server, Databricks, a shared database or our own."""

import os
import re
from collections.abc import Callable
from functools import partial
from importlib.util import find_spec

import mlflow
import sqlalchemy
from mlflow import MlflowClient
from mlflow.store.db.utils import create_sqlalchemy_engine
from mlflow.store.tracking.sqlalchemy_store import SqlAlchemyStore

from pipelines.store.folder import Folder
from pipelines.tracking import schema
from pipelines.tracking.experiment import Experiment, is_local
from pipelines.tracking.locations import OwnExperiment, SharedExperiment
from pipelines.tracking.messages import Refusal
from pipelines.tracking.secrets import with_escaped_password
from pipelines.tracking.uri import ARTIFACTS, is_database, own_database, sqlite_file

Store = Callable[[str], Experiment]
"""It gives the experiment of a name, which it makes if there is none."""

_DEFAULT_WORKSPACE = "default"
# Seconds. Without it, PostgreSQL's client waits for a silent host for minutes.
_CONNECT_SECONDS = "30"


def open_store(folder: Folder, uri: str | None) -> Store:
    """Open a store, in a process whose working folder is private.

    Raises:
        Refusal: Using it would harm what is someone else's, or takes something that the user must give.
    """
    if uri is None:
        schema.prepare_own(folder.root)
        uri = own_database(folder.root)
        tables = SqlAlchemyStore(uri, schema.SERVED)
        return partial(OwnExperiment, _client(uri), tables, folder / ARTIFACTS)
    uri = with_escaped_password(uri)
    if is_database(uri):
        uri = _with_driver(uri)
        tables = _shared_tables(uri)
        return partial(SharedExperiment, _client(uri), tables)
    client = _client(uri)
    if uri.startswith("databricks"):
        return lambda name: Experiment(client, name if name.startswith("/") else f"{_home(uri)}/{name}")
    return partial(Experiment, client)


def _client(uri: str) -> MlflowClient:
    mlflow.set_tracking_uri(uri)
    return MlflowClient(uri, registry_uri=uri)


def _with_driver(uri: str) -> str:
    """Which driver `postgresql://` means depends on SQLAlchemy's version, so we name one that is there."""
    if not (plain := re.match(r"postgres(ql)?(?=://)", uri)):
        return uri
    driver = "psycopg" if find_spec("psycopg") and not find_spec("psycopg2") else "psycopg2"
    return f"postgresql+{driver}{uri[plain.end() :]}"


def _shared_tables(uri: str) -> SqlAlchemyStore:
    os.environ.setdefault("PGCONNECT_TIMEOUT", _CONNECT_SECONDS)
    if (file := sqlite_file(uri)) and not file.exists():
        file.parent.mkdir(parents=True, exist_ok=True)
        schema.create_sqlite(file)
    try:
        engine = create_sqlalchemy_engine(uri)
    except ImportError as error:
        package = "'quaylab[postgres]'" if error.name == "psycopg2" else error.name
        raise Refusal(f"its driver is missing. Run `pip install {package}`") from None
    try:
        schema.require_usable(engine)
        with engine.connect() as connection:
            root, workspaces = _layout(connection)
    finally:
        engine.dispose()
    if len(workspaces) == 1 and not os.environ.get("MLFLOW_WORKSPACE"):
        os.environ["MLFLOW_ENABLE_WORKSPACES"] = "false"
        return SqlAlchemyStore(uri, root)
    from mlflow.store.tracking.sqlalchemy_workspace_store import WorkspaceAwareSqlAlchemyStore

    if (chosen := os.environ.get("MLFLOW_WORKSPACE") or _DEFAULT_WORKSPACE) not in workspaces:
        raise Refusal(f"it has no workspace {chosen!r}. Set MLFLOW_WORKSPACE to one that it has")
    os.environ.update(MLFLOW_ENABLE_WORKSPACES="true", MLFLOW_WORKSPACE=chosen)
    return WorkspaceAwareSqlAlchemyStore(uri, root)


def _layout(connection: sqlalchemy.Connection) -> tuple[str, set[str]]:
    """The root for new experiments' artifacts, and the names of the workspaces.

    A server's root is not stored, but shows in the location that it gave to the default experiment. A path on
    one machine would open for nobody else, so the server's own artifact service stands in for it.
    """
    if not sqlalchemy.inspect(connection).has_table("experiments"):
        return schema.SERVED, {_DEFAULT_WORKSPACE}
    first = connection.scalar(
        sqlalchemy.text("select artifact_location from experiments where experiment_id = 0")
    )
    root = re.sub(r"(workspaces/default/)?0$", "", first or "")
    names = sqlalchemy.text("select workspace from experiments union select name from workspaces")
    return schema.SERVED if is_local(root) else root, {_DEFAULT_WORKSPACE, *connection.scalars(names)}


def _home(uri: str) -> str:
    """On Databricks an experiment's name is a path, and the user's own folder is the place that is theirs."""
    from mlflow.utils.databricks_utils import get_databricks_host_creds
    from mlflow.utils.rest_utils import http_request_safe

    answer = http_request_safe(get_databricks_host_creds(uri), "/api/2.0/preview/scim/v2/Me", "GET")
    return f"/Users/{answer.json()['userName']}"
