"""`check`, `convert`, `generate`, `methods`, and what all commands share."""

import json
from pathlib import Path

import pytest

import quaylab
from solvers.core.registry import problems
from tests.quaylab.terminal import MARTIN, started, typed

# Martin et al.'s order 6, 4, 1, 5, 2, 3.
VISITS = [("6", "1", 5), ("4", "2", 11), ("1", "1", 23), ("5", "2", 25), ("2", "1", 30), ("3", "2", 32)]
HEAVY = {"numpy", "numba", "pandas", "ray", "mlflow", "optuna", "highspy", "matplotlib", "openpyxl", "scipy"}


@pytest.fixture(autouse=True)
def port(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("port.json").write_text(json.dumps(MARTIN))


def plan(visits):
    rows = [dict(zip(("ship", "berth", "start"), visit, strict=True)) for visit in visits]
    Path("plan.json").write_text(json.dumps({"visits": rows}))
    return "plan.json"


def test_check_costs_a_valid_plan():
    done = typed("check", "port.json", plan(VISITS), "--json")
    printed = json.loads(done.stdout)
    assert list(printed) == ["feasible", "objective", "details", "violations"]
    assert (done.exit_code, printed["feasible"], printed["objective"]) == (0, True, 28)


def test_check_names_the_broken_rule_and_still_draws_the_plan():
    broken = plan([("6", "1", 4), *VISITS[1:]])
    done = typed("check", "port.json", broken, "--plot", "plan.svg")
    assert done.exit_code == 1
    assert done.stdout.splitlines()[1].startswith("arrival")
    assert "<svg" in Path("plan.svg").read_text()


def test_check_takes_what_solve_printed():
    Path("result.json").write_text(typed("solve", "port.json", "--method", "fcfs", "--json").stdout)
    assert "objective  28" in typed("check", "port.json", "result.json").stdout


def test_check_names_the_plan_that_has_the_wrong_form():
    done = typed("check", "port.json", plan([("6", "1", "noon")]))
    assert done.exit_code == 2
    assert "plan.json: visits[0].start" in done.stderr


def test_convert_prints_or_writes_the_json_form():
    Path("list.tsv").write_text("navio\tchegada\tatendimento\nJoão\t3\t4\n", encoding="utf-16")
    printed = typed("convert", "list.tsv", "--with", "berths=[Norte]").stdout
    assert json.loads(printed)["ships"] == [{"id": "João", "arrival": 3, "handling": 4, "weight": 1}]
    assert typed("convert", "list.tsv", "--with", "berths=[Norte]", "--out", "list.json").stdout == ""
    assert Path("list.json").read_text(encoding="utf-8") == printed


@pytest.mark.parametrize("problem", problems())
def test_a_generated_instance_depends_on_its_seed_and_reads_back(problem):
    first, again, other = (typed("generate", problem, "--seed", seed).stdout for seed in (1, 1, 2))
    assert first == again != other
    typed("generate", problem, "--seed", 1, "--out", "made.json")
    assert typed("convert", "made.json").stdout == first


@pytest.mark.parametrize(
    ("words", "said"),
    [
        (("generate", "breth"), "did you mean 'berth'?"),
        (("generate", "berth", "--set", "shps=3"), "did you mean 'ships'?"),
        (("methods", "crane"), "did you mean 'cranes'?"),
        (("convert", "absent.json"), "absent.json: cannot be read"),
        (("convert", "."), "cannot be read"),
        (("convert", "port.json", "--out", "port.csv"), "must end in .json"),
    ],
)
def test_bad_input_ends_with_exit_2(words, said):
    done = typed(*words)
    assert (done.exit_code, done.stdout) == (2, "")
    assert said in done.stderr


def test_methods_lists_every_method_with_its_help():
    listed = json.loads(typed("methods", "--json").stdout)
    expected = {(problem.name, name) for problem in problems().values() for name in problem.methods}
    assert expected <= {(method["problem"], method["name"]) for method in listed if method["summary"]}
    assert all(name in typed("methods").stdout for name in problems())


def test_methods_of_one_problem_shows_defaults_and_the_generator():
    shown = typed("methods", "berth").stdout
    assert "decoder=order" in shown
    assert "family=" in shown.partition("quaylab generate berth")[2]


def test_the_version_is_the_package_s():
    assert typed("--version").stdout == f"quaylab {quaylab.__version__}\n"


@pytest.mark.parametrize(
    ("words", "unneeded"),
    [(["--help"], {*HEAVY, "pydantic", "rich"}), (["solve", "port.json", "--method", "fcfs"], HEAVY)],
)
def test_a_command_imports_nothing_heavy_that_it_does_not_need(words, unneeded):
    done = started(*words, python=("-X", "importtime", "-m", "quaylab"))
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert done.returncode == 0
    assert "typer" in imported
    assert not imported & unneeded


def test_names_that_the_terminal_cannot_show_do_not_end_the_command():
    Path("list.csv").write_text("ship,eta,handling\n長榮,0,2\n", encoding="utf-8")
    words = ("solve", "list.csv", "--with", "berths=1", "--method", "fcfs")
    assert "??" in started(*words, env={"PYTHONIOENCODING": "ascii"}).stdout
