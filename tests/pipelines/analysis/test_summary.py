import subprocess
import sys

import numpy as np
import pytest

from pipelines.analysis.scoring import score
from pipelines.analysis.summary import averages, summarise
from tests.conftest import ROOT
from tests.pipelines.made_up import frame, run, sweep


def summary(rows):
    return summarise(frame(rows)).set_index("config")


def test_seeds_are_averaged_within_an_instance_first():
    rows = [run("a", "i", 110, seed=seed, reference=100) for seed in range(3)] + [
        run("a", "j", 130, reference=100)
    ]
    assert summary(rows).at["a", "mean_gap"] == pytest.approx((10 + 30) / 2)


def test_the_reference_is_the_best_known_value_or_else_the_best_found():
    scored = score(frame([run("a", "known", 90, reference=100), run("a", "new", 60), run("b", "new", 50)]))
    assert scored["gap"].tolist() == pytest.approx([-10, 20, 0])
    assert scored["source"].tolist() == ["best known", "best found", "best found"]


def test_a_reference_of_zero_gets_an_absolute_gap_that_no_percentage_mixes_with():
    row = summary([run("a", "zero", 3, reference=0), run("a", "other", 105, reference=100)]).loc["a"]
    assert (row["mean_gap"], row["mean_absolute_gap"]) == (5, 3)


def test_a_worse_plan_has_a_positive_gap_under_a_negative_reference():
    assert summary([run("a", "i", -90, reference=-100)]).at["a", "mean_gap"] == 10


def test_every_run_without_an_answer_is_a_failure():
    statuses = ["error", "timeout", "memory", "invalid", "unknown", "infeasible", "declined"]
    rows = [run("a", "i", status=status, seed=seed) for seed, status in enumerate(statuses)]
    row = summary([*rows, run("a", "i", 5, status="optimal", seed=9)]).loc["a"]
    assert row[["runs", "solved", "proven", "failed", "declined"]].tolist() == [8, 1, 1, 6, 1]


def test_proving_that_there_is_no_plan_is_not_a_failure():
    assert summary([run("a", "i", status="infeasible")]).loc["a", ["proven", "failed"]].tolist() == [1, 0]


def test_a_bound_is_an_answer_unless_the_method_ran_out_of_time_for_a_plan():
    bounded = {"status": "unknown", "bound": 9}
    table = summary([run("relaxation", "i", **bounded), run("mip", "i", seconds=10.0, **bounded)])
    assert table["failed"].to_dict() == {"relaxation": 0, "mip": 1}


def test_gaps_are_over_the_shared_instances():
    table = summary(sweep("all", [101, 150], reference=100) + sweep("easy", [102], reference=100))
    assert table["mean_gap"].to_dict() == {"all": 1, "easy": 2}
    assert table["compared"].tolist() == [1, 1]


def test_a_configuration_that_shares_nothing_does_not_empty_the_comparison():
    table = summary([*sweep("a", [1, 2]), *sweep("b", [2, 4]), run("c", "elsewhere", 1)])
    assert table["compared"].to_dict() == {"a": 2, "b": 2, "c": 0}
    assert np.isnan(table.at["c", "mean_gap"])


def test_the_shifted_geometric_mean_ignores_a_quick_crash():
    rows = [run("a", "i", 1, seconds=1.0), run("a", "j", 1, seconds=7.0), run("a", "k", seconds=0.0)]
    means = averages(score(frame(rows))).loc["a"]
    assert means["seconds"] == pytest.approx((2 * 8) ** 0.5 - 1)
    assert means["missing"] == 1


def test_problems_are_kept_apart_and_no_runs_give_no_rows():
    table = summarise(frame([run("auto", "i", 10), run("auto", "i", 20, problem="cranes")]))
    assert table[["problem", "mean_gap"]].to_numpy().tolist() == [["berth", 0], ["cranes", 0]]
    assert summarise(frame([])).columns.equals(table.columns)


def test_the_summary_loads_no_heavy_library():
    code = "import sys, pipelines.analysis.summary; print({'matplotlib', 'scipy'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True).strip() == "set()"
