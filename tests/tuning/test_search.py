"""Choosing a winner: the budget, resuming, and the problem's sense."""

import json
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import check_grad

import quaylab
from tests.driving import SMALL
from tests.tuning.making import SPACE, Killed, Maker, cost, searched, study_of, summary
from tuning.ablation import ablation
from tuning.evaluator import Evaluator
from tuning.finals import test_rows as rows_of_the_test
from tuning.influence import edges, importances
from tuning.journal import quiet_optuna
from tuning.model import Model, Seen
from tuning.newcomers import newcomers
from tuning.trial import Trial

RULES = {"forbid": ["elite + mutants > 0.6"], "start": [{"algo": "annealing", "hot": 2}]}
BUDGETS = [{"runs": 60}, {"trials": 14}, {"runs": 70, "racing": False}]


@pytest.fixture(scope="module")
def tuned(tmp_path_factory):
    folder, stored = tmp_path_factory.mktemp("rounds"), []
    study = study_of(folder, runs=150, **RULES)
    return study, searched(study, folder / "out", stored), stored


def test_it_spends_its_runs_and_finds_the_algorithm_that_needs_tuning(tuned):
    _, choice, stored = tuned
    assert 145 <= len({row["run_id"] for row in stored}) == len(stored) <= 150
    assert len(choice.trials) > 50
    assert choice.winner.values["algo"] == "annealing"
    assert choice.winner.values["hot"] < 0.02
    assert choice.finals[choice.winner.number] == min(choice.finals.values())


def test_the_defaults_and_the_start_come_first_and_nothing_forbidden_runs(tuned):
    _, choice, stored = tuned
    first, second = (trial.values for trial in choice.trials[:2])
    assert (first, second) == ({"algo": "brkga", "elite": 0.25, "mutants": 0.15}, RULES["start"][0])
    for params in (json.loads(row["run"].config.params) for row in stored):
        assert params.keys() == (
            {"algo", "hot"} if params["algo"] == "annealing" else {"algo", "elite", "mutants"}
        )
        assert params.get("elite", 0) + params.get("mutants", 0) <= 0.6 + 1e-9


@pytest.mark.parametrize(
    ("runs", "progress", "blind"), [(1000, 0.2, True), (1000, 0.8, False), (500, 0.2, False)]
)
def test_early_in_a_large_budget_the_sampler_pays_no_heed_to_the_leader(tuned, runs, progress, blind):
    study, choice, _ = tuned
    study = replace(study, spec=study.spec.model_copy(update={"runs": runs}))
    with quiet_optuna():
        guided, unguided = (newcomers(study, choice.trials, one, 8, progress) for one in (choice.model, None))
    assert ([values for values, _ in guided[:4]] == [values for values, _ in unguided[:4]]) == blind


def test_importances_leave_out_what_does_not_apply_to_the_winner(tuned):
    study, choice, _ = tuned
    with quiet_optuna():
        shares = importances(study, choice)
    assert list(shares) == ["hot", "algo"]
    assert sum(shares.values()) == pytest.approx(1)


@pytest.mark.parametrize("budget", BUDGETS, ids=str)
def test_a_study_that_is_killed_again_and_again_ends_as_one_that_is_not(tmp_path, budget):
    study, whole, stored = study_of(tmp_path, **budget, **RULES), [], []
    expected, kills = searched(study, tmp_path / "whole", whole), 0
    while True:
        try:
            resumed = searched(study, tmp_path / "killed", stored, killed_after=11)
            break
        except Killed:
            kills += 1
    assert kills >= 4
    assert summary(resumed) == summary(expected)
    assert sorted(row["run_id"] for row in stored) == sorted(row["run_id"] for row in whole)
    assert len(whole) <= budget.get("runs", len(whole))
    assert summary(searched(study, tmp_path / "killed", stored, killed_after=0)) == summary(expected)


def test_rounds_do_not_depend_on_the_cores_or_the_order_in_which_runs_end(tmp_path):
    study = study_of(tmp_path, runs=50)
    one, many = (searched(study, tmp_path / str(cores), [], cores=cores) for cores in (1, 5))
    assert summary(one) == summary(many)


@pytest.mark.parametrize("budget", BUDGETS[:2], ids=str)
@pytest.mark.parametrize("shift", [0, -105.5, -200])
def test_negating_a_problem_changes_no_score_and_no_winner(tmp_path, budget, shift):
    study = study_of(tmp_path, **budget)
    negated = replace(study, train=[replace(item, sense="max") for item in study.train])
    least = searched(study, tmp_path / "min", [], formula=lambda run: cost(run) + shift)
    most = searched(negated, tmp_path / "max", [], formula=lambda run: -(cost(run) + shift))
    assert summary(least) == summary(most)


