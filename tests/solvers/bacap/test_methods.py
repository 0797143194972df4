import math

import numpy as np
import pytest

from solvers.bacap import PROBLEM
from solvers.bacap.arrays import COLUMN
from solvers.bacap.methods.column_ranking import best_ranked
from solvers.bacap.methods.common import mip
from solvers.bacap.methods.common.reductions import Reduced
from solvers.core.run import solve
from solvers.core.search import Budget
from tests.solvers.bacap.cases import all_columns, fits, middling, optimum, tiny


@pytest.mark.parametrize(
    "instance",
    [
        tiny(0),
        tiny(1, 7, 30),
        middling(),
        PROBLEM.generate({"ships": 6, "horizon": 40, "quay_length": 128}, 1),
    ],
)
def test_greedy_gives_each_ship_by_arrival_its_cheapest_column_that_fits(instance):
    visits = solve(instance, "greedy", budget=Budget()).solution["visits"]
    choices, placed = all_columns(instance), []
    for ship in sorted(range(instance.size), key=lambda ship: instance.ships[ship].eta):
        given = [visits[ship][field] for field in ("position", "start", "cranes")]
        (taken,) = (
            column for column in choices[ship] if [column.position, column.start, column.cranes] == given
        )
        assert taken.cost == pytest.approx(next(c.cost for c in choices[ship] if fits(instance, c, placed)))
        placed.append(taken)


@pytest.mark.parametrize(
    ("sigma", "mu", "kept"),
    [
        (0.125, 0, [1]),
        (0.25, 0, [1, 2, 3]),
        (0.125, 1, [1, 6]),
        (0.25, 2, [1, 2, 3, 6, 7]),
        (0, 9, range(8)),
        (1, 0, range(8)),
    ],
)
def test_the_ranking_keeps_a_share_with_its_ties_and_tops_each_ship_up(sigma, mu, kept):
    columns = np.zeros(8, dtype=COLUMN)
    columns["ship"], columns["start"] = [0, 0, 0, 0, 0, 1, 1, 1], range(8)
    deltas = np.array([4, 0.1, 0.3, 0.1 + 0.2, 3, 9, 7, 8])
    assert best_ranked(Reduced(columns, deltas), sigma, mu)["start"].tolist() == list(kept)


def test_the_ranking_proves_only_when_it_dropped_nothing():
    whole, part = (solve(tiny(1), "column-ranking", {"mu": mu}, budget=Budget()) for mu in (2000, 2))
    assert (whole.status, whole.objective) == ("optimal", pytest.approx(optimum(tiny(1))))
    assert (part.status, part.bound) == ("feasible", None)
    assert part.details["columns_kept"] < whole.details["columns_kept"] == whole.details["columns_matching"]


@pytest.mark.parametrize("seed", range(8))
def test_a_core_that_starts_too_small_grows_to_the_optimum_and_proves_no_more_than_is_true(seed, monkeypatch):
    monkeypatch.setattr(mip, "_FIRST_CORE_PER_SHIP", 1)
    monkeypatch.setattr(mip, "_CORE_GROWTH", 2)
    best, result = optimum(tiny(seed)), solve(tiny(seed), "gspp", budget=Budget(time_limit=120))
    assert (result.status, result.objective) == ("optimal", pytest.approx(best))
    assert all(point.bound is None or point.bound <= best + 1e-6 for point in result.trace)


def test_the_column_counts_fall_with_each_reduction_and_with_a_better_upper_bound():
    names = ("columns", "columns_simple", "columns_pairs", "columns_matching")
    by_greedy, by_auto = (
        [
            solve(tiny(1), "gspp", {"upper_bound": source, "probe_twice": True}, budget=Budget()).details[
                name
            ]
            for name in names
        ]
        for source in ("greedy", "auto")
    )
    assert by_greedy[0] == sum(map(len, all_columns(tiny(1))))
    assert by_greedy == sorted(by_greedy, reverse=True)
    assert by_auto[-1] < by_greedy[-1]


@pytest.mark.parametrize(("ships", "horizon", "reduce"), [(600, 3360, "matching"), (20, 168, "none")])
def test_gspp_declines_with_its_size_a_model_that_would_not_fit(ships, horizon, reduce):
    instance = PROBLEM.generate({"ships": ships, "horizon": horizon}, 0)
    result = solve(instance, "gspp", {"reduce": reduce}, budget=Budget(memory=500 * 2**20))
    assert result.status == "declined"
    assert " columns" in result.message


@pytest.mark.parametrize("method", ["gspp", "auto"])
def test_a_ship_may_be_held_until_after_its_eta(method):
    data = tiny(0, horizon=40).to_dict()
    data["ships"][0]["est"], data["ships"][1]["est"] = 25, 25
    instance = PROBLEM.instance(data)
    result = solve(instance, method, budget=Budget(time_limit=120))
    assert (result.status, result.objective) == ("optimal", pytest.approx(optimum(instance)))


@pytest.mark.parametrize("method", ["gspp", "auto"])
@pytest.mark.parametrize("seed", range(20, 32))
def test_an_exact_method_agrees_with_brute_force_however_short_the_horizon(method, seed):
    instance = tiny(seed, ships=1 + seed % 6, horizon=6 + seed % 4)
    best, result = optimum(instance), solve(instance, method, budget=Budget(time_limit=120))
    expected = ("optimal", pytest.approx(best)) if best < math.inf else ("infeasible", None)
    assert (result.status, result.objective) == expected
