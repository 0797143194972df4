"""Folders that earlier releases wrote, which every release must open. Never regenerate them."""

import shutil

import pandas as pd
import pytest

import quaylab
from tests.driving import ROOT, stored_ids

FIXTURES = ROOT / "tests" / "fixtures"


@pytest.fixture(params=sorted(path.name for path in FIXTURES.glob("format-*")))
def old(request, tmp_path):
    return shutil.copytree(FIXTURES / request.param, tmp_path / "old")


def test_every_run_opens_with_its_instance_and_a_plan_that_costs_the_same(old):
    then, now = pd.read_parquet(old / "campaign/results.parquet"), quaylab.load_results(old / "campaign")
    pd.testing.assert_frame_equal(now[then.columns], then)
    assert now["problem"].nunique() == 6
    assert set(now.loc[now["problem"] == "berth", "sense"]) == {"min"}
    for run in then.itertuples():
        stored = quaylab.show(old / "campaign", run.run_id)
        verdict = quaylab.check(stored.instance, stored.result.solution)
        assert (verdict.feasible, verdict.objective) == (True, pytest.approx(run.objective))


def test_run_ids_have_not_moved(old):
    preview = quaylab.run(old / "campaign.yaml", old / "campaign", dry_run=True)
    assert (preview.runs, preview.missing) == (len(stored_ids(old / "campaign")), 0)


def test_a_study_opens_with_its_trials_and_its_winner(old):
    then = pd.read_parquet(old / "study/trials.parquet")
    assert quaylab.tune(old / "study.yaml", old / "study").made == 0
    pd.testing.assert_frame_equal(pd.read_parquet(old / "study/trials.parquet")[then.columns], then)


def test_a_users_maximisation_opens_without_its_code(tmp_path):
    folder = shutil.copytree(FIXTURES / "format-2" / "own", tmp_path / "own")
    runs = quaylab.load_results(folder).set_index("config")
    assert set(runs["sense"]) == {"max"}
    assert runs["objective"].to_dict() == {"last": 4, "program": -3}
    assert runs["status"].to_dict() == {"last": "feasible", "program": "reported"}
    assert quaylab.show(folder, runs["run_id"]["last"]).result.solution == 2
    assert "taking the last" in quaylab.log(folder, runs["run_id"]["last"])
