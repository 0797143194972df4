"""Scores, the racing rule and the verdict, on cases small enough to verify by reasoning."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tuning.outcome import Verdict
from tuning.scoring import FAILED, Observation, score
from tuning.trial import Trial, front


def run(*points):
    times, objectives = zip(*points, strict=True)
    return Observation("feasible", objectives[-1], 10.0, times, objectives)


@pytest.mark.parametrize(
    ("goal", "reference", "expected"),
    [
        ("gap", 100, 1),
        ("time-to-target", 100, 60),
        ("time-to-target", 50, 100 * (2 + 2 - 1 / 1.02)),
        ("primal-integral", 100, 100 * (2 * 1 + 4 * 0.5 + 4 * 0.01) / 10),
    ],
)
@pytest.mark.parametrize("scale", [1, 1000])
def test_a_score_is_free_of_scale(goal, reference, expected, scale):
    observation = run((1, None), (2, 150 * scale), (6, 101 * scale))
    assert score(goal, observation, reference * scale, 10, 0.01) == pytest.approx(expected)


@given(st.sampled_from(list(FAILED)), st.floats(0, 1e9), st.floats(0, 1e3), st.floats(0, 20))
def test_any_plan_scores_better_than_a_failure(goal, objective, reference, seconds):
    failed = score(goal, Observation("error", None, 0.0, [], []), reference, 10, 0.01)
    assert score(goal, run((seconds, objective)), reference, 10, 0.01) < failed


def test_a_reference_of_zero_still_tells_plans_apart():
    scores = [score("gap", run((1, shifts)), 0, 10, 0) for shifts in (0, 1, 5, 50)]
    assert scores == sorted(set(scores))


def trial(*scores, complete=False):
    made = Trial(1, 1, {}, None, [one if isinstance(one, list) else [one] for one in scores])
    made.result = made.mean().tolist() if complete else None
    return made


@pytest.mark.parametrize(
    ("scores", "estimate"),
    [((2, 3), None), ((2, 3, 4), [6.0]), ((2, 3, 4, 1), None), ((1, 2, 3, 4), None), ((0, 1, 2, 3), None)],
)
def test_three_losses_in_a_row_stop_a_trial_and_less_does_not(scores, estimate):
    """Their chance is 1/8. The elite's mean over all runs is 5."""
    challenger = trial(*scores)
    challenger.stop_if_beaten([trial(1, 2, 3, 4, 15, complete=True)])
    assert challenger.result == estimate


def test_with_two_goals_a_trial_goes_on_while_it_is_better_under_one():
    elite = trial(*[[1, 1]] * 5, complete=True)
    assert not trial(*[[2, 0]] * 4).stop_if_beaten([elite])
    assert trial(*[[2, 2]] * 4).stop_if_beaten([elite])


def test_the_front_holds_the_complete_trials_that_none_betters():
    trials = [trial(pair, complete=True) for pair in ([3, 1], [1, 3], [2, 3], [2, 2], [4, 4])] + [
        trial([0, 0])
    ]
    assert [one.result for one in front(trials)] == [[1, 3], [2, 2], [3, 1]]


@pytest.mark.parametrize(
    ("gains", "significant"), [([1] * 6, True), ([1] * 5, False), ([-1] * 9, False), ([0] * 9, False)]
)
def test_a_gain_is_significant_only_with_the_evidence_and_in_the_right_direction(gains, significant):
    rows = [{"defaults": [5], "winner": [5 - gain]} for gain in gains]
    verdict = Verdict(["gap"], 10, 0, 3, {}, {}, rows, {})
    assert verdict.significant == significant
    assert ("no significant gain" in verdict.sentences()[-1]) != significant


@given(st.sampled_from(list(FAILED)), st.floats(-1e6, 1e6), st.floats(-1e6, 1e6), st.floats(0, 1e3))
def test_a_problem_and_its_negation_score_the_same_and_a_better_plan_no_worse(goal, value, reference, gain):
    least = score(goal, run((1, value + 1), (4, value)), reference, 10, 0.01)
    assert least == score(goal, run((1, -value - 1), (4, -value)), -reference, 10, 0.01, "max")
    assert score(goal, run((1, value + 1), (4, value - gain)), reference, 10, 0.01) <= least + 1e-9


def test_a_reported_value_scores_like_any_other_and_the_verdict_says_so():
    assert score("gap", Observation("reported", 110, 1.0, [], []), 100, 10, 0) == pytest.approx(10)
    assert "reported" in Verdict(["gap"], 1, 0, 0, {}, {}, [], {}, reported=True).sentences()[1]
