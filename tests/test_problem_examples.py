"""The manual's problems, from their pages' commands to a folder that is read without their files."""

import pickle
import re
import shlex
import shutil
from contextlib import chdir

import pytest

import quaylab
from tests.driving import ROOT, mirrored_ids
from tests.pipelines.inline import without_ray
from tests.pipelines.made_up import Reading
from tests.quaylab.terminal import typed
from tuning.loading import load_study


def follow_page(name, folder):
    """Type the page's commands in a copy of the example. Returns the results folder."""
    shutil.copytree(ROOT / "examples" / name, folder, ignore=shutil.ignore_patterns("results"))
    commands = re.findall(r"^quaylab (.+)", (ROOT / f"docs/examples/{name}.md").read_text(), re.MULTILINE)
    with chdir(folder), without_ray():
        for command in commands:
            done = typed(*shlex.split(command), *["--no-report"] * command.startswith("run"))
            assert done.exit_code == 0, done.output
    return folder / "results" / name


def test_the_engines_beat_the_rule_of_thumb_at_relocation(tmp_path):
    runs = quaylab.load_results(follow_page("relocation", here := tmp_path / "relocation"))
    assert (len(runs), set(runs["status"])) == (24, {"feasible"})
    assert len(load_study(here / "study.yaml").train) == 4
    # The campaign's time limit would make this depend on the machine.
    thumb, annealing = (
        quaylab.solve(here / "bays/bay3.txt", method, problem=here / "relocation.py", iterations=20).objective
        for method in ("thumb", "annealing")
    )
    assert annealing < thumb


@pytest.fixture(scope="module")
def moved(tmp_path_factory):
    """The knapsack's results, with the example's own files gone."""
    here = tmp_path_factory.mktemp("example")
    results = shutil.move(follow_page("knapsack", here / "knapsack"), here / "moved")
    shutil.rmtree(here / "knapsack")
    return results


def test_the_mip_proves_a_maximum_that_no_heuristic_exceeds(moved):
    runs = quaylab.load_results(moved)
    proofs = runs[runs["method"] == "mip"].set_index("instance")
    assert (set(runs["sense"]), set(proofs["status"]), set(runs["size"])) == ({"max"}, {"optimal"}, {20, 40})
    shortfall = runs["instance"].map(proofs["bound"]) - runs["objective"]
    assert shortfall.min() == 0 < shortfall.max()


def test_a_moved_folder_is_read_as_data(moved, tmp_path, monkeypatch):
    runs = quaylab.load_results(moved)
    best, other = (runs[runs["method"] == method]["run_id"].iloc[0] for method in ("mip", "greedy"))
    with monkeypatch.context() as patch:
        for name in ("load", "loads"):
            patch.setattr(pickle, name, lambda *_, **__: pytest.fail("something was unpickled"))
        page = Reading(quaylab.report(moved))
        shown = typed("show", moved, best, "--plot", tmp_path / "best.pdf", "--out", tmp_path / "best.json")
    assert len([name for name in page.figures if name.startswith("knapsack-plan")]) == 6
    assert "One of the two is wrong" not in page.text
    assert page.table("knapsack-summary")["mean_gap"].idxmax() in ("greedy", "brkga")
    assert shown.exit_code == 0
    assert "knapsack (maximised), 20 lots" in shown.output
    assert (tmp_path / "best.pdf").stat().st_size > 5000
    assert "no picture of this plan" in typed("show", moved, other, "--plot", tmp_path / "other.png").output
    quaylab.sync(moved)
    assert set(mirrored_ids(moved)) == set(runs["run_id"])
