"""Reports of real results folders, filled without Ray."""

import json

import pytest

from pipelines.campaign.expand import load_campaign
from pipelines.campaign.parcels import unpack_instance
from pipelines.report import build
from pipelines.store import parts
from pipelines.store.folder import Folder
from pipelines.store.instances import keep_instances
from pipelines.store.results import load
from pipelines.store.rows import columns_of
from solvers.core.run import solve
from solvers.core.search import Budget
from tests.pipelines.made_up import Reading

pytestmark = pytest.mark.usefixtures("undrawn")


def filled(root, seeds, host="quay", python="3.11"):
    root.mkdir()
    spec = {"instances": [{"generate": "berth", "set": {"ships": 4}, "seeds": seeds}], "methods": ["fcfs"]}
    (root / "small.yaml").write_text(json.dumps(spec))
    campaign, folder = load_campaign(root / "small.yaml"), Folder(root)
    folder.describe(campaign.description(root))
    keep_instances(folder, {item.id: item.packed for item in campaign.items})
    for number, run in enumerate(campaign.runs()):
        result = solve(unpack_instance("berth", run.item.packed), "fcfs", budget=Budget(10))
        row = columns_of(run) | result.to_dict() | {"details": "{}", "solution": json.dumps(result.solution)}
        machine = {"host": host, "environment": json.dumps({"host": host, "python": python})}
        parts.append(folder, [row | machine], number)
    return root


def test_merged_folders_count_a_shared_run_once_and_name_their_machines(tmp_path):
    folders = filled(tmp_path / "a", [0, 1]), filled(tmp_path / "b", [1, 2], "other", "3.12")
    page = Reading(build.write_report(load(folders), tmp_path / "report"))
    assert page.table("berth-summary").at["fcfs", "runs"] == 3
    assert page.table("machines").index.tolist() == ["quay", "other"]
    assert "different versions of Python: 3.11, 3.12" in page.text
    assert "generate: berth" in page.text
    assert {f"berth-plan-berth-seed-{seed}" for seed in range(3)} <= page.figures


def test_a_large_campaign_says_how_many_plans_it_drew(tmp_path, monkeypatch):
    monkeypatch.setattr(build, "MOST_PLANS", 3)
    page = Reading(build.write_report(load([filled(tmp_path / "a", 5)]), tmp_path / "report"))
    assert sum("-plan-" in name for name in page.figures) == 3
    assert "the best plans of 3 of the 5 solved instances" in page.text
