"""The mirror on a real MLflow server, with PostgreSQL behind it, that is down, stalls and comes back."""

import glob
import json
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import urllib.request
from collections import Counter
from contextlib import suppress

import pytest

import quaylab
from pipelines.tracking.records import stamp_of
from pipelines.tracking.uri import QUIET, resolve_uri, without_secrets
from tests import driving
from tests.driving import SMALL, command, lay_out, stored_ids, wait_for


@pytest.fixture
def postgres():
    programs = sorted(glob.glob("/usr/lib/postgresql/*/bin"))  # noqa: PTH207
    driving.need(programs, "needs Debian's postgresql package")
    folder, port = tempfile.mkdtemp(), driving.free_port()
    user = {"user": "postgres", "cwd": folder} if os.geteuid() == 0 else {}
    if user:
        shutil.chown(folder, "postgres")
    control = [f"{programs[-1]}/pg_ctl", "--silent", "--pgdata", f"{folder}/data"]
    subprocess.run(
        [*control, "init", "-o", "--auth=trust --username=quay --no-sync -E UTF8"], check=True, **user
    )
    options = f"-h 127.0.0.1 -p {port} -k {folder} -F"
    subprocess.run([*control, "start", "--log", f"{folder}/log", "-o", options], check=True, **user)
    yield f"postgresql+psycopg2://quay@127.0.0.1:{port}/postgres"
    subprocess.run([*control, "stop", "--mode=immediate"], check=True, **user)
    shutil.rmtree(folder)


def call(uri, path, **body):
    request = urllib.request.Request(
        f"{uri}/api/2.0/mlflow/{path}", json.dumps(body).encode(), {"Content-Type": "application/json"}
    )
    with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request, timeout=60) as answer:
        return json.load(answer)


def answers(uri):
    with suppress(OSError):
        return call(uri, "experiments/search", max_results=1)


def finished_copies(uri, experiment):
    runs = call(uri, "runs/search", experiment_ids=[experiment])["runs"]
    assert {run["info"]["status"] for run in runs} == {"FINISHED"}
    assert all("objective" in {metric["key"] for metric in run["data"]["metrics"]} for run in runs)
    return Counter(
        tag["value"] for run in runs for tag in run["data"]["tags"] if tag["key"] == "quaylab.run_id"
    )


def test_a_campaign_never_waits_for_the_server_and_sync_completes_it_without_duplicates(tmp_path, postgres):
    port, out = driving.free_port(), tmp_path / "out"
    uri = f"http://127.0.0.1:{port}"
    path = lay_out(tmp_path, name="c", instances=[SMALL], methods=["mine.py:steady"], seeds=6)
    run = ("run", path, "--no-report", "--out", out, "--tracking-uri", uri)

    assert f"quaylab sync {out} --tracking-uri {uri}" in command(tmp_path, *run)
    assert "refuses connections" in command(tmp_path, "sync", out, "--tracking-uri", uri, code=1)

    serve = ["server", "--host=127.0.0.1", f"--port={port}", "--workers=1", f"--backend-store-uri={postgres}"]
    server = subprocess.Popen(
        [sys.executable, "-m", "mlflow", *serve], env=os.environ | QUIET, cwd=tmp_path, start_new_session=True
    )
    with driving.running(server):
        wait_for(lambda: answers(uri))
        os.killpg(server.pid, signal.SIGSTOP)
        assert "does not answer" in command(tmp_path, *run)
        os.killpg(server.pid, signal.SIGCONT)

        # What a mirror leaves when it is cut off, and then when a late answer makes it try twice.
        experiment = call(uri, "experiments/create", name="c")["experiment_id"]
        row = quaylab.load_results(out).iloc[0]
        tags = {"quaylab.run_id": row["run_id"], "quaylab.stamp": str(stamp_of(row))}
        for _ in range(2):
            call(
                uri,
                "runs/create",
                experiment_id=experiment,
                tags=[{"key": k, "value": v} for k, v in tags.items()],
            )

        command(tmp_path, "sync", out, "--tracking-uri", uri)
        assert finished_copies(uri, experiment) == stored_ids(out)

        lost = call(uri, "runs/search", experiment_ids=[experiment])["runs"][0]
        call(uri, "runs/delete", run_id=lost["info"]["run_id"])
        command(tmp_path, "sync", out, "--tracking-uri", postgres)
        assert finished_copies(uri, experiment) == stored_ids(out)


def test_a_tracking_uri_of_no_known_kind_is_refused():
    with pytest.raises(quaylab.InputError, match="--tracking-uri: expected http"):
        resolve_uri("localhost:5000")


def test_messages_hold_no_password():
    assert without_secrets("at postgresql://me:p@ss@db/runs now") == "at postgresql://me:***@db/runs now"
