"""`solve` stops a method that overstays. One that it failed to stop would run until the test's timeout."""

import json
import signal
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

import quaylab
from tests.driving import QUAYLAB
from tests.quaylab.terminal import MARTIN

STUCK = """
import ctypes, sys

def stuck(instance, params, search):
    search.offer(PLAN)
    print("stuck", file=sys.stderr)
    lock = ctypes.create_string_buffer(100)
    while True:
        ctypes.CDLL(None).pthread_mutex_lock(lock)
"""


@pytest.fixture(scope="module")
def plan():
    return quaylab.solve(MARTIN, "fcfs").solution


@pytest.fixture
def folder(tmp_path, plan):
    (tmp_path / "port.json").write_text(json.dumps(MARTIN))
    (tmp_path / "mine.py").write_text(f"PLAN = {plan}\n{STUCK}")
    return tmp_path


def spin(*_):
    while True:
        pass


def swallow():
    try:
        spin()
    except BaseException:
        spin()


def overstay(plan, way):
    def method(instance, params, search):
        search.offer(plan, 28)
        way()

    return quaylab.solve(MARTIN, method, time_limit=0.05)


@pytest.mark.parametrize(
    "way",
    [
        spin,
        swallow,
        lambda: time.sleep(1000),
        lambda: quaylab.solve(MARTIN, lambda a, b, c: spin(), time_limit="1h"),
    ],
    ids=["a loop", "a handler", "a sleep", "another solve"],
)
def test_a_method_that_overstays_is_stopped_with_its_plan_kept(plan, way):
    usual = signal.getsignal(signal.SIGURG)
    result = overstay(plan, way)
    assert (result.status, result.objective, result.message) == ("feasible", 28, "stopped at its time limit")
    assert signal.getsignal(signal.SIGURG) == usual


def test_it_is_stopped_in_another_thread_too(plan):
    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(overstay, plan, spin).result().objective == 28


def test_with_no_plan_it_is_a_timeout():
    assert quaylab.solve(MARTIN, lambda a, b, c: spin(), time_limit=0.01).status == "timeout"


def test_ctrl_c_still_ends_a_script_and_brings_the_best_plan(plan):
    with pytest.raises(KeyboardInterrupt) as stop:
        overstay(plan, lambda: signal.raise_signal(signal.SIGINT))
    assert stop.value.result.objective == 28


@pytest.mark.parametrize(("limit", "code"), [("2", 0), ("1h", 130)])
def test_the_command_ends_with_the_plan_of_a_method_that_is_stuck_in_native_code(folder, limit, code):
    words = ["solve", "port.json", "--method", "mine.py:stuck", "--json", "--out", "plan.json"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([*QUAYLAB, *words, "--time-limit", limit], cwd=folder, **pipes) as process:
        assert process.stderr.readline() == "stuck\n"
        if code:
            process.send_signal(signal.SIGINT)
        assert json.loads(process.communicate()[0])["objective"] == 28
    assert process.returncode == code
    assert quaylab.check(MARTIN, folder / "plan.json").objective == 28
