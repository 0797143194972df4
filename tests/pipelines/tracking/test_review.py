"""What a reviewer finds in the folder's own store: gaps, the leaderboard, artifacts and descriptions."""

import json
import shutil

import pandas as pd
import pytest

import quaylab
from pipelines.store import parts
from pipelines.store.folder import Folder
from pipelines.tracking import artifacts
from pipelines.tracking.mirror import Mirror
from pipelines.tracking.pages import literal
from pipelines.tracking.provisional import Provisional
from tests.pipelines.tracking.mirroring import (
    BEST,
    bowl,
    campaign,
    files_of,
    grid,
    runs_in,
    sql,
    sync,
    with_mlflow,
)

pytestmark = pytest.mark.xdist_group("tracking")

ON_FOUR = "on berth ships=4 seed=0, seed 0"


def mirrored(out):
    sync(out)
    return runs_in(out / "mlflow.db", "c"), runs_in(out / "mlflow.db", "c summary")


def description(out, name="c summary"):
    notes = (
        "select value from experiment_tags join experiments using (experiment_id) where name = ? and key = ?"
    )
    return sql(out / "mlflow.db", notes, name, "mlflow.note.content")[0][0]


def test_the_summary_has_the_reports_figures_finding_and_files(reported):
    out, page = reported, reported / "report/index.html"
    runs, summary = runs_in(out / "mlflow.db", "c"), runs_in(out / "mlflow.db", "c summary")

    table = pd.read_csv(page.parent / "tables/berth-summary.csv", index_col=0)
    assert sorted(summary, key=lambda name: summary[name].metrics["place"]) == list(table.index)
    for name, run in summary.items():
        assert run.tags["quaylab.kind"] == "configuration"
        assert name == f"mine mu={float(run.params['mu']):g} sigma={float(run.params['sigma']):g}"
        for figure in ("mean_gap", "mean_rank", "seconds", "solved", "proven", "failed"):
            assert run.metrics[figure] == pytest.approx(table.at[name, figure])
    assert summary["mine mu=1 sigma=2"].metrics["mean_gap"] == pytest.approx(9)
    assert "8 runs of 4 configurations on 2 instances of berth" in description(out, "c")
    assert f"{BEST} is best over 2 instances" in description(out)
    assert files_of(out, summary[BEST]) == {
        "report.html": page.read_bytes(),
        "campaign.yaml": (out / "campaign.yaml").read_bytes(),
    }

    best, failed = runs[f"{BEST} {ON_FOUR}"], runs[f"mine mu=1 sigma=0.5 {ON_FOUR}"]
    row = quaylab.show(out, best.tags["quaylab.run_id"])
    assert [best.tags[key] for key in ("instance", "group", "config")] == [
        row.row["instance"],
        row.row["group"],
        BEST,
    ]
    assert json.loads(files_of(out, best)["plan.json"]) == row.result.solution
    assert files_of(out, best)["plan.png"].startswith(b"\x89PNG")
    assert failed.status == "FAILED"
    assert files_of(out, failed) == {"log.txt": b"line 7 of mine.py\n[error] ValueError: no\n"}
    assert sum(bool(files_of(out, run)) for run in runs.values()) == 3


def test_a_growing_campaign_corrects_gaps_and_moves_artifacts_in_place(tmp_path):
    out = campaign(tmp_path, [grid(mu=[1])])
    runs, summary = mirrored(out)
    former = f"mine mu=1 sigma=2 {ON_FOUR}"
    assert (runs[former].metrics["gap_percent"], runs[former].tags["best"]) == (0, "true")

    grown, board = mirrored(campaign(tmp_path))

    assert (len(grown), len(board)) == (8, 4)
    assert all(grown[name].id == run.id for name, run in runs.items())
    assert all(board[name].id == run.id for name, run in summary.items())
    assert grown[former].metrics["gap_percent"] == pytest.approx(9)
    assert board["mine mu=1 sigma=2"].metrics["mean_rank"] == 2
    assert "best" not in grown[former].tags
    assert files_of(out, grown[former]) == files_of(out, board["mine mu=1 sigma=2"]) == {}
    assert set(files_of(out, grown[f"{BEST} {ON_FOUR}"])) == {"plan.json", "plan.png"}

    before = (out / "mlflow.db").read_bytes()
    sync(out)
    assert (out / "mlflow.db").read_bytes() == before


def test_what_left_the_campaign_leaves_the_summary_and_a_persons_description_stays(out, tmp_path):
    sync(out)
    sql(
        out / "mlflow.db",
        "update experiment_tags set value = 'Mine.' where value like 'A campaign%' and experiment_id = 1",
    )
    runs, summary = mirrored(campaign(tmp_path, [grid(mu=[1]) | {"name": "new"}]))
    assert set(summary) == {"new mu=1 sigma=0.5", "new mu=1 sigma=2"}
    assert runs[f"new mu=1 sigma=2 {ON_FOUR}"].metrics["gap_percent"] == 0
    assert runs[f"{BEST} (earlier) {ON_FOUR}"].metrics["gap_percent"] == pytest.approx(-900 / 109)
    assert len(runs) == 8
    assert description(out, "c") == "Mine."
    assert "new mu=1 sigma=2" in description(out)


def test_a_moved_folder_points_to_its_own_artifacts(out, tmp_path):
    sync(out)
    moved = shutil.copytree(out, tmp_path / "elsewhere")
    assert Mirror(Folder(moved), "c", None)._stamp() != Mirror(Folder(out), "c", None)._stamp()
    runs, summary = mirrored(moved)
    for run in (*runs.values(), *summary.values()):
        assert run.artifacts == (moved / "artifacts" / run.id / "artifacts").as_uri()


