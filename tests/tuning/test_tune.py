"""Whole studies, on methods whose best parameters are known by construction."""

import json
import sys
from collections import Counter

import optuna
import pandas as pd
import pytest
import yaml
from optuna.storages.journal import JournalFileBackend, JournalStorage

import quaylab
from pipelines.campaign.expand import load_campaign
from tests import driving
from tests.driving import SMALL, command, lay_out, query, stored_ids

pytestmark = pytest.mark.xdist_group("tuning")

SETS = {"train": [SMALL | {"seeds": 8}], "test": [SMALL | {"seeds": list(range(100, 110))}]}
ARCHER = {"method": "mine.py:archer", **SETS, "trials": 30, "seeds": 2}


@pytest.fixture(scope="module")
def tuned(tmp_path_factory):
    """A study that was killed midway with its journal cut, and then finished with more trials."""
    folder = tmp_path_factory.mktemp("study")
    out = folder / "results" / "s"
    lay_out(folder, name="s", **ARCHER | {"trials": 25})
    with driving.running(driving.start(folder, "tune", "s.yaml")) as driver:
        driving.wait_for(lambda: driver.poll() is not None or len(stored_ids(out)) > 30)
        driver.kill()
    driving.wait_for(lambda: not driving.survivors(folder))
    assert not (out / "best.yaml").exists()
    with (out / "optuna.journal").open("a") as journal:
        journal.write('{"op_code": 4, "wor')
    lay_out(folder, name="s", **ARCHER)
    return out, command(folder, "tune", "s.yaml")


def test_it_finds_the_best_parameter_and_shows_the_gain(tuned):
    out, output = tuned
    assert yaml.safe_load((out / "best.yaml").read_text())["set"]["aim"] == pytest.approx(0.6, abs=0.08)
    assert "The gain is significant" in output
    importances = json.loads((out / "study.json").read_text())["importances"]
    assert max(importances, key=importances.get) == "aim"
    assert "The gain is significant" in quaylab.report(out).read_text()


def test_trials_begin_with_the_defaults_and_racing_saves_runs(tuned):
    trials = pd.read_parquet(tuned[0] / "trials.parquet")
    assert list(trials["trial"]) == list(range(30))
    assert json.loads(trials["params"][0]) == {"aim": 0.05, "idle": 5, "colour": "red"}
    assert trials["params_aim"].max() <= 0.85
    assert set(trials.query("state == 'complete'")["runs"]) == {16}
    assert trials.query("state == 'stopped'")["runs"].between(3, 15).all()
    assert trials["runs"].sum() < 0.8 * 30 * 16


def test_no_run_is_repeated_and_the_finalists_get_fresh_seeds(tuned):
    assert set(stored_ids(tuned[0]).values()) == {1}
    trials, runs = pd.read_parquet(tuned[0] / "trials.parquet"), quaylab.load_results(tuned[0])
    finalists = trials.dropna(subset="final_score")
    assert (
        finalists.loc[finalists["final_score"].idxmin(), "final_score"]
        == trials.query("winner")["final_score"].item()
    )
    assert set(runs.query("seed >= 2")["config_id"]) == {*finalists["config_id"], trials["config_id"][0]}


def test_the_winner_pastes_into_a_campaign(tuned):
    out = tuned[0]
    path = out.parent.parent / "pasted.yaml"
    path.write_text(
        f"instances: [{SMALL}]\nmethods:\n  - {(out / 'best.yaml').read_text().splitlines()[-1]}\n"
    )
    winner = pd.read_parquet(out / "trials.parquet").query("winner")
    assert [config.id for config, _ in load_campaign(path).configs] == list(winner["config_id"])


def test_optuna_opens_the_storage_and_mlflow_has_the_trials_under_the_study(tuned):
    out = tuned[0]
    study = optuna.load_study(
        study_name="s", storage=JournalStorage(JournalFileBackend(str(out / "optuna.journal")))
    )
    states = Counter(trial.state.name for trial in study.trials)
    assert (states["COMPLETE"], states["RUNNING"]) == (30, 0)
    assert study.best_value == pd.read_parquet(out / "trials.parquet")["score"].min()
    [(parent,)] = query(out, "select run_uuid from runs where name = 's'")
    assert query(out, "select count(*) from tags where key = 'mlflow.parentRunId' and value = ?", parent) == [
        (30,)
    ]
    assert query(out, "select distinct status from runs") == [("FINISHED",)]
    assert driving.mirrored_ids(out) == stored_ids(out)


