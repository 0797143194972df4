"""`run --debug`."""

import os
import sys

import pytest

import quaylab
from tests.driving import SMALL, lay_out
from tests.quaylab.terminal import started, typed

pytestmark = pytest.mark.xdist_group("terminal")

PAUSING = """\
import sys
def pausing(instance, params, search):
    print("ray" in sys.modules, "is whether Ray is here")
    secret = 6 * 7
    breakpoint()
    raise ValueError("as planned")
"""


def test_print_and_breakpoint_work_and_it_stops_at_the_first_failure_with_nothing_stored(tmp_path):
    (tmp_path / "pausing.py").write_text(PAUSING)
    lay_out(tmp_path, instances=[SMALL], methods=["pausing.py:pausing"], seeds=3)
    ran = started("run", "campaign.yaml", "--debug", cwd=tmp_path, input="p secret\nc\n")
    assert ran.returncode == 1
    assert ran.stdout.count("False is whether Ray is here") == 1
    assert "(Pdb) 42" in ran.stdout
    assert f'last):\n  File "{tmp_path / "pausing.py"}", line 6, in pausing' in ran.stderr
    assert not (tmp_path / "results").exists()


def test_methods_and_programs_give_their_checked_results(tmp_path):
    rival = {"command": [sys.executable, "rival.py", "{instance}", "{solution}", "0"]}
    file = lay_out(tmp_path, instances=[SMALL], methods=["fcfs", "mine.py:steady", rival])
    runs = quaylab.run(file, tmp_path / "out", debug=True).runs
    assert list(runs["status"]) == ["feasible"] * 3
    assert f'"process": {os.getpid()}' in runs["details"][1]
    assert not (tmp_path / "out").exists()


def test_a_pattern_that_matches_nothing_is_named(tmp_path):
    program = {"command": ["echo", "best 3"], "parse": {"objective": "bost (.)"}}
    ran = typed("run", lay_out(tmp_path, instances=[SMALL], methods=[program]), "--debug")
    assert "echo: 1 unknown: the pattern 'bost (.)' matched nothing" in ran.stdout


def test_a_broken_plan_is_a_failure(tmp_path):
    ran = typed("run", lay_out(tmp_path, instances=[SMALL], methods=["mine.py:cheat", "fcfs"]), "--debug")
    assert ran.exit_code == 1
    assert "cheat on berth seed=0, seed 0 failed: the plan breaks the rule" in ran.stderr
    assert "fcfs" not in ran.stderr


def test_the_runs_that_failed_in_the_folder_come_first(campaign):
    news = []
    with pytest.raises(quaylab.PipelineError):
        quaylab.run(campaign.file, campaign.out, debug=True, progress=news.append)
    assert [now.stage for now in news] == ["cheat on berth seed=0, seed 0"]


def test_a_function_of_a_script_runs_here_and_its_error_is_the_cause():
    def local(instance, params, search):
        raise KeyError(os.getpid())

    with pytest.raises(quaylab.PipelineError) as failure:
        quaylab.run({"instances": [SMALL], "methods": [local]}, debug=True)
    assert failure.value.__cause__.args == (os.getpid(),)
