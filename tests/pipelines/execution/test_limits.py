"""One run in a worker's child process, under its hard limits."""

import sys

import psutil
import pytest

from pipelines.execution import worker


def test_the_child_stays_warm_with_its_threads_pinned(row_of):
    first, second = (row_of(method="mine.py:steady") for _ in range(2))
    assert first["status"] == "feasible"
    assert first["details"]["parent"] == second["details"]["parent"] != psutil.Process().pid
    assert first["details"]["threads"] == "1"
    assert first["trace_objective"][0] > first["trace_objective"][1] == first["objective"]


def test_a_hang_in_native_code_is_killed_after_the_grace(row_of):
    row = row_of(method="mine.py:hang", time_limit=0.2)
    assert (row["status"], row["objective"]) == ("timeout", None)
    assert row["seconds"] >= 0.2 * 1.1 + 1


def test_a_killed_run_keeps_its_best_plan(row_of):
    row = row_of(method="mine.py:hang_with_plan", time_limit=1)
    assert (row["status"], row["objective"]) == ("feasible", row_of(method="fcfs")["objective"])
    assert "past its time limit" in row["message"]
    assert row["ending"] == "timeout"


def test_a_users_compilation_is_off_the_clock(row_of):
    worker.close_child()
    row = row_of(method="compiled.py:compiled")
    assert (row["status"], row["details"]["compiled"]) == ("unknown", True)
    assert row["seconds"] < row["details"]["wall"] / 2


def test_a_segfault_costs_one_run_and_shows_the_end_of_its_output(row_of):
    row = row_of(method="mine.py:segfault")
    assert row["status"] == "error"
    assert "SIGSEGV" in row["message"]
    assert "last words" in row["message"]
    assert row_of(method="fcfs")["status"] == "feasible"


@pytest.mark.parametrize("method", ["hog", "hog_in_a_grandchild"])
def test_the_memory_limit_counts_every_descendant(row_of, method):
    row = row_of(method=f"mine.py:{method}", memory_limit="300MB", time_limit=100)
    assert row["status"] == "memory"
    assert row["peak_memory_mb"] > 300
    assert not any(map(psutil.pid_exists, row["details"].values()))


def test_a_users_plan_goes_through_the_checker(row_of):
    row = row_of(method="mine.py:cheat")
    assert (row["status"], row["objective"]) == ("invalid", None)


def test_a_program_gets_its_words_with_no_shell_between(row_of):
    words = [sys.executable, "rival.py", "{instance}", "{solution}", "{seed}", "{word}"]
    row = row_of(command=words, set={"word": "$(touch x); {seed}"})
    assert row["status"] == "feasible"
    assert row["details"]["words"] == ["$(touch x); {seed}"]


@pytest.mark.parametrize(
    ("script", "status", "message"),
    [
        ("echo broken >&2; exit 3", "error", "exited with code 3. Its output ended:\nbroken"),
        ("true", "unknown", "wrote no solution file"),
        ('echo "{" > "$0"', "invalid", "cannot be read"),
        ("sleep 1000", "timeout", "past its time limit"),
    ],
)
def test_no_failure_of_a_program_passes_for_a_result(row_of, script, status, message):
    row = row_of(command=["sh", "-c", script, "{solution}"], time_limit=1)
    assert (row["status"], row["objective"]) == (status, None)
    assert message in row["message"]


def test_parameters_that_do_not_suit_an_instance_decline_it(row_of):
    voyage = {"generate": "stowage", "set": {"ports": 5, "stacks": 2}}
    row = row_of(voyage, method="rules", set={"sequence": [1, 2]})
    assert row["status"] == "declined"
    assert "sequence" in row["message"]