@pytest.mark.parametrize("runs", [4, 5, 7, 11, 23])
@pytest.mark.parametrize("finalists", [1, 3])
def test_a_small_budget_is_kept(tmp_path, runs, finalists):
    stored = []
    choice = searched(study_of(tmp_path, runs=runs, finalists=finalists), tmp_path / "out", stored)
    assert len(stored) <= runs
    assert len(choice.trials) >= 2


@pytest.mark.parametrize("first", [{"runs": 40}, {"trials": 4}], ids=str)
def test_more_runs_extend_a_study_and_its_earlier_runs_count(tmp_path, first):
    stored = []
    before = searched(study_of(tmp_path, **first), tmp_path / "out", stored)
    after = searched(study_of(tmp_path, runs=100), tmp_path / "out", stored)
    assert 85 < len(stored) <= 100
    assert [one.values for one in after.trials[: len(before.trials)]] == [one.values for one in before.trials]


def test_a_study_in_rounds_refuses_to_lose_its_runs_or_its_rules(tmp_path):
    searched(study_of(tmp_path, runs=10, **RULES), tmp_path / "out", [])
    with pytest.raises(quaylab.InputError, match="races in rounds"):
        searched(study_of(tmp_path, **RULES), tmp_path / "out", [])
    with pytest.raises(quaylab.InputError, match=r"forbid was .* and is now absent"):
        searched(study_of(tmp_path, runs=10), tmp_path / "out", [])


def test_a_deterministic_method_with_few_choices_ends_when_all_is_known(tmp_path):
    train = [{"generate": "cranes", "seeds": 3}]
    study, stored = study_of(tmp_path, command=None, method="rules", space={}, train=train, runs=500), []
    choice = searched(study, tmp_path / "out", stored, formula=lambda run: 9 - ('": 3' in run.config.params))
    assert (len(stored), choice.winner.values) == (4 * 3, {"rule": 3})


@pytest.mark.parametrize("budget", BUDGETS[:2], ids=str)
def test_forbidden_defaults_cannot_win(tmp_path, budget):
    study = study_of(tmp_path, **budget, forbid="algo == 'brkga'")
    choice = searched(study, tmp_path / "out", [], formula=lambda run: 5 + ("hot" in run.config.params))
    assert choice.winner.values["algo"] == "annealing"


def test_the_ablation_makes_the_best_change_first_and_a_parent_before_its_child(tmp_path):
    space = SPACE | {"idle": {"low": 0, "high": 9, "default": 5}, "lift": {"low": 0, "high": 9, "default": 5}}
    command = [*study_of(tmp_path).spec.command, "{idle}", "{lift}"]
    study = study_of(tmp_path, space=space, command=command, test=[SMALL | {"seeds": [7, 8]}])
    values = {"algo": "annealing", "hot": 0.01, "idle": 0, "lift": 1}
    winner, defaults = Trial(1, 1, values, study.configure(values, 1)), Trial(0, 0, {}, study.defaults)

    def formula(run):
        params = json.loads(run.config.params)
        return 100 + params["lift"] - 1 + (20 * (params["hot"] > 0.1) if "hot" in params else 21)

    evaluator = Evaluator(Maker([], formula), study)
    test = rows_of_the_test(study, winner, defaults, evaluator, lambda _: None)
    steps = ablation(study, winner, test, evaluator, lambda _: None)
    assert [(step["changes"], step["scores"]) for step in steps] == [
        ({"lift": [5, 1]}, pytest.approx([21, 21])),
        ({"algo": ["brkga", "annealing"]}, pytest.approx([20, 20])),
        ({"hot": [1, 0.01]}, [0, 0]),
        ({"idle": [5, 0]}, [0, 0]),
    ]
    assert [warning.partition(" edge")[0] for warning in edges(study, winner)] == [
        "The winner's idle, 0, lies at the lower"
    ]


def test_the_model_sees_through_blocks_of_unlike_scale_and_knows_its_own_slope(tmp_path):
    """The best trials ran only on the hardest block, so plain means would rank them last."""
    space = study_of(
        tmp_path, command=["sh", "{solution}", "{x}"], space={"x": {"low": 0.0, "high": 1, "default": 1}}
    ).space
    places = np.linspace(0, 1, 9)
    seen = [
        Seen(trial, block, block, 10**block * (1 + places[trial]))
        for block, trials in enumerate([range(4, 9), range(2, 7), range(5)])
        for trial in trials
    ]
    model = Model(space, places[:, None], seen, [], fit=True)
    assert model.effects.argmin() == 0
    loss, slope = (lambda at, part=part: model._loss(at)[part] for part in (0, 1))
    assert check_grad(loss, slope, np.array([-1.0, 1.0, 0.5, -2.0])) < 1e-4
