"""Runs that the machine pauses or keeps waiting, and the CPU time of all that a run starts."""

import os
import subprocess
import sys
from contextlib import ExitStack

import pandas as pd
import psutil
import pytest

from pipelines.execution import crowding, worker
from pipelines.store.starvation import starved_runs
from tests.driving import running
from tests.user_files.untidy import burn


@pytest.fixture
def starts(tmp_path, monkeypatch):
    """The process of each start of `untidy.py:work`."""
    worker.close_child()
    monkeypatch.setenv("STARTED_IN", str(tmp_path))
    (tmp_path / "started").touch()
    return lambda: [int(word) for word in (tmp_path / "started").read_text().split()]


def flagged(row, threads=1):
    labels = {"run_id": "1", "problem": "berth", "method": "mine", "config": "mine", "threads": threads}
    return starved_runs(pd.DataFrame([row | labels]))


def test_a_program_that_always_stops_itself_is_an_error(row_of):
    row = row_of(command=["sh", "-c", "kill -STOP $$", "{solution}"], time_limit=5)
    assert row["status"] == "error"
    assert "each of 5 tries" in row["message"]


def test_a_run_that_shares_its_core_is_flagged_and_not_taken_for_paused(row_of, starts):
    row_of(method="untidy.py:work", time_limit=0.01)
    core = str(min(os.sched_getaffinity(0)))
    with ExitStack() as stack:
        for _ in range(3):
            rival = ["taskset", "-c", core, "sh", "-c", "while :; do :; done"]
            stack.enter_context(running(subprocess.Popen(rival, start_new_session=True)))
        row = row_of(method="untidy.py:work", time_limit=1)
        assert "Other programs keep" in crowding.too_busy(2 * psutil.cpu_count())
    assert len(starts()) == 2
    assert "1 of 1 runs was starved of CPU" in flagged(row)[0]


def test_a_program_that_sleeps_is_not_flagged(row_of):
    row = row_of(command=["sh", "-c", "sleep 2", "{solution}"])
    assert row["cpu_seconds"] < 0.5 < row["seconds"]
    assert not flagged(row)


@pytest.mark.parametrize(
    ("method", "threads", "cpu", "waited", "starved"),
    [
        ("mine", 4, 10, 0.1, False),  # It leaves three threads idle.
        ("mine", 1, 10, 70, False),  # It runs eight threads on its one core.
        ("mine", 4, 5, 5, True),
        ("mine", 4, 20, 20, True),
        ("mine", 1, 4, None, False),  # In format 1 it may have slept.
        ("tabu", 1, 4, None, True),
        ("tabu", 4, 10, None, False),
    ],
)
def test_only_waiting_for_a_core_counts_as_starved(method, threads, cpu, waited, starved):
    run = {"run_id": "1", "problem": "berth", "method": method, "config": method, "threads": threads}
    runs = pd.DataFrame([run | {"seconds": 10, "cpu_seconds": cpu, "waited_seconds": waited}])
    assert bool(starved_runs(runs)) == starved


def test_more_workers_than_cores_are_warned_of(monkeypatch):
    monkeypatch.setattr(crowding, "cpu_capacity", lambda: 2.0)
    assert crowding.too_few_cores(2) is None
    assert "25% of a core" in crowding.too_few_cores(8)
    monkeypatch.setattr(crowding, "cpu_capacity", lambda: 0.5)
    assert "Give the container a whole core" in crowding.too_few_cores(1)


@pytest.mark.parametrize("then", ["", "time.sleep(1000)"], ids=["ended", "still there"])
def test_the_cpu_time_of_a_child_in_its_own_session_counts(row_of, then):
    code = f"{burn(0.3)}\nopen('done', 'w')\n{then}"
    script = '(setsid "$0" -c "$1" &); until [ -e done ]; do sleep 0.2; done; sleep 0.2'
    row = row_of(command=["sh", "-c", script, sys.executable, code, "{solution}"], time_limit=100)
    assert 0.27 < row["cpu_seconds"] < 0.59


def test_the_cpu_time_of_a_methods_subprocess_counts(row_of):
    assert 0.27 < row_of(method="untidy.py:delegate", time_limit=100)["cpu_seconds"] < 0.59
