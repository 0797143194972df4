"""A real server with workspaces, and a mock of Databricks that stands in front of it."""

import json
import threading
import urllib.error
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from pipelines.tracking.uri import resolve_uri
from tests.driving import free_port
from tests.pipelines.tracking.mirroring import (
    BEST,
    attempt,
    campaign,
    grid,
    make_empty,
    refusal,
    sync,
    with_mlflow,
)
from tests.pipelines.tracking.servers import artifacts_of, fetch, served_runs, serving

pytestmark = pytest.mark.xdist_group("tracking")

TOKEN = "made-up-token"


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    """Its address, and that of its database. It has the workspace `port`."""
    folder, port = tmp_path_factory.mktemp("workspaces"), free_port()
    uri, database = f"http://127.0.0.1:{port}", f"sqlite:///{folder}/team.db"
    with_mlflow(make_empty, folder / "team.db")
    with serving(folder, port, database, "--enable-workspaces"):
        fetch(uri, "api/3.0/mlflow/workspaces", json.dumps({"name": "port"}).encode())
        yield uri, database


@pytest.mark.parametrize("workspace", ["port", None])
def test_the_database_and_the_server_take_a_campaign_into_the_chosen_workspace(server, workspace, tmp_path):
    uri, database = server
    env = {"MLFLOW_WORKSPACE": workspace} if workspace else {}
    out = campaign(tmp_path, [grid([2], [10])], ships=[4])
    sync(out, database, env=env)
    [before] = served_runs(uri, "c", workspace).values()
    sync(out, uri, env=env)
    [run] = served_runs(uri, "c", workspace).values()
    assert run["id"] == before["id"]
    assert fetch(uri, f"get-artifact?run_id={run['id']}&path=plan.png", None, workspace).startswith(
        b"\x89PNG"
    )
    assert artifacts_of(uri, served_runs(uri, "c summary", workspace)[BEST], workspace) == {"campaign.yaml"}


def test_a_workspace_that_is_not_there_is_named(server, out):
    assert "no workspace 'prot'" in refusal(out, server[1], env={"MLFLOW_WORKSPACE": "prot"})


@pytest.fixture
def databricks(server, tmp_path):
    """It wants a token and experiments named by paths, and knows who the user is. The rest is MLflow's."""

    class Mock(BaseHTTPRequestHandler):
        def answer(self):
            body = self.rfile.read(int(self.headers.get("Content-Length", 0))) or None
            if self.headers.get("Authorization") != f"Bearer {TOKEN}":
                return 403, f"{self.headers.get('Authorization')} is not valid".encode()
            if self.path.startswith("/api/2.0/preview/scim/v2/Me"):
                return 200, b'{"userName": "ana@example.org"}'
            if self.path.endswith("experiments/create") and not json.loads(body)["name"].startswith(
                "/Users/"
            ):
                return 400, b'{"error_code": "INVALID_PARAMETER_VALUE", "message": "not an absolute path"}'
            try:
                found = fetch(server[0], self.path[1:], body if self.command == "POST" else None)
            except urllib.error.HTTPError as error:
                return error.code, error.read()
            return 200, found.replace(b"mlflow-artifacts:", str(tmp_path).encode())

        def do_GET(self):
            code, content = (404, b"{}") if ".well-known" in self.path else self.answer()
            self.send_response(code)
            self.send_header("Content-Length", str(len(content)))
            self.end_headers()
            self.wfile.write(content)

        do_POST = do_GET

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Mock) as mock:
        threading.Thread(target=mock.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{mock.server_port}"
        mock.shutdown()


def test_databricks_gets_the_campaign_in_the_users_folder(server, databricks, tmp_path):
    out, profiles = campaign(tmp_path, [grid([2], [10])], ships=[4]), tmp_path / "profiles"
    profiles.write_text(f"[team]\nhost = {databricks}\ntoken = {TOKEN}\n")
    env = {"DATABRICKS_CONFIG_FILE": str(profiles), "DATABRICKS_AUTH_TYPE": "pat"}
    sync(out, resolve_uri("databricks://team"), env=env)
    env |= {"DATABRICKS_HOST": databricks, "DATABRICKS_TOKEN": TOKEN}
    sync(out, resolve_uri("databricks"), env=env)
    assert len(served_runs(server[0], "/Users/ana@example.org/c")) == 1
    assert list(served_runs(server[0], "/Users/ana@example.org/c summary")) == [BEST]
    cause = attempt(out, "databricks", env=env | {"DATABRICKS_TOKEN": "stale-token"}).cause
    assert "stale-token" not in cause
