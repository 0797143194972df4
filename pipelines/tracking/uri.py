"""Where a mirror goes, and the settings under which MLflow contacts nothing else."""

import os
import re
from pathlib import Path

from pipelines.tracking.secrets import masked
from solvers.core.errors import InputError

DATABASE = "mlflow.db"
ARTIFACTS = "artifacts"

QUIET = {
    "MLFLOW_DISABLE_TELEMETRY": "true",
    "DO_NOT_TRACK": "true",
    "MLFLOW_MODEL_CATALOG_URI": "",
    "MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false",
    # By default a dead server stalls one call for a quarter of an hour. The mirror has its own retries.
    "MLFLOW_HTTP_REQUEST_MAX_RETRIES": "0",
    "MLFLOW_HTTP_REQUEST_TIMEOUT": "30",
    "MLFLOW_LOGGING_LEVEL": "WARNING",
    "MLFLOW_SUPPRESS_PRINTING_URL_TO_STDOUT": "true",
}

_DATABASES = ("sqlite", "postgresql", "postgres", "mysql", "mssql")
_SQLITE = re.compile(r"sqlite(?:\+pysqlite)?:///(.+)", re.DOTALL)
_SERVER = re.compile(r"https?://[^/]|databricks(://[^/]+)?$")
# The settings of a user's shell that name another store. MLflow would open it, and might migrate it.
_OTHER_STORE = re.compile(r"MLFLOW_\w*_URI")
# Those that describe a team's store, which a folder's own is not.
_TEAM = re.compile(r"MLFLOW_\w*(WORKSPACE|ARTIFACT|STATIC_PREFIX)\w*")


def resolve_uri(uri: str | None) -> str | None:
    """Check a tracking URI, and make a SQLite path absolute. None stands for the folder's own database."""
    if uri is None:
        return None
    if file := sqlite_file(uri):
        return f"sqlite:///{file.expanduser().absolute()}"
    if _SERVER.match(uri) or ("://" in uri and is_database(uri) and not uri.startswith("sqlite")):
        return uri
    expected = "http://HOST:PORT, sqlite:///FILE, postgresql://… or databricks"
    raise InputError(f"expected {expected}, got {masked(uri)!r}", "--tracking-uri")


def is_database(uri: str) -> bool:
    return uri.partition(":")[0].partition("+")[0] in _DATABASES


def sqlite_file(uri: str) -> Path | None:
    found = _SQLITE.fullmatch(uri)
    return Path(found[1]) if found else None


def is_own(uri: str, root: Path) -> bool:
    """Whether it names the database of the results folder `root`."""
    file = sqlite_file(uri)
    return file is not None and file.name == DATABASE and file.parent.resolve() == root.resolve()


def own_database(root: Path) -> str:
    """The URI of a folder's database, for a process whose working folder is private.

    It goes through a link, because a URI cannot hold every character that a path can.
    """
    link = Path("results")
    if not link.is_symlink():
        link.symlink_to(root)
    return f"sqlite:///{link}/{DATABASE}"


def forget_other_stores(*, own: bool) -> None:
    """In a process of ours, drop the user's settings that are about another store than the one to open."""
    for name in os.environ.keys() - QUIET.keys():
        if _OTHER_STORE.fullmatch(name) or (own and _TEAM.fullmatch(name)):
            del os.environ[name]
