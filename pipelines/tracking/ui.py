"""MLflow's UI on one folder's runs, on loopback only."""

import os
import socket
import sys
from collections.abc import Callable
from http.client import HTTPConnection
from multiprocessing.connection import wait
from typing import NoReturn

from pipelines.errors import PipelineError
from pipelines.execution.guarded import Guarded, owner
from pipelines.store.folder import Folder
from pipelines.tracking.uri import QUIET, own_database
from solvers.core.errors import InputError

HOST = "127.0.0.1"


def require_free(port: int) -> None:
    try:
        socket.create_server((HOST, port)).close()
    except OSError as error:
        raise InputError(f"port {port} cannot be used: {os.strerror(error.errno or 0)}", "--port") from None


def serve(folder: Folder, port: int, on_ready: Callable[[str], None]) -> NoReturn:
    """Serve until Ctrl-C. `on_ready` hears the address once the server answers."""
    server, ready = Guarded(__name__, QUIET), False
    try:
        server.channel.send((folder.root.resolve(), port))
        while server.running():
            wait([server.output], 0.5)
            server.drain()
            if not ready and (ready := _answers(port)):
                on_ready(f"http://{HOST}:{port}")
        raise PipelineError(f"The MLflow server stopped:\n{server.take_output()}")
    finally:
        server.close()


def main() -> None:
    root, port = owner().recv()
    store = [
        "--backend-store-uri",
        own_database(root),
        "--default-artifact-root",
        (root / "artifacts").as_uri(),
    ]
    listen = ["--host", HOST, "--port", str(port), "--workers", "1"]
    os.execv(
        sys.executable, [sys.executable, "-m", "mlflow", "server", "--no-serve-artifacts", *store, *listen]
    )


def _answers(port: int) -> bool:
    connection = HTTPConnection(HOST, port, timeout=2)
    try:
        connection.request("GET", "/health")
        return connection.getresponse().status == 200
    except OSError:
        return False
    finally:
        connection.close()
