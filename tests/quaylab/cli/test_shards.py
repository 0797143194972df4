"""`run --shard` and `merge`."""

import shutil
from contextlib import chdir

import pandas as pd
import pytest

import quaylab
from pipelines.campaign.identity import run_id
from pipelines.campaign.shards import Shard
from pipelines.store.results import load
from tests.driving import ROOT, SMALL, lay_out, stored_ids
from tests.pipelines.inline import without_ray
from tests.quaylab.terminal import typed

pytestmark = pytest.mark.xdist_group("terminal")

LABELS = ["run_id", "instance", "config", "seed", "status", "objective"]
METHODS = ["fcfs", {"method": "mine.py:steady", "seeds": 4}, {"name": "Paper", "published": "paper.csv"}]


@pytest.fixture(scope="module", autouse=True)
def _inline():
    with without_ray():
        yield


@pytest.fixture(scope="module")
def sharded(tmp_path_factory):
    """A campaign of 10 runs, and the folders of its three shards."""
    root = tmp_path_factory.mktemp("shards")
    (root / "paper.csv").write_text("instance,objective\nberth seed=0,9999\n")
    file = lay_out(root, name="c", instances=[SMALL | {"seeds": 2}], methods=METHODS)
    with chdir(root):
        for number in (1, 2, 3):
            assert typed("run", file, "--shard", f"{number}/3", "--no-report").exit_code == 0
    return file, [root / "results" / f"c-shard-{number}-of-3" for number in (1, 2, 3)]


def test_each_run_is_in_one_shard_and_the_shards_are_about_even():
    ids = [run_id("instance", "config", seed) for seed in range(8000)]
    shares = [set(filter(Shard(number, 8).holds, ids)) for number in range(1, 9)]
    assert sum(map(len, shares)) == len(set().union(*shares)) == 8000
    assert all(900 < len(share) < 1100 for share in shares)


@pytest.mark.parametrize("text", ["0/8", "9/8", "3", "1/0", "-1/8", "a/b", "/8"])
def test_a_wrong_shard_is_refused(text):
    with pytest.raises(quaylab.InputError, match="--shard"):
        quaylab.run("demo", shard=text, dry_run=True)


def test_merged_shards_are_the_whole_campaign_with_nothing_left_to_do(sharded, tmp_path):
    file, shards = sharded
    assert [quaylab.status(one).total for one in shards] == [len(stored_ids(one)) for one in shards]
    assert typed("merge", *shards, shards[0], "--out", tmp_path / "all", "--no-report").exit_code == 0
    merged = pd.read_parquet(tmp_path / "all" / "results.parquet")
    whole = quaylab.run(file, tmp_path / "whole", report=False)
    pd.testing.assert_frame_equal(merged[LABELS], whole.runs[LABELS])
    assert list(load([tmp_path / "all"]).published["objective"]) == [9999]
    for run in merged.itertuples():
        stored = quaylab.show(tmp_path / "all", run.run_id)
        assert quaylab.check(stored.instance, stored.result.solution).objective == run.objective
    for again in (file, tmp_path / "all" / "campaign.yaml"):
        assert quaylab.run(again, tmp_path / "all", dry_run=True).missing == 0
    assert quaylab.merge(tmp_path / "all", whole, out=tmp_path / "all", report=False).made == 0
    assert list(stored_ids(tmp_path / "all").values()) == [1] * 10


def test_a_merge_that_lacks_a_shard_says_so_and_the_campaign_goes_on(sharded, tmp_path):
    file, shards = sharded
    lacking = len(stored_ids(shards[2]))
    outcome = quaylab.merge(shards[:2], out=tmp_path, report=False)
    assert f"{lacking} runs have not finished" in outcome.notices[0]
    now = quaylab.status(tmp_path)
    assert (now.done, now.total, now.shard) == (10 - lacking, 10, None)
    assert now.seconds_left is not None
    assert quaylab.run(file, tmp_path, report=False).made == lacking
    assert quaylab.merge(shards, out=tmp_path, report=False).made == 0


def test_a_shard_with_no_runs_ends_well_and_can_be_merged(sharded, tmp_path):
    file, shards = sharded
    assert typed("run", file, "--shard", "1/999999", "--out", tmp_path / "empty").exit_code == 0
    assert typed("status", tmp_path / "empty").exit_code == typed("list", tmp_path / "empty").exit_code == 0
    assert len(quaylab.merge(tmp_path / "empty", *shards, out=tmp_path / "all", report=False).runs) == 10


def test_a_run_that_ended_well_replaces_its_failed_copy(tmp_path):
    (tmp_path / "moody.py").write_text(
        f"import os\ndef moody(instance, params, search):\n    os.stat({str(tmp_path / 'mended')!r})\n"
    )
    file = lay_out(tmp_path, instances=[SMALL], methods=["moody.py:moody"])
    bad = quaylab.run(file, tmp_path / "bad", report=False)
    (tmp_path / "mended").touch()
    good = quaylab.run(file, tmp_path / "good", report=False)
    assert list(quaylab.merge(bad, out=tmp_path / "all", report=False).runs["status"]) == ["error"]
    assert "FileNotFoundError" in quaylab.log(tmp_path / "all", "")
    for folders in ([bad, good], [bad]):
        assert list(quaylab.merge(folders, out=tmp_path / "all", report=False).runs["status"]) == ["unknown"]


def test_different_campaigns_keep_apart_what_only_shares_a_name(sharded, tmp_path):
    other = {"generate": "berth", "set": {"ships": 7, "slack": 100}}
    file = lay_out(tmp_path, instances=[other], methods=[{"method": "mine.py:steady", "name": "fcfs"}])
    old = shutil.copytree(ROOT / "tests/fixtures/format-1/campaign", tmp_path / "old")
    folders = [*sharded[1], quaylab.run(file, tmp_path / "other", report=False).folder, old]
    runs = quaylab.merge(folders, out=tmp_path / "all", report=False).runs
    assert set(runs["run_id"]) == {run for folder in folders for run in stored_ids(folder)}
    assert runs.groupby("instance")["instance_id"].nunique().max() == 1
    assert runs.groupby(["problem", "config"])["config_id"].nunique().max() == 1
    with pytest.raises(quaylab.InputError, match="runs that the others lack"):
        quaylab.merge(old, out=tmp_path / "all")


def test_a_study_and_what_is_no_results_folder_are_refused_before_anything_is_written(sharded, tmp_path):
    for wrong in (ROOT / "tests/fixtures/format-1/study", tmp_path / "nowhere"):
        assert typed("merge", sharded[1][0], wrong, "--out", tmp_path / "all").exit_code == 2
    assert not (tmp_path / "all").exists()
