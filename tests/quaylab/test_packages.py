import json

import pytest

from tests.quaylab.terminal import MARTIN, started

SOLVE = "print(quaylab.solve('port.json', 'fcfs').objective)"


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "port.json").write_text(json.dumps(MARTIN))
    return tmp_path


def test_modules_named_like_our_packages_are_never_run(folder):
    for name in ("solvers", "tuning", "pipelines"):
        (folder / f"{name}.py").write_text("raise SystemExit('the wrong one')")
    done = started("solve", "port.json", "--method", "fcfs", "--json", cwd=folder)
    assert json.loads(done.stdout)["objective"] == 28


def test_a_user_s_package_of_that_name_is_not_taken_for_a_problem(folder):
    (folder / "solvers").mkdir()
    (folder / "solvers" / "__init__.py").touch()
    (folder / "solvers" / "mine.py").write_text("print('run'); ANSWER = 42")
    (folder / "script.py").write_text(
        f"import quaylab\n{SOLVE}\nfrom solvers.mine import ANSWER\nprint(ANSWER)"
    )
    assert started(python=["script.py"], cwd=folder).stdout.split() == ["28.0", "run", "42"]


@pytest.mark.parametrize("imports", ["import quaylab, solvers", "import solvers, quaylab"])
def test_a_script_reaches_both_our_solvers_and_its_own(folder, imports):
    (folder / "solvers.py").write_text("ANSWER = 42")
    script = f"{imports}\n{SOLVE}\nfrom solvers import ANSWER\nprint(ANSWER, solvers.ANSWER)"
    (folder / "script.py").write_text(script)
    assert started(python=["script.py"], cwd=folder).stdout.split() == ["28.0", "42", "42"]
