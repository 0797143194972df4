"""Negating a problem changes no rank, winner or test, from the file to the report."""

import numpy as np
import pandas as pd
import pytest

import quaylab
from pipelines.store.audit import contradictions
from tests.driving import lay_out
from tests.pipelines.inline import without_ray
from tests.pipelines.made_up import Reading, frame, run

# Its objectives lie on both sides of zero. `down` is `up` negated.
TWINS = """
import numpy as np
import quaylab

def generate(seed):
    return np.random.default_rng(seed).integers(-9, 10, 24).tolist()

def worth(gains, taken):
    if sum(taken) > 16:
        raise quaylab.BrokenRule("few", "more than sixteen")
    return sum(gain for gain, chosen in zip(gains, taken) if chosen) - 45

for name, sense, sign in (("up", "max", 1), ("down", "min", -1)):
    quaylab.Problem(
        name, open, lambda gains, taken, sign=sign: sign * worth(gains, taken), sense=sense,
        generate=generate, keys=len, decode=lambda gains, keys: keys < 0.5, size=len,
    )

    @quaylab.method(name, deterministic=True)
    def exact(gains, params, search):
        search.offer([gain > 0 for gain in gains])
        search.bound(search.objective)
"""
NEIGHBOUR = """
from cut import Kind

def same_classes(graph, params, search):
    assert graph.kind is Kind.PLAIN
    graph.edges.clear()
    search.offer([1, 0], 0)
"""


@pytest.fixture(scope="module")
def outcome(tmp_path_factory):
    folder = tmp_path_factory.mktemp("twins")
    (folder / "twins.py").write_text(TWINS)
    (folder / "neighbour.py").write_text(NEIGHBOUR)
    (folder / "edge.txt").write_text("2\n0 1 7\n")
    methods = [
        {"method": method, "problem": name, "set": values}
        for name in ("up", "down")
        for method, values in (("exact", {}), ("brkga", {"population": 10}), ("annealing", {"moves": 40}))
    ]
    path = lay_out(
        folder,
        problems=["twins.py", "cut.py"],
        instances=[
            *({"generate": name, "seeds": 6} for name in ("up", "down")),
            {"files": "edge.txt", "problem": "cut"},
        ],
        methods=[*methods, {"method": "neighbour.py:same_classes", "problem": "cut"}],
        iterations=4,
    )
    with without_ray():
        return quaylab.run(path, folder / "out")


def test_the_twins_runs_differ_only_in_sign(outcome):
    up, down = (outcome.runs[outcome.runs["problem"] == name].reset_index() for name in ("up", "down"))
    assert (set(up["sense"]), set(down["sense"])) == ({"max"}, {"min"})
    assert list(up["status"]) == list(down["status"]) == ["optimal", "feasible", "feasible"] * 6
    pd.testing.assert_frame_equal(up[["objective", "bound"]], -down[["objective", "bound"]])
    assert up["objective"].min() < 0 < up["objective"].max()


def test_the_twins_have_the_same_gaps_ranks_and_tests(outcome):
    page = Reading(outcome.report)
    names = {path.stem.removeprefix("up-") for path in page.folder.glob("tables/up-*.csv")}
    compared = set()
    for name in names:
        up, down = (page.table(f"{twin}-{name}").select_dtypes("number") for twin in ("up", "down"))
        for column in up.filter(regex="gap|rank|^p$|holm|wins|losses|ties|hits|proven|effect"):
            assert np.allclose(up[column], down[column], equal_nan=True), (name, column)
            compared.add(column)
    assert {"mean_gap", "mean_rank", "wins", "holm_p"} <= compared
    assert page.table("up-summary")["mean_gap"].idxmin() == "exact"
    assert "One of the two is wrong" not in page.text


def test_the_twins_studies_have_the_same_scores_winner_and_test(tmp_path, monkeypatch):
    (tmp_path / "twins.py").write_text(TWINS)
    monkeypatch.setattr("tuning.drive.write_study_report", lambda *_: None)
    found = []
    for name in ("up", "down"):
        sets = {"train": [{"generate": name, "seeds": 3}], "test": [{"generate": name, "seeds": [3, 4, 5]}]}
        space = {"space": {"moves": [2, 100, 300]}, "sampler": "grid", "racing": False, "finalists": 1}
        path = lay_out(tmp_path, problems=["twins.py"], method="annealing", iterations=2, **sets, **space)
        with without_ray():
            verdict = quaylab.tune(path, tmp_path / name).verdict
        scores = pd.read_parquet(tmp_path / name / "trials.parquet").set_index("params_moves")["score"]
        found.append((scores.round(9).to_dict(), verdict.values, verdict.paired.p))
    assert found[0] == found[1]
    assert found[0][0][2] > found[0][0][300]


def test_a_study_says_that_its_scores_keep_its_first_references(tmp_path, monkeypatch):
    (tmp_path / "twins.py").write_text(TWINS)
    monkeypatch.setattr("tuning.drive.write_study_report", lambda *_: None)
    keys = {"train": [{"generate": "up"}], "space": {"moves": [2, 100]}, "sampler": "grid", "iterations": 1}
    path = lay_out(tmp_path, problems=["twins.py"], method="annealing", references="best.csv", **keys)
    told = []
    for best in (500, 500, 600):
        (tmp_path / "best.csv").write_text(f"instance,best\nup seed=0,{best}\n")
        with without_ray():
            notices = quaylab.tune(path, tmp_path / "out").notices
        told.append(any("which differ for up seed=0" in notice for notice in notices))
    assert told == [False, False, True]


def test_a_revision_cannot_stand_in_for_the_problems_file(tmp_path):
    (tmp_path / "twins.py").write_text(TWINS + "\n@quaylab.method('up')\ndef own(a, b, c): return 1\n")
    methods = [{"method": "own", "revision": 2}]
    path = lay_out(tmp_path, problems=["twins.py"], instances=[{"generate": "up"}], methods=methods)
    with pytest.raises(quaylab.InputError, match="move the method to a file of its own"):
        quaylab.run(path, dry_run=True)


def test_a_method_shares_the_problems_classes_and_cannot_reach_its_checker(outcome):
    [row] = outcome.runs[outcome.runs["problem"] == "cut"].itertuples()
    assert (row.status, row.objective) == ("feasible", 7)
    assert row.message == "the method costed its plan at 0, the checker at 7"


@pytest.mark.parametrize(("sense", "sign"), [("min", 1), ("max", -1)])
def test_a_contradiction_is_found_in_either_sense(sense, sign):
    def found(bound):
        rows = [
            run("a", "i", sign * 5),
            run("b", "i", sign * 9, bound=sign * bound),
            run("c", "i", sign * 9, bound=0),
        ]
        return contradictions(frame([row | {"sense": sense} for row in rows]))

    assert found(5) == []
    [sentence] = found(6)
    assert f"{sign * 5} and beats the bound of {sign * 6} from b" in sentence