@pytest.mark.parametrize(
    ("change", "named"),
    [
        ({"space": {"aim": {"high": 0.5}}}, r'space.aim was .*"high": 1.0.* and is now .*"high": 0.5'),
        ({"train": [SMALL | {"seeds": 9}]}, "train has gained berth seed=8"),
        ({"seeds": 3}, r"seeds was \[0, 1\]"),
    ],
)
def test_changed_terms_are_refused_by_name(tuned, tmp_path, change, named):
    with pytest.raises(quaylab.InputError, match=named):
        quaylab.tune(lay_out(tmp_path, name="s", **ARCHER | change), tuned[0])


def test_parameters_with_no_effect_give_no_significant_gain(tmp_path):
    """With a grid and no racing, the outcome does not depend on the order in which runs finish."""
    space = {"aim": [0.1, 0.2, 0.3, 0.9], "colour": None}
    study = {"method": "mine.py:deaf", **SETS, "space": space, "sampler": "grid", "racing": False}
    outcome = quaylab.tune(lay_out(tmp_path, name="s", **study), tmp_path / "out")
    assert (outcome.verdict.trials, outcome.verdict.stopped) == (1 + 3 * 2, 0)
    assert not outcome.verdict.significant
    assert "no significant gain" in outcome.verdict.sentences()[-1]


def test_a_program_is_tuned_for_two_goals_within_a_total_time(tmp_path):
    words = [sys.executable, "-S", "rival.py", "{instance}", "{solution}", "{delay}"]
    space = {"delay": {"low": 0, "high": 100, "default": 200}}
    study = {"command": words, "space": space, "train": [SMALL | {"seeds": 4}], "total_time": "1s"}
    path = lay_out(tmp_path, name="s", **study, goal=["gap", "primal-integral"], sampler="random")
    first = quaylab.tune(path, tmp_path / "out")
    trials = pd.read_parquet(tmp_path / "out" / "trials.parquet")
    assert trials["params_delay"][0] == 200
    assert trials["front"].any()
    assert "Pareto front" in first.report.read_text()
    assert quaylab.tune(path, tmp_path / "out").made == 0


def test_a_program_that_reports_a_profit_is_tuned_from_iraces_file_and_resumed(tmp_path):
    """It earns most with --fast and a depth of 7. Its profits lie below zero."""
    script = 'd=3; [ "$2" = --fast ] && d=$4; echo "best $((-$(cat $1) - (d - 7) * (d - 7)))"'
    (tmp_path / "parameters.txt").write_text(
        'mode "--" c (slow, fast)\ndepth "--depth " i (1, 7) | mode == "fast"\n'
    )
    for number in range(1, 10):
        (tmp_path / f"{'ab'[number > 3]}{number}.dat").write_text(f"{10 * number}")
    study = {"command": ["sh", "-c", script, "sh", "{file}"], "parse": {"objective": r"best (\S+)"}}
    study |= {"problems": [{"name": "sale", "sense": "max"}], "space": "parameters.txt", "ablation": True}
    study |= {"train": [{"files": "a*.dat"}], "test": [{"files": "b*.dat"}], "runs": 70}
    path = lay_out(tmp_path, name="s", **study)
    outcome = quaylab.tune(path, tmp_path / "out", workers=1)
    assert outcome.best["set"] == {"mode": "fast", "depth": 7}
    assert outcome.verdict.significant
    assert outcome.runs["instance"].str.startswith("a").sum() <= 70
    assert [list(step["changes"]) for step in outcome.verdict.ablation] == [["mode"], ["depth"]]
    page = outcome.report.read_text()
    for expected in ("depth: 4 → 7", "lies at the upper edge", "values that the program reported"):
        assert expected in page
    again = quaylab.tune(path, tmp_path / "out", workers=1)
    assert (again.made, again.verdict) == (0, outcome.verdict)
