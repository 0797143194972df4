"""One campaign from its file to its tables, mirror and report, and what is then done with its folder."""

import json
import os
import re
import shutil
import sys
from collections import Counter

import pandas as pd
import pytest
import yaml

import quaylab
from tests import driving
from tests.driving import SMALL, command, lay_out, mirrored_ids, query, stored_ids

pytestmark = pytest.mark.xdist_group("campaign")

COLUMNS = """run_id problem instance method config params details seed time_limit status message objective
bound reference seconds cpu_seconds time_to_best peak_memory_mb host version finished_at"""
RIVAL = {"name": "rival", "command": [sys.executable, "rival.py", "{instance}", "{solution}", "{delay}"]}
METHODS = ["fcfs", "mine.py:steady", "mine.py:flaky", "mine.py:braggart", RIVAL | {"grid": {"delay": [0, 1]}}]
RUNS = 2 * (1 + 5 * 2)


@pytest.fixture(scope="module")
def first(tmp_path_factory):
    """The folder, and what the command printed."""
    folder = tmp_path_factory.mktemp("my ?quay é 50%")
    lay_out(folder, name="c", instances=[SMALL | {"seeds": 2}], methods=METHODS, seeds=2)
    for name in ("solvers", "tuning", "pipelines"):
        (folder / f"{name}.py").write_text("raise SystemExit('a file of the user was imported')")
    return folder, command(folder, "run", "c.yaml", code=1)


@pytest.fixture
def copy(first, tmp_path):
    """The results folder, moved elsewhere with its campaign."""
    shutil.copytree(first[0], tmp_path, dirs_exist_ok=True)
    return tmp_path / "results" / "c"


def test_the_table_has_a_checked_row_for_each_run(first):
    out = first[0] / "results" / "c"
    runs = pd.read_parquet(out / "results.parquet")
    assert set(COLUMNS.split()) <= set(runs.columns)
    assert Counter(runs["status"]) == {"feasible": RUNS - 8, "error": 4, "unknown": 4}
    assert str(runs["finished_at"].dt.tz) == "UTC"
    for run in runs.dropna(subset="objective").itertuples():
        stored = quaylab.show(out, run.run_id)
        assert quaylab.check(stored.instance, stored.result.solution).objective == run.objective
    traces = pd.read_parquet(out / "traces.parquet").groupby("run_id")["objective"].min().dropna()
    assert traces.to_dict() == runs.set_index("run_id")["objective"].dropna().to_dict()
    assert (out / "report" / "index.html").is_file()


def test_methods_get_the_users_own_home(first):
    runs = quaylab.load_results(first[0] / "results" / "c").query("method == 'steady'")
    assert {json.loads(details)["home"] for details in runs["details"]} == {os.environ["HOME"]}


def test_the_summary_names_failures_contradictions_and_the_way_to_retry(first):
    assert "flaky: 4 error" in first[1]
    assert "--retry-failed" in first[1]
    assert re.search("Warning: The first .* of flaky .*not mended yet", first[1])
    [run_id] = set(re.findall(r"quaylab log results/c (\w+)", first[1].partition("made now")[2]))
    assert 'File "mine.py", line' in quaylab.log(first[0] / "results" / "c", run_id)
    assert re.search("WARNING.*beats the bound of 1000000 from braggart", first[1])
    assert not driving.survivors(first[0])


def test_each_run_is_in_mlflow_with_its_parameters_metrics_and_trace(copy):
    assert mirrored_ids(copy) == stored_ids(copy)
    run = quaylab.load_results(copy).query("method == 'steady'").iloc[0]
    [(key,)] = query(copy, "select run_uuid from tags where key = 'quaylab.run_id' and value = ?", run.run_id)
    metrics = dict(query(copy, "select key, value from latest_metrics where run_uuid = ?", key))
    assert metrics["objective"] == metrics["trace.objective"] == run.objective
    assert metrics["seconds"] == run.seconds
    assert ("seconds", "0.0") in query(copy, "select key, value from params where run_uuid = ?", key)
    names = query(copy, "select distinct e.name from experiments e join runs using (experiment_id)")
    assert sorted(names) == [("c",), ("c summary",)]


def test_running_again_makes_nothing_and_starts_no_ray(copy, tmp_path, monkeypatch):
    monkeypatch.setattr("pipelines.session.Executor", None)
    before = stored_ids(copy)
    assert quaylab.run(tmp_path / "c.yaml", copy).made == 0
    assert stored_ids(copy) == before


def test_a_torn_part_and_the_failed_runs_are_made_again_and_mirrored_once(copy, tmp_path):
    failed = set(quaylab.load_results(copy).query("status == 'error'")["run_id"])
    part = sorted((copy / "runs").glob("part-*"))[0]
    torn = set(pd.read_parquet(part)["run_id"])
    part.write_bytes(part.read_bytes()[:-100])
    (tmp_path / "mended").touch()

    output = command(tmp_path, "run", "c.yaml", "--retry-failed")

    assert f"{len(torn | failed)} made now" in output
    assert part.name in output
    assert (copy / "damaged" / part.name).is_file()
    runs = pd.read_parquet(copy / "results.parquet")
    assert len(runs) == RUNS
    assert "error" not in set(runs["status"])
    assert mirrored_ids(copy) == Counter(runs["run_id"])
    assert query(copy, "select distinct status from runs") == [("FINISHED",)]


def test_the_table_follows_the_campaign_as_it_now_stands(copy, tmp_path):
    before = stored_ids(copy)
    path = lay_out(tmp_path, name="c", instances=[SMALL], methods=[{"method": "fcfs", "name": "renamed"}])
    assert quaylab.run(path, copy).made == 0
    assert list(pd.read_parquet(copy / "results.parquet")["config"]) == ["renamed"]
    assert stored_ids(copy) == before


def test_show_writes_a_plan_that_passes_check(copy, tmp_path):
    run = quaylab.load_results(copy).query("method == 'fcfs'").iloc[0]
    assert "feasible" in command(tmp_path, "show", copy, run.run_id[:8], "--out", "plan.json")
    instance = quaylab.show(copy, run.run_id).instance
    assert (
        quaylab.check(instance, json.loads((tmp_path / "plan.json").read_text())).objective == run.objective
    )
    assert "no run has the id" in command(tmp_path, "show", copy, "zzz", code=2)


def test_sync_rebuilds_a_damaged_mirror(copy):
    (copy / "mlflow.db").write_bytes(b"not a database" * 100)
    command(copy, "sync", ".")
    assert mirrored_ids(copy) == stored_ids(copy)


def test_a_folder_of_a_newer_format_is_refused_untouched(copy, tmp_path):
    text = yaml.safe_dump(yaml.safe_load((copy / "campaign.yaml").read_text()) | {"format": 99})
    (copy / "campaign.yaml").write_text(text)
    for use in (
        quaylab.load_results,
        quaylab.report,
        quaylab.sync,
        lambda out: quaylab.run(tmp_path / "c.yaml", out),
    ):
        with pytest.raises(quaylab.InputError, match="format version 99"):
            use(copy)
    assert (copy / "campaign.yaml").read_text() == text
