"""Where a mirror goes, and the settings under which MLflow contacts nothing else."""

import re
from pathlib import Path

from solvers.core.errors import InputError

DATABASE = "mlflow.db"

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

_DATABASES = ("sqlite", "postgresql", "mysql", "mssql")


def resolve_uri(uri: str | None) -> str | None:
    """Check a tracking URI, and make a SQLite path absolute. None stands for the folder's own database."""
    if uri is None:
        return None
    if "://" not in uri or not (is_database(uri) or re.match(r"https?://[^/]", uri)):
        expected = "http://HOST:PORT, sqlite:///FILE or postgresql://…"
        raise InputError(f"expected {expected}, got {without_secrets(uri)!r}", "--tracking-uri")
    if uri.startswith("sqlite:///"):
        return f"sqlite:///{Path(uri.removeprefix('sqlite:///')).absolute()}"
    return uri


def is_database(uri: str) -> bool:
    return uri.partition(":")[0].partition("+")[0] in _DATABASES


def without_secrets(text: str) -> str:
    return re.sub(r"(://[^/:@\s]*):[^\s]*@", r"\1:***@", text)


def own_database(root: Path) -> str:
    """The URI of a folder's database, for a process whose working folder is private.

    It goes through a link, because a URI cannot hold every character that a path can.
    """
    link = Path("results")
    if not link.is_symlink():
        link.symlink_to(root)
    return f"sqlite:///{link}/{DATABASE}"
