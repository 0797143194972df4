import json

import pytest

from tests.quaylab.terminal import MARTIN, started, typed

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


def write(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(text)


def test_a_script_reaches_its_own_folders_with_or_without_an_init_file(folder):
    files = {
        "tuning/mine.py": "from solvers.greedy import ANSWER",
        "solvers/__init__.py": "from . import util\nfrom .greedy import greedy",
        "solvers/greedy.py": "from .util import ANSWER\ndef greedy(): return 'called'",
        "solvers/util.py": "ANSWER = 42",
        "script.py": f"import quaylab\nfrom solvers import greedy\nimport tuning.mine\n{SOLVE}\n"
        "print(greedy(), tuning.mine.ANSWER)",
    }
    write(folder, files)
    done = started(python=["script.py"], cwd=folder)
    assert (done.stdout.split(), done.stderr) == (["28.0", "called", "42"], "")


def test_a_module_that_both_have_is_named_and_ours_still_works(folder):
    script = f"from solvers.core import ANSWER\nimport quaylab\n{SOLVE}\nprint(ANSWER)"
    write(folder, {"solvers/__init__.py": "", "solvers/core.py": "ANSWER = 42", "script.py": script})
    done = started(python=["script.py"], cwd=folder)
    assert done.stdout.split() == ["28.0", "42"]
    assert "collides with Quaylab's own solvers.core" in done.stderr


def test_a_method_that_imports_a_module_that_both_have_is_refused_with_the_way_out(folder):
    write(folder, {"solvers/berth.py": "def plan(): ...", "mine.py": "from solvers.berth import plan"})
    done = typed("solve", folder / "port.json", "--method", f"{folder}/mine.py:plan")
    assert done.exit_code == 2
    assert "Rename the folder solvers" in done.stderr
