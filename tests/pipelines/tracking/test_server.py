"""The mirror on a real MLflow server, with PostgreSQL behind it, that is down, stalls and comes back."""

import glob
import os
import shutil
import signal
import subprocess
import tempfile
import tomllib
from collections import Counter
from importlib.metadata import packages_distributions
from pathlib import Path

import pytest

import quaylab
from pipelines.tracking.records import stamp_of
from tests import driving
from tests.driving import SMALL, command, lay_out, stored_ids
from tests.pipelines.tracking.mirroring import attempt, campaign, grid, sync
from tests.pipelines.tracking.servers import artifacts_of, call, fetch, served_runs, serving

pytestmark = pytest.mark.xdist_group("tracking")

PASSWORD = "hunter2"


@pytest.fixture
def postgres():
    programs = sorted(glob.glob("/usr/lib/postgresql/*/bin"))  # noqa: PTH207
    driving.need(programs, "needs Debian's postgresql package")
    folder, port = tempfile.mkdtemp(), driving.free_port()
    user = {"user": "postgres", "cwd": folder} if os.geteuid() == 0 else {}
    if user:
        shutil.chown(folder, "postgres")
    control = [f"{programs[-1]}/pg_ctl", "--silent", "--pgdata", f"{folder}/data"]
    Path(folder, "password").write_text(PASSWORD)
    login = f"--auth=scram-sha-256 --username=quay --pwfile={folder}/password"
    subprocess.run([*control, "init", "-o", f"{login} --no-sync -E UTF8"], check=True, **user)
    options = f"-h 127.0.0.1 -p {port} -k {folder} -F"
    subprocess.run([*control, "start", "--log", f"{folder}/log", "-o", options], check=True, **user)
    yield f"postgresql://quay@127.0.0.1:{port}/postgres?password={PASSWORD}"
    subprocess.run([*control, "stop", "--mode=immediate"], check=True, **user)
    shutil.rmtree(folder)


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

    with serving(tmp_path, port, postgres.replace("postgresql:", "postgresql+psycopg2:")) as server:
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

        sync(out, uri)
        assert finished_copies(uri, experiment) == stored_ids(out)

        lost = call(uri, "runs/search", experiment_ids=[experiment])["runs"][0]
        call(uri, "runs/delete", run_id=lost["info"]["run_id"])
        said = command(tmp_path, "sync", out, "--tracking-uri", postgres)
        assert finished_copies(uri, experiment) == stored_ids(out)
        assert "?password=***" in said
        assert PASSWORD not in said
        assert not any(PASSWORD.encode() in path.read_bytes() for path in out.rglob("*") if path.is_file())
        assert "wrong" not in attempt(out, postgres.replace(PASSWORD, "wrong@one")).cause

        # A campaign whose folder has a long path goes in through the database, and grows through the server.
        deep = tmp_path / ("d" * 200)
        deep.mkdir()
        grown = campaign(deep, [grid(mu=[1])], name="grown")
        sync(grown, postgres)
        sync(grown, uri)
        former = "mine mu=1 sigma=2 on berth ships=4 seed=0, seed 0"
        assert artifacts_of(uri, served_runs(uri, "grown")[former]) == {"plan.json", "plan.png"}
        sync(campaign(deep, [grid(mu=[1, 10]) | {"name": "renamed"}], name="grown"), uri)
        runs, summary = served_runs(uri, "grown"), served_runs(uri, "grown summary")
        assert (len(runs), len(summary)) == (8, 4)
        former = runs[former.replace("mine", "renamed")]
        assert former["metrics"]["gap_percent"] == pytest.approx(9)
        assert ("best" in former["tags"], artifacts_of(uri, former)) == (False, set())
        best = runs["renamed mu=10 sigma=2 on berth ships=4 seed=0, seed 0"]
        assert fetch(uri, f"get-artifact?run_id={best['id']}&path=plan.png").startswith(b"\x89PNG")
        assert artifacts_of(uri, summary["renamed mu=10 sigma=2"]) == {"campaign.yaml"}


def test_the_postgres_extra_installs_the_driver_that_the_plain_address_is_given():
    extras = tomllib.loads((driving.ROOT / "pyproject.toml").read_text())["project"]["optional-dependencies"]
    assert extras["postgres"] == packages_distributions()["psycopg2"]
