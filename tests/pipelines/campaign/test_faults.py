"""Whatever happens to a campaign, no finished run is lost or counted twice."""

import signal
import subprocess
from collections import Counter

import pandas as pd

import quaylab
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

    assert f"{left} made now" in command(tmp_path, *arguments)
    assert list(stored_ids(out).values()) == [1] * 60
    assert mirrored_ids(out) == stored_ids(out)


def test_a_run_that_always_kills_its_worker_is_an_error_after_three_tries(tmp_path):
    path = lay_out(tmp_path, instances=[SMALL], methods=["mine.py:kill_the_worker", SLOW | {"seeds": 4}])
    command(tmp_path, "run", path, "--out", "out", code=1)
    runs = quaylab.load_results(tmp_path / "out")
    assert list(runs["status"]) == ["error"] + 4 * ["feasible"]
    assert "each of 3 tries" in runs["message"][0]
    assert (tmp_path / "tries").read_text() == "xxx"
    assert not survivors(tmp_path)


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
