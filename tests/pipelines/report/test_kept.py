"""What a results folder keeps for its report: published results, references, groups and earlier versions."""

import json
from datetime import UTC, datetime

import pandas as pd
import pytest

import quaylab
from pipelines.campaign.expand import load_campaign
from pipelines.session import Session
from pipelines.store import parts
from pipelines.store.folder import Folder
from pipelines.store.instances import keep_instances
from pipelines.store.results import load
from pipelines.store.rows import columns_of, write_manifest
from tests.pipelines.made_up import Reading

pytestmark = pytest.mark.usefixtures("undrawn")

INSTANCES = [{"generate": "berth", "grid": {"ships": [2, 10]}}]
METHOD = """
import quaylab

@quaylab.method("berth")
def mine(instance, params, search):
    return {version}
"""
PROBLEM = """
import quaylab

quaylab.Problem("kept", sense="max", read=lambda path: 0, check=lambda instance, solution: 0,
                keys=lambda instance: 1, decode=lambda instance, keys: 0)
""" + METHOD.replace("berth", "kept")


def store(root, objective, when="2030-01-01", **keys):
    """Store a made-up result for each run that the folder lacks, as a campaign with these keys would."""
    (root / "c.yaml").write_text(json.dumps({"instances": INSTANCES, "methods": ["fcfs"]} | keys))
    campaign, folder = load_campaign(root / "c.yaml"), Folder(root / "out")
    folder.describe(campaign.description(folder.root))
    write_manifest(folder, list(campaign.runs()))
    keep_instances(folder, {item.id: item.packed for item in campaign.items})
    known = set(parts.read_all(folder).rows["run_id"].to_pylist())
    made = {"status": "feasible", "objective": objective, "seconds": 1.0, "details": "{}"}
    made["finished_at"] = datetime.fromisoformat(when).replace(tzinfo=UTC)
    rows = [columns_of(run) | made for run in campaign.runs() if run.id not in known]
    parts.append(folder, rows, parts.next_number(folder))


def test_other_references_groups_and_published_results_make_no_run_and_are_kept(tmp_path, monkeypatch):
    store(tmp_path, 50)
    names = "instance,best\nberth ships=2 seed=0,{}\nberth ships=10 seed=0,{}\n"
    (tmp_path / "best.csv").write_text(names.format(40, 50))
    (tmp_path / "smith.csv").write_text(names.format(45, 49))
    keys = {"references": "best.csv", "group_by": ["ships"], "baseline": "smith"}
    methods = ["fcfs", {"published": "smith.csv"}]
    (tmp_path / "c.yaml").write_text(json.dumps({"instances": INSTANCES, "methods": methods} | keys))
    monkeypatch.setattr(Session, "finish_mirror", lambda *_: None)  # MLflow takes long to start.
    assert quaylab.run(tmp_path / "c.yaml", tmp_path / "out", report=False).made == 0
    table = pd.read_parquet(tmp_path / "out/results.parquet")[["config", "group", "reference"]]
    assert table.to_numpy().tolist() == [["fcfs", "ships=2", 40], ["fcfs", "ships=10", 50]]

    for name in ("best.csv", "smith.csv", "c.yaml"):
        (tmp_path / name).unlink()
    page = Reading(quaylab.report((tmp_path / "out").rename(tmp_path / "moved")))
    groups = page.table("berth-by-group")
    assert groups.loc[["ships=2", "ships=10"], "smith: best"].tolist() == [45, 49]
    assert groups.at["Losses", "fcfs: best"] == 2


def test_all_versions_shows_edits_of_the_code_and_nothing_else(tmp_path):
    def version(number, when, **entry):
        (tmp_path / "m.py").write_text(METHOD.format(version=number))
        store(tmp_path, 100 - number, when, methods=[{"method": "m.py:mine"} | entry, "fcfs"])

    version(1, "2030-01-01")
    assert "no run of an earlier version" in load([tmp_path / "out"], all_versions=True).notices[0]
    version(1, "2030-01-02", time_limit=3)
    assert load([tmp_path / "out"], all_versions=True).versions == {}
    version(2, "2030-01-03")
    version(3, "2030-01-04")
    assert set(load([tmp_path / "out"]).runs["config"]) == {"mine", "fcfs"}
    page = Reading(quaylab.report(tmp_path / "out", all_versions=True))
    means = page.table("berth-by-instance").loc["Mean"].filter(like=": best").to_dict()
    labels = ["mine (2030-01-01)", "mine (2030-01-03)", "mine", "fcfs"]
    assert means == {f"{label}: best": value for label, value in zip(labels, [99, 98, 97, 99], strict=True)}
    assert "Against its earlier version mine (2030-01-03), mine wins on 2 instances" in page.text

    version(4, "2030-01-03 12:30")
    assert "mine (2030-01-03 12:30)" not in load([tmp_path / "out"], all_versions=True).versions
    version(5, "2030-01-05")
    assert "mine (2030-01-03 12:30)" in load([tmp_path / "out"], all_versions=True).versions


def test_all_versions_shows_a_method_in_its_problems_file_and_lets_it_set_no_record(tmp_path):
    (tmp_path / "a.txt").write_text("a")
    (tmp_path / "best.csv").write_text("instance,best\na,8\n")
    keys = {"problems": ["kept.py"], "instances": [{"files": "a.txt"}], "references": "best.csv"}
    for day, objective in ((1, 9), (2, 5), (3, 7)):
        (tmp_path / "kept.py").write_text(PROBLEM.format(version=day))
        store(tmp_path, objective, f"2030-01-0{day}", methods=["mine", "brkga"], **keys)
    page = Reading(quaylab.report(tmp_path / "out", all_versions=True))
    values = page.table("kept-by-instance").loc["a.txt"].filter(like=": best").to_dict()
    labels = ["mine (2030-01-01)", "mine (2030-01-02)", "mine", "brkga"]
    assert values == {f"{label}: best": value for label, value in zip(labels, [9, 5, 7, 7], strict=True)}
    assert "Against its earlier version mine (2030-01-02), mine wins on 1 instance" in page.text
    assert "whose checker may have differed" in page.text
    assert "New best value" not in page.text
