"""The terminal's commands on a user's own maximisation, in a folder that has left its code behind."""

import json
import shutil

import pytest

import quaylab
from solvers.core.registry import DEFINED
from tests.driving import lay_out
from tests.pipelines.inline import without_ray
from tests.quaylab.terminal import typed

PROBLEM = """\
import quaylab

def check(instance, solution):
    return instance * solution + 0 // solution

quaylab.Problem("pile", sense="max", read=lambda path: int(open(path).read()), check=check)

@quaylab.method("pile")
def odd(instance, params, search):
    search.offer(instance - 3)

@quaylab.method("pile")
def low(instance, params, search):
    return 1

@quaylab.method("pile")
def high(instance, params, search):
    return 2
"""


def test_shards_of_an_own_problem_are_debugged_merged_and_read_without_its_file(tmp_path):
    home, out = tmp_path / "home", tmp_path / "all"
    methods = ["pile.py:low", "pile.py:high", "pile.py:odd"]
    file = lay_out(home, problems=["pile.py"], instances=[{"files": "*.txt"}], methods=methods)
    (home / "pile.py").write_text(PROBLEM)
    for size in (2, 3):
        (home / f"{size}.txt").write_text(str(size))
    with pytest.raises(quaylab.PipelineError, match=r"odd on 3\.txt"):
        quaylab.run(file, debug=True)
    with without_ray():
        shards = [quaylab.run(file, tmp_path / n, shard=f"{n}/2", report=False).folder for n in "12"]
    shutil.rmtree(home)
    del DEFINED["pile"]

    assert typed("merge", *shards, "--out", out, "--no-report").exit_code == 0
    assert json.loads(typed("status", out, "--json").stdout)["leader"] == "high"
    assert list(quaylab.export(out).query("config == 'high'")["objective"]) == [4, 6]
    [failed] = quaylab.list_runs(out, status="failed")["run_id"]
    assert 'File "pile.py", line 4, in check' in quaylab.log(out, failed)
    assert json.loads((out / "problems.json").read_text())["pile"]["sense"] == "max"
    assert "ql-" not in quaylab.log(out, failed)
    assert "pile" not in DEFINED