def test_a_campaign_leaves_pictures_in_great_numbers_to_sync(tmp_path):
    source = {"generate": "berth", "set": {"ships": 2, "slack": 100}, "seeds": artifacts.FEW_PICTURES + 1}
    out = campaign(tmp_path, [grid([2], [10])], instances=[source])
    done = sync(out, all_files=False)
    assert not done.all_files
    assert "`quaylab ui` or `sync` adds them" in done.notices[0]
    assert {name for run in runs_in(out / "mlflow.db", "c").values() for name in files_of(out, run)} == {
        "plan.json"
    }


def test_published_reported_and_crashed_values_are_marked(tmp_path):
    (tmp_path / "paper.csv").write_text("instance,objective\nberth ships=4 seed=0,200\n")
    odd = {1: {"status": "reported", "solution": None}, 5: {"ending": "error", "message": "boom"}}
    methods = [grid([2], [1, 5, 10]), {"name": "Paper", "published": "paper.csv"}]
    out = campaign(
        tmp_path, methods, lambda run: bowl(run) | odd.get(json.loads(run.config.params)["mu"], {}), [4]
    )
    runs, summary = mirrored(out)
    assert {name: run.tags["evidence"] for name, run in summary.items()} == {
        "Paper (published)": "published",
        "mine mu=1 sigma=2 (reported)": "reported",
        "mine mu=5 sigma=2": "checked",
        BEST: "checked",
    }
    reported, crashed = runs[f"mine mu=1 sigma=2 {ON_FOUR} (reported)"], runs[f"mine mu=5 sigma=2 {ON_FOUR}"]
    assert reported.tags["quaylab.status"] == "reported"
    assert (crashed.status, set(files_of(out, crashed))) == ("FAILED", {"log.txt"})
    assert summary["mine mu=5 sigma=2"].metrics["failed"] == 1
    [reference] = {run.metrics["gap_reference"] for run in runs.values()}
    for run in runs.values():
        assert run.metrics["gap_percent"] == pytest.approx(100 * (run.metrics["objective"] / reference - 1))


PROBLEM = """
import os, quaylab
open(os.path.join(os.path.dirname(__file__), "imported"), "w")

def check(instance, solution):
    return solution

quaylab.Problem("cut", sense="max", read=lambda path: open(path).read(), check=check)

@quaylab.method("cut")
def good(instance, params, search): ...

@quaylab.method("cut")
def poor(instance, params, search): ...
"""


def test_a_moved_folder_of_a_maximised_problem_of_the_users_is_mirrored_without_its_code(tmp_path):
    (tmp_path / "cut.py").write_text(PROBLEM)
    values = {"above": (50, 40), "below": (-10, -12), "zero": (0, -3)}
    for name in values:
        (tmp_path / f"{name}.txt").write_text(name)

    def result(run):
        value = values[run.item.name.removesuffix(".txt")][run.config.label == "poor"]
        return {"objective": value, "solution": json.dumps(value)}

    methods = ["cut.py:poor", "cut.py:good"]
    out = campaign(tmp_path, methods, result, problems=["cut.py"], instances=[{"files": "*.txt"}])
    for run_id in quaylab.load_results(out)["run_id"]:
        (out / "pictures").mkdir(exist_ok=True)
        (out / f"pictures/{run_id}.png").write_text(run_id)
    (tmp_path / "imported").unlink(missing_ok=True)
    moved = shutil.move(out, tmp_path / "moved")

    runs, summary = mirrored(moved)

    assert not (tmp_path / "imported").exists()
    by_config = {
        config: sorted(
            (run for run in runs.values() if run.tags["config"] == config),
            key=lambda run: run.tags["instance"],
        )
        for config in ("good", "poor")
    }
    assert [run.metrics["objective"] for run in by_config["poor"]] == [40, -12, -3]
    assert [run.metrics["gap_percent"] for run in by_config["poor"]] == pytest.approx([20, 20, 3])
    assert [run.tags.get("gap") for run in by_config["poor"]] == [None, None, "absolute"]
    for run in by_config["good"]:
        assert (run.metrics["gap_percent"], run.params["sense"]) == (0, "max")
        assert files_of(moved, run)["plan.png"].decode() == run.tags["quaylab.run_id"]
    assert not any(files_of(moved, run) for run in by_config["poor"])
    assert [summary["poor"].metrics[key] for key in ("place", "mean_gap", "mean_absolute_gap")] == [2, 20, 3]
    assert "cut (maximised)" in description(moved)


def test_between_reviews_a_gap_is_to_the_reference_or_the_best_value_so_far(out):
    with_mlflow(_compare_with_the_review, out)


def _compare_with_the_review(out):
    from pipelines.tracking.review import review

    rows = parts.read_all(Folder(out)).rows.to_pylist()
    provisional = Provisional()
    provisional.see(rows)
    reviewed = review(Folder(out)).standings
    for row in rows:
        final = reviewed[row["run_id"]]._replace(best=False)
        assert provisional.standing(row).revision().mark() == final.revision().mark()
    assert provisional.standing(rows[0] | {"objective": 40.0, "reference": 50.0, "sense": "max"}).gap == 20


def test_labels_stay_text_in_a_description():
    assert literal("# my_a *b* [c](d) <img> p < 1") == r"\# my_a \*b\* \[c\](d) &lt;img> p < 1"
