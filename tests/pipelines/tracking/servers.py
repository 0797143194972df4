"""A real MLflow server on loopback, and calls to it."""

import json
import os
import subprocess
import sys
import urllib.request
from contextlib import contextmanager, suppress
from urllib.parse import quote

from pipelines.tracking.uri import QUIET
from tests import driving


@contextmanager
def serving(folder, port, database, *options):
    listen = ["--host=127.0.0.1", f"--port={port}", "--workers=1"]
    program = [sys.executable, "-m", "mlflow", "server", *listen, f"--backend-store-uri={database}", *options]
    server = subprocess.Popen(program, env=os.environ | QUIET, cwd=folder, start_new_session=True)

    def answers():
        assert server.poll() is None
        with suppress(OSError):
            return call(f"http://127.0.0.1:{port}", "experiments/search", max_results=1)

    with driving.running(server):
        driving.wait_for(answers)
        yield server


def fetch(uri, path, body=None, workspace=None):
    headers = {"Content-Type": "application/json"} | ({"X-MLFLOW-WORKSPACE": workspace} if workspace else {})
    request = urllib.request.Request(f"{uri}/{path}", body, headers)
    with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request, timeout=100) as answer:
        return answer.read()


def call(uri, path, workspace=None, **body):
    return json.loads(
        fetch(uri, f"api/2.0/mlflow/{path}", json.dumps(body).encode() if body else None, workspace)
    )


def served_runs(uri, name, workspace=None):
    """Each run of an experiment with its `id`, `tags` and `metrics`, by name."""
    found = call(uri, f"experiments/get-by-name?experiment_name={quote(name)}", workspace)["experiment"]
    runs = call(uri, "runs/search", workspace, experiment_ids=[found["experiment_id"]])["runs"]
    named = {
        run["info"]["run_name"]: {"id": run["info"]["run_id"]}
        | {kind: {one["key"]: one["value"] for one in run["data"][kind]} for kind in ("tags", "metrics")}
        for run in runs
    }
    assert len(named) == len(runs), "two runs share a name"
    return named


def artifacts_of(uri, run, workspace=None):
    return {
        file["path"] for file in call(uri, f"artifacts/list?run_id={run['id']}", workspace).get("files", [])
    }
