import csv
import json
import random
from pathlib import Path

import openpyxl
import pytest

from pipelines.resources import resource
from tests.quaylab.terminal import MARTIN, started, typed

LINEUP = resource("data") / "examples" / "lineup.csv"
ONE_BY_ONE = """
def one_by_one(instance):
    visits, free = [], 0
    for ship in instance.ships:
        free = max(free, ship.arrival)
        visits.append({"ship": ship.id, "berth": "1", "start": free})
        free += ship.handling
    return {"visits": visits}
"""
ONE_BY_ONE_WAITS = 0 + 0 + 17 + 46 + 50 + 73


@pytest.fixture(autouse=True)
def port(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("port.json").write_text(json.dumps(MARTIN))


def users_method(*body):
    lines = "".join(f"\n    {line}" for line in body)
    Path("mine.py").write_text(f"{ONE_BY_ONE}\n\ndef mine(instance, params, search):{lines}\n")
    return ("solve", "port.json", "--method", "mine.py:mine", "--json")


def test_json_is_one_object_with_the_agreed_keys():
    done = typed("solve", "port.json", "--method", "fcfs", "--json")
    printed = json.loads(done.stdout)
    keys = "problem method status objective bound seconds time_to_best message details solution"
    assert list(printed) == keys.split()
    assert (done.exit_code, printed["status"], printed["objective"]) == (0, "feasible", 28)


def test_a_person_reads_the_plan_with_names_as_they_were_written():
    Path("list.csv").write_text(
        "ship,eta,handling\n[bold]A[/bold],2027-03-14 08:30,2\nB\x1b[31m,2027-03-14,1\n"
    )
    shown = typed("solve", "list.csv", "--with", "berths=1", "--method", "fcfs").stdout
    assert "[bold]A[/bold]" in shown
    assert "2027-03-14 10:30" in shown
    assert "\x1b" not in shown


def test_a_spreadsheet_goes_in_and_a_spreadsheet_and_a_picture_come_out():
    words = ("--with", "berths=3", "--method", "fcfs", "--json", "--out", "plan.xlsx", "--plot", "plan.png")
    done = started("solve", LINEUP, *words)
    assert done.stderr.count("'Agent'") == 1
    assert openpyxl.load_workbook("plan.xlsx").active.max_row == 11
    assert Path("plan.png").read_bytes().startswith(b"\x89PNG")
    checked = started("check", LINEUP, "plan.xlsx", "--with", "berths=3", "--json")
    assert json.loads(checked.stdout)["objective"] == json.loads(done.stdout)["objective"]


def test_with_changes_the_instance():
    done = typed("solve", "port.json", "--method", "fcfs", "--with", "objective=service", "--out", "plan.csv")
    assert "objective  109" in done.stdout
    assert len(list(csv.DictReader(Path("plan.csv").read_text().splitlines()))) == 6


def test_nothing_that_a_method_prints_reaches_standard_output():
    done = started(
        *users_method(
            "import ctypes, os",
            "print('from python'); os.system('echo from a program'); ctypes.CDLL(None).puts(b'from C')",
            "return one_by_one(instance)",
        )
    )
    assert json.loads(done.stdout)["objective"] == ONE_BY_ONE_WAITS
    assert all(text in done.stderr for text in ("from python", "from a program", "from C"))


@pytest.mark.parametrize(
    ("words", "limit"),
    [((), "10.0"), (("--iterations", 5), "inf"), (("--iterations", 5, "--time-limit", "2m"), "120.0")],
)
def test_the_time_limit_is_ten_seconds_unless_only_iterations_are_given(words, limit):
    done = typed(*users_method("search.note(str(search.budget.time_limit))"), *words)
    assert json.loads(done.stdout)["message"] == limit


def test_the_seed_also_governs_a_method_that_draws_from_the_global_generator():
    words = users_method("import random", "search.bound(random.random())")
    assert json.loads(typed(*words, "--seed", 7).stdout)["bound"] == random.Random(7).random()


@pytest.mark.parametrize("reaction", ["raise", "raise RuntimeError('the solver failed') from None"])
def test_ctrl_c_keeps_the_best_plan(reaction):
    body = (
        "import signal",
        "search.offer(one_by_one(instance))",
        "try: signal.raise_signal(signal.SIGINT)",
        f"except KeyboardInterrupt: {reaction}",
    )
    done = typed(*users_method(*body), "--out", "plan.json")
    printed = json.loads(done.stdout)
    assert (done.exit_code, printed["objective"]) == (130, ONE_BY_ONE_WAITS)
    assert json.loads(Path("plan.json").read_text()) == printed["solution"]


@pytest.mark.parametrize(
    ("body", "status", "code"),
    [
        ("pass", "unknown", 1),
        ("search.bound(3)", "unknown", 0),
        ("search.infeasible('no room')", "infeasible", 1),
        ("import quaylab; raise quaylab.Declined('too big')", "declined", 1),
        ("return {'visits': []}", "invalid", 1),
        ("1 / 0", "error", 1),
        ("raise MemoryError", "memory", 1),
        ("search.offer(one_by_one(instance)); 1 / 0", "feasible", 1),
    ],
)
def test_the_exit_code_says_whether_there_is_a_plan_or_a_bound(body, status, code):
    done = typed(*users_method(body), "--out", "plan.json")
    assert (json.loads(done.stdout)["status"], done.exit_code) == (status, code)
    assert Path("plan.json").exists() == (status == "feasible")


@pytest.mark.parametrize(
    ("words", "said"),
    [
        (("--out", "plan.docx"), "plan.docx: the name must end in .json"),
        (("--out", "nowhere/plan.csv"), "there is no folder nowhere"),
        (("--out", "port.json"), "is also the input"),
        (("--plot", "plan.gif"), "plan.gif: the name must end in .png"),
        (("--time-limit", "soon"), "time limit: expected a duration"),
        (("--iterations", "0"), "iterations: expected a whole number from 1"),
        (("--seed", "-1"), "seed: expected a whole number from 0"),
        (("--set", "alpha"), "--set alpha: expected NAME=VALUE"),
        (("--set", "alpha=[1"), "--set alpha=[1: line"),
        (("--set", "alpha=1"), "unknown parameter 'alpha'"),
        (("--with", "berths=1", "--with", "berths=2"), "'berths' is given twice"),
        (("--with", "objectiv=service"), "did you mean 'objective'?"),
        (("--method", "fcsf"), "did you mean 'fcfs'?"),
    ],
)
def test_bad_input_is_refused_before_the_method_runs(words, said):
    done = typed(*users_method("open('ran', 'w').close()"), *words)
    assert (done.exit_code, done.stdout) == (2, "")
    assert said in done.stderr
    assert not Path("ran").exists()


def test_a_first_time_user_is_told_once_of_compiling():
    Path("mine.py").write_text(
        "from solvers.engines.kernel import kernel\n"
        "twice = kernel(lambda x: 2 * x)\n"
        "def mine(instance, params, search):\n"
        "    search.bound(twice(1) + twice(1.5))\n"
    )
    words = ("solve", "port.json", "--method", "mine.py:mine")
    assert started(*words).stderr.count("Compiling") == 1
