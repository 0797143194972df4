"""`status`, `list`, `log` and `export`, and what `run` says of failures."""

import json
import re
import shlex
import shutil
from functools import partial

import pandas as pd
import pytest

import quaylab
from pipelines.store.causes import by_cause
from tests.driving import ROOT
from tests.quaylab.terminal import typed

pytestmark = pytest.mark.xdist_group("terminal")


def listed(folder, *filters):
    return json.loads(typed("list", folder, "--json", *filters).stdout)


def test_the_summary_groups_failures_by_cause_with_a_log_command_that_works(campaign):
    summary = campaign.ran.stdout
    assert "broken: 4 error: KeyError: 'berth 0' (talkers.py, line 14)" in summary
    assert "cheat: 2 invalid: the plan breaks the rule" in summary
    crash, invalid = (typed(*shlex.split(line)) for line in re.findall(r"quaylab (log .*)", summary))
    assert crash.stdout.startswith(
        'Traceback (most recent call last):\n  File "talkers.py", line 14, in broken'
    )
    assert invalid.stdout.startswith("[invalid] the plan breaks the rule")


def test_first_runs_that_fail_alike_are_told_once_while_the_campaign_runs(campaign):
    told = re.findall(r"Warning: The first .* of (\w+) ", campaign.ran.stderr)
    assert sorted(told) == ["broken", "cheat"]


def test_causes_differ_by_error_exit_code_and_line_but_not_by_their_particulars():
    def count(*messages):
        rows = [
            {"run_id": "0", "config": "c", "status": "error", "ending": "error", "message": m}
            for m in messages
        ]
        return len(by_cause(rows))

    at = 'ValueError: bad. Its output ended:\n  File "mine.py", line {}, in f\n  File "/x", line {}, in g'
    assert count("IndexError: index 7 of 'a'", "IndexError: index 1,200 of 'b'") == 1
    assert count("killed after 900 ms", "killed after 2.2 s") == 1
    assert count(at.format(3, 1), at.format(3, 2)) == 1
    assert count(at.format(3, 1), at.format(4, 1)) == 2
    assert count("the program exited with code 13", "the program exited with code 14", "KeyError: 1") == 3


def test_status_counts_the_runs_and_names_the_leader(campaign):
    now = json.loads(typed("status", campaign.out, "--json").stdout)
    assert (now["done"], now["total"], now["running"], now["seconds_left"]) == (10, 10, False, 0)
    assert now["counts"] == {"feasible": 4, "error": 4, "invalid": 2}
    assert now["leader"] == "late delay=0"
    assert re.search(r"finished\n.* 10 of 10 runs", typed("status", campaign.out).stdout)


def test_list_filters_by_status_instance_and_configuration(campaign):
    assert len(listed(campaign.out)) == 10
    assert len(listed(campaign.out, "--status", "failed")) == 6
    assert (
        len(listed(campaign.out, "--config", "late")) == len(listed(campaign.out, "--config", "*delay*")) == 4
    )
    [run] = listed(
        campaign.out, "--instance", "berth seed=1", "--config", "late delay=5", "--status", "feasible"
    )
    assert (run["params"]["delay"], run["bound"]) == (5, None)
    assert run["run_id"] in typed("list", campaign.out).stdout
    assert listed(campaign.out, "--instance", "none such") == []
    refused = typed("list", campaign.out, "--status", "eror")
    assert (refused.exit_code, "'error'" in refused.stderr) == (2, True)


def test_log_prints_a_good_runs_output_from_a_moved_folder_and_nothing_that_a_terminal_obeys(
    campaign, tmp_path
):
    moved = shutil.copytree(campaign.out, tmp_path / "moved")
    run_id = listed(moved, "--config", "late delay=5")[0]["run_id"]
    assert quaylab.log(moved, run_id).startswith("waiting\t\x1b[31m 5")
    assert typed("log", moved, run_id[:7]).stdout == "waiting\t 5  ]0;title \n"
    assert "10 runs have ids that start with" in typed("log", moved, "").stderr
    assert typed("log", moved, "zz").exit_code == 2


@pytest.mark.parametrize(
    ("suffix", "read", "label"),
    [
        ("csv", pd.read_csv, "'=1+1"),
        ("xlsx", partial(pd.read_excel, engine="calamine"), "=1+1"),
        ("parquet", pd.read_parquet, "=1+1"),
    ],
)
def test_export_has_a_column_for_each_parameter_and_number(campaign, tmp_path, suffix, read, label):
    assert typed("export", campaign.out, "--out", tmp_path / f"runs.{suffix}").exit_code == 0
    table = read(tmp_path / f"runs.{suffix}")
    assert list(table["run_id"]) == list(quaylab.load_results(campaign.out)["run_id"])
    late = table[table["method"] == "late"]
    assert list(late["params.delay"]) == [5, 0, 5, 0]
    assert (set(late["details.effort.moves"]), set(late["params.label"])) == ({7}, {label})
    assert "details.remark" not in table


def test_export_refuses_an_unknown_format_and_the_folders_own_files(campaign):
    for name in ("runs.txt", "manifest.parquet", "nowhere/runs.csv"):
        assert typed("export", campaign.out, "--out", campaign.out / name).exit_code == 2


@pytest.mark.parametrize("name", ["campaign", "study", "tables alone"])
def test_folders_of_the_first_format_are_read(name, tmp_path):
    folder = shutil.copytree(
        ROOT / "tests/fixtures/format-1" / name.replace("tables alone", "campaign"), tmp_path / "f"
    )
    if name == "tables alone":
        shutil.rmtree(folder / "runs")
    else:
        assert typed("log", folder, listed(folder)[0]["run_id"]).exit_code == 0
    runs = len(pd.read_parquet(folder / "results.parquet"))
    assert quaylab.status(folder).done == len(listed(folder)) == len(quaylab.export(folder)) == runs
    assert typed("status", folder).exit_code == 0
