"""MLflow's UI on one folder's runs, on loopback only."""

import json
import os
import socket
import sys
from collections.abc import Callable
from http import HTTPStatus
from http.client import HTTPConnection
from multiprocessing.connection import wait
from typing import NamedTuple, NoReturn
from urllib.parse import urlencode

from pipelines.errors import PipelineError
from pipelines.execution.guarded import Guarded, owner
from pipelines.store.folder import Folder
from pipelines.tracking.messages import Refusal, Serve
from pipelines.tracking.mirror import Mirror
from pipelines.tracking.pages import VIEW, experiment_names, table_address, view_tag
from pipelines.tracking.uri import ARTIFACTS, DATABASE, QUIET, forget_other_stores, own_database
from solvers.core.errors import InputError

HOST = "127.0.0.1"

# The server's first answer from its database waits for imports, which is long on a busy machine.
_ANSWER_SECONDS = 60


class Addresses(NamedTuple):
    """The tables of the two experiments. A study has no summary, nor has a campaign that has just begun."""

    runs: str | None
    summary: str | None


def require_free(port: int) -> None:
    try:
        socket.create_server((HOST, port)).close()
    except OSError as error:
        raise InputError(f"port {port} cannot be used: {os.strerror(error.errno or 0)}", "--port") from None


def serve(folder: Folder, port: int, on_ready: Callable[[Addresses], None]) -> NoReturn:
    """Serve until Ctrl-C. `on_ready` hears the addresses once the server answers.

    Any artifacts that the mirror still lacks are added meanwhile.
    """
    name = str(folder.description().get("name"))
    server, mirror, ready = Guarded(__name__, QUIET), Mirror(folder, name, None), False
    try:
        server.channel.send(Serve(folder.root.resolve(), port))
        while server.running():
            wait([server.output], 0.5)
            server.drain()
            mirror.listen()
            if not ready and (ready := _get(port, "/health") is not None):
                on_ready(Addresses(*(_address(port, one) for one in experiment_names(name))))
                if mirror.is_current() and not mirror.is_current(all_files=True):
                    mirror.ask_to_finish(all_files=True)
        raise PipelineError(f"The MLflow server stopped:\n{server.take_output()}")
    finally:
        mirror.close()
        server.close()


def main() -> None:
    run_server(owner().recv())


def run_server(order: Serve) -> None:
    """Be the server. The process must be ours alone, with a private working folder."""
    root, port = order
    forget_other_stores(own=True)
    from mlflow.cli import server

    from pipelines.tracking.schema import prepare_own

    try:
        prepare_own(root)  # The server would migrate whatever database it is given.
    except Refusal as refusal:
        sys.exit(f"{root / DATABASE}: {refusal}.")
    store = [
        "--backend-store-uri",
        own_database(root),
        "--default-artifact-root",
        (root / ARTIFACTS).as_uri(),
    ]
    server(["--no-serve-artifacts", *store, "--host", HOST, "--port", str(port), "--workers", "1"])


def _address(port: int, name: str) -> str | None:
    """The table of an experiment's runs, unless there is no such experiment or it is deleted."""
    answer = _get(port, f"/api/2.0/mlflow/experiments/get-by-name?{urlencode({'experiment_name': name})}")
    found = json.loads(answer)["experiment"] if answer else {}
    if found.get("lifecycle_stage") != "active":
        return None
    view = VIEW if any(tag["key"] == view_tag(VIEW) for tag in found.get("tags", [])) else None
    return f"http://{HOST}:{port}/{table_address(found['experiment_id'], view)}"


def _get(port: int, path: str) -> bytes | None:
    connection = HTTPConnection(HOST, port, timeout=_ANSWER_SECONDS)
    try:
        connection.request("GET", path)
        answer = connection.getresponse()
        return answer.read() if answer.status == HTTPStatus.OK else None
    except OSError:
        return None
    finally:
        connection.close()
