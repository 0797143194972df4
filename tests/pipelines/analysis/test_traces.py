import numpy as np
import pytest

from pipelines.analysis.gaps import target_value
from pipelines.analysis.traces import Traces, primal_integral, time_to_target
from tests.pipelines.made_up import results, run


def test_the_primal_integral_is_the_area_under_the_steps():
    # No plan for 1 s, a gap of 100/200 for 2 s, then one of 25/125 for 7 s.
    assert primal_integral([0.5, 1, 3], [None, 200, 125], 100, 10) == pytest.approx(1 + 2 * 0.5 + 7 * 0.2)


@pytest.mark.parametrize(
    ("seconds", "objectives", "reference", "area"),
    [
        ([], [], 100, 10),
        ([11], [100], 100, 10),
        ([2], [90], 100, 2),
        ([1, 4], [3, 0], 0, 4),
        ([1], [5], -5, 10),
    ],
    ids=["no plan", "past the horizon", "beats the reference", "reference of 0", "opposite signs"],
)
def test_the_primal_integral_at_its_edges(seconds, objectives, reference, area):
    assert primal_integral(seconds, objectives, reference, 10) == pytest.approx(area)


def test_the_time_to_target_is_that_of_the_first_plan_good_enough_or_none():
    trace = [1, 2, 5], [120, 101, 100.5]
    assert time_to_target(*trace, target_value(100, 0.01)) == 2
    assert time_to_target(*trace, 100) is None
    assert target_value(-100, 0.01) == -99


def test_many_runs_do_not_leak_into_each_other():
    made = results(
        [
            run("a", "i", 100, trace=[(1, 200), (2, 100)]),
            run("b", "i", status="invalid", trace=[(0.1, 1)]),
            run("c", "i", 200, trace=[(5, 200)]),
        ]
    )
    traces, hundred = Traces.of_runs(made.runs, made.traces), np.full(3, 100.0)
    assert traces.times_to(hundred).tolist() == [2, np.inf, np.inf]
    assert traces.primal_integrals(hundred, np.full(3, 10.0)).tolist() == [1.5, 10, 7.5]
    best = traces.best_at(np.array([2, 0]), np.array([0.5, 1, 3, 6]))
    np.testing.assert_equal(best, [[np.nan, np.nan, np.nan, 200], [np.nan, 200, 100, 100]])


def test_a_plan_with_no_trace_counts_from_when_it_was_found():
    made = results([run("a", "i", 7, time_to_best=0.25), run("b", "i", 7, seconds=3.0)])
    assert Traces.of_runs(made.runs, made.traces[:0]).times_to(np.full(2, 7.0)).tolist() == [0.25, 3]
