import numpy as np
import pytest

from solvers.bacap import PROBLEM
from solvers.bacap.arrays import cost_unit, terminal_of
from solvers.bacap.methods.auto import decomposition
from solvers.bacap.methods.auto.branch_and_bound import BranchAndBound
from solvers.bacap.methods.common.columns import columns_of
from solvers.core.run import solve
from solvers.core.search import Budget, Search
from solvers.io.instances import read_instance
from tests.solvers.bacap.cases import optimum, tiny


@pytest.mark.parametrize("seed", range(42, 50))
@pytest.mark.parametrize("use_unit", [True, False])
def test_branch_and_bound_alone_finds_the_optimum_and_its_bound_never_passes_it(seed, use_unit):
    instance = tiny(seed)
    terminal, best = terminal_of(instance, Search(Budget())), optimum(instance)
    columns = np.concatenate([columns_of(terminal, ship) for ship in range(instance.size)])
    tree = BranchAndBound(
        columns, instance.quay_length, instance.cranes, 1000.0, cost_unit(terminal) * use_unit
    )
    assert all(tree.bound <= best + 1e-6 for _ in tree.explore())
    assert tree.bound == pytest.approx(best) == tree.best["cost"].sum()


@pytest.mark.parametrize("seed", range(4))
def test_ships_spread_over_time_get_the_optimum_of_the_mip(seed):
    ships = [ship.model_dump() for ship in tiny(seed, 12).ships]
    for place, ship in enumerate(ships):
        ship.update(
            {
                time: ship[time] + 5 * (place // 3)
                for time in ("est", "eta", "eft", "lft")
                if ship[time] is not None
            }
        )
    instance = PROBLEM.instance(tiny(seed, horizon=40).to_dict() | {"ships": ships})
    ours, exact = (solve(instance, name, budget=Budget(time_limit=120)) for name in ("auto", "gspp"))
    assert (ours.status, exact.status, ours.objective) == (
        "optimal",
        "optimal",
        pytest.approx(exact.objective),
    )


def test_groups_cut_for_their_size_still_give_a_valid_bound(monkeypatch):
    monkeypatch.setattr(decomposition, "_MOST_SHIPS", 3)
    instance = tiny(5)
    result = solve(instance, "auto", budget=Budget(iterations=40))
    assert result.bound <= optimum(instance) + 1e-9


def test_a_plan_is_found_where_greedy_runs_out_of_horizon_and_the_bound_is_at_least_lb2():
    instance = PROBLEM.generate({"ships": 40}, 1)
    greedy, pairs, ours = (
        solve(instance, name, budget=Budget(iterations=5)) for name in ("greedy", "matching-bound", "auto")
    )
    assert (greedy.status, ours.status) == ("unknown", "feasible")
    assert ours.bound >= pairs.details["lb2"] - 1e-9


def test_a_season_of_ships_gets_a_better_plan_than_greedy():
    instance = PROBLEM.generate({"ships": 600, "horizon": 3360}, 0)
    greedy, ours = (solve(instance, name, budget=Budget(iterations=15)) for name in ("greedy", "auto"))
    assert ours.status == "feasible"
    assert ours.objective < greedy.objective


def test_a_horizon_without_end_costs_nothing():
    instance = tiny(2, horizon=10**9)
    result = solve(instance, "auto", budget=Budget(time_limit=120))
    assert (result.status, result.objective) == ("optimal", pytest.approx(optimum(tiny(2, horizon=40))))


def test_a_public_instance_is_proven_at_its_known_optimum(public):
    instance = read_instance(public / "correcher" / "instance_Gen_Meisel2009_10m_20_1.dat")
    result = solve(instance, "auto", budget=Budget(iterations=500))
    assert (result.status, result.objective) == ("optimal", 16800)
