"""Whatever happens to a campaign, no finished run is lost or counted twice."""

import os
import signal
import subprocess
from collections import Counter

import pandas as pd
import pytest

import quaylab
from pipelines.analysis.scoring import score
from pipelines.outcome import Outcome
from tests import driving
from tests.driving import (
    SMALL,
    command,
    lay_out,
    mirrored_ids,
    running,
    start,
    stored_ids,
    survivors,
    wait_for,
)

SLOW = {"method": "mine.py:steady", "set": {"seconds": 0.4}}


def test_ctrl_c_a_second_driver_and_kill_9_leave_each_run_exactly_once(tmp_path):
    path, out = lay_out(tmp_path, instances=[SMALL], methods=[SLOW], seeds=60), tmp_path / "out"
    arguments = ("run", path, "--out", out, "--workers", 2, "--no-report")

    with running(start(tmp_path, *arguments)) as driver:
        wait_for(lambda: driver.poll() is not None or stored_ids(out))
        assert driver.poll() is None, driver.stdout.read()
        driver.send_signal(signal.SIGSTOP)
        assert f"process {driver.pid}" in command(tmp_path, *arguments, code=2)
        assert 0 < len(quaylab.load_results(out)) < 60
        assert (quaylab.status(out).running, quaylab.status(out).total) == (True, 60)
        driver.send_signal(signal.SIGINT)
        driver.send_signal(signal.SIGCONT)
        assert "Run the same command again" in driving.ended(driver, 130)
    assert not survivors(tmp_path)
    kept = stored_ids(out)
    assert Counter(pd.read_parquet(out / "results.parquet")["run_id"]) == kept

    with running(start(tmp_path, *arguments)) as driver:
        wait_for(lambda: len(stored_ids(out)) > len(kept) + 3)
        driver.kill()
        wait_for(lambda: not survivors(tmp_path), 60)
    left = 60 - len(stored_ids(out))
    assert left > 0
    assert (quaylab.status(out).running, quaylab.status(out).done) == (False, 60 - left)

    assert f"{left} made now" in command(tmp_path, *arguments)
    assert list(stored_ids(out).values()) == [1] * 60
    assert mirrored_ids(out) == stored_ids(out)


@pytest.fixture(scope="module")
def troubled(tmp_path_factory):
    """A campaign with three workers on two cores at most, all of whose processes are stopped for a while."""
    folder = tmp_path_factory.mktemp("troubled")
    paused = {"method": "untidy.py:work", "time_limit": 2}
    methods = [paused, "untidy.py:crash_with_plan", "mine.py:kill_the_worker", SLOW | {"seeds": 2}]
    path = lay_out(folder, instances=[SMALL], methods=methods)
    two_cores = ["taskset", "-c", ",".join(map(str, sorted(os.sched_getaffinity(0))[:2]))]
    with running(
        start(folder, "run", path, "--out", "out", "--no-report", "--workers", 3, before=two_cores)
    ) as driver:
        wait_for(lambda: driver.poll() is not None or (folder / "started").exists())
        tree = [str(process.pid) for process in survivors(folder)]
        subprocess.run(
            ["sh", "-c", 'kill -STOP "$@"; sleep 4; kill -CONT "$@"', "sh", *tree], capture_output=True
        )
        output = driving.ended(driver, 1)
    assert not survivors(folder)
    return folder, output, quaylab.load_results(folder / "out")


def test_a_run_that_was_stopped_and_continued_is_made_again(troubled):
    folder, _, runs = troubled
    assert (runs["status"][0], len((folder / "started").read_text().split())) == ("unknown", 2)
    assert "made again" in runs["message"][0]


def test_too_many_workers_are_warned_of_before_the_start(troubled):
    assert "for 3 workers. Runs will get about" in troubled[1].partition("Running")[0]


def test_a_crash_after_a_plan_is_a_failure_and_is_run_again_on_request(troubled):
    folder, output, runs = troubled
    assert (runs["status"][1], runs["ending"][1]) == ("feasible", "error")
    assert "crash_with_plan: 1 error: RuntimeError: after the plan" in output
    assert not Outcome("only the crash", folder, runs[1:2], 0, None, []).ok
    assert list(score(runs)["failed"][1:]) == [True, True, False, False]
    for retry, missing in ((False, 0), (True, 2)):
        assert (
            quaylab.run(folder / "campaign.yaml", folder / "out", dry_run=True, retry_failed=retry).missing
            == missing
        )


def test_a_run_that_always_kills_its_worker_is_an_error_after_three_tries(troubled):
    folder, _, runs = troubled
    assert list(runs["status"][2:]) == ["error", "feasible", "feasible"]
    assert "each of 3 tries" in runs["message"][2]
    assert (folder / "tries").read_text() == "xxx"


def test_a_machine_that_is_short_of_memory_is_not_stored_as_the_methods_fault(tmp_path):
    path = lay_out(tmp_path, instances=[SMALL], methods=[{"method": "mine.py:steady", "set": {"seconds": 9}}])
    short = {"RAY_memory_usage_threshold": "0.001", "RAY_min_memory_free_bytes": "-1"}
    output = command(tmp_path, "run", path, "--out", "out", "--workers", 1, code=1, env=short)
    assert "short of memory even with no run on it" in output
    assert not stored_ids(tmp_path / "out")


def test_a_full_disk_stops_the_campaign_with_its_results_intact(tmp_path):
    driving.need_namespaces()
    path = lay_out(tmp_path, instances=[SMALL], methods=[SLOW], seeds=30)
    (tmp_path / "disk").mkdir()
    mount = "mount -t tmpfs -o size=16m tmpfs disk && echo mounted && sleep 1000"
    holder = subprocess.Popen(
        ["unshare", "--mount", "sh", "-c", mount],
        cwd=tmp_path,
        stdout=subprocess.PIPE,
        start_new_session=True,
    )
    with running(holder):
        assert holder.stdout.readline() == b"mounted\n"
        inside = ["nsenter", "--mount", f"--target={holder.pid}"]
        disk = type(tmp_path)(f"/proc/{holder.pid}/root{tmp_path}/disk")
        arguments = ("run", path, "--out", tmp_path / "disk" / "out", "--workers", 2, "--no-report")

        with running(start(tmp_path, *arguments, before=inside)) as driver:
            kept = wait_for(lambda: stored_ids(disk / "out"))
            subprocess.run(["dd", "if=/dev/zero", f"of={disk}/filler", "bs=4k"], capture_output=True)
            output = driving.ended(driver, 1)
        assert "No space left on device" in output
        assert kept <= stored_ids(disk / "out")

        (disk / "filler").unlink()
        command(tmp_path, *arguments, before=inside)
        assert list(stored_ids(disk / "out").values()) == [1] * 30
