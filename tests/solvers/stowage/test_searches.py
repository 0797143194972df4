from itertools import product

import pytest

from solvers.core.errors import InputError
from solvers.core.run import solve
from solvers.core.search import Budget
from tests.solvers.stowage.cases import generated


@pytest.fixture(scope="module", params=[{"shifts": 1}, {"shifts": 1, "instability": 5}])
def solved(request):
    """A short voyage, and the best of all its sequences. The first port has nothing to discharge."""
    instance = generated(3, request.param, ports=4, bays=2, tiers=4, stacks=3, matrix="full")
    sequences = map(list, product(range(1, 13, 2), range(1, 13), range(1, 13)))
    costs = [solve(instance, "rules", {"sequence": rules}, budget=Budget()).objective for rules in sequences]
    assert sum(cost <= min(costs) + 1e-9 for cost in costs) < len(costs) / 5
    return instance, min(costs)


@pytest.mark.parametrize(
    ("name", "params", "iterations"),
    [("genetic", {"mutation": 0.2}, 30), ("annealing", {}, 1500), ("beam", {"width": 144}, None)],
)
def test_a_search_finds_the_best_sequence_of_a_short_voyage(solved, name, params, iterations):
    instance, least = solved
    assert solve(instance, name, params, budget=Budget(iterations=iterations)).objective == pytest.approx(
        least
    )


@pytest.mark.parametrize(("name", "iterations"), [("genetic", 40), ("annealing", 2000), ("beam", None)])
def test_a_search_beats_every_single_rule_on_a_long_voyage(name, iterations):
    instance = generated(ports=15, bays=2, tiers=6, stacks=5)
    single = min(
        solve(instance, "rules", {"sequence": [rule]}, budget=Budget()).objective for rule in range(1, 13)
    )
    assert solve(instance, name, budget=Budget(iterations=iterations)).objective < single


def test_a_beam_of_distinct_ships_has_fewer_shifts_than_one_with_copies():
    voyages = [generated(seed, ports=10, bays=2, tiers=6, stacks=5, matrix="mixed") for seed in (3, 4)]
    copies, distinct = (
        sum(solve(voyage, "beam", params, budget=Budget()).objective for voyage in voyages)
        for params in ({"distinct": False}, {})
    )
    assert distinct < copies


def test_a_search_stops_at_its_target():
    instance = generated(ports=15, bays=2, tiers=6, stacks=5)
    result = solve(instance, "annealing", budget=Budget(target=10**6))
    assert len([point for point in result.trace if point.objective is not None]) == 1


def test_annealing_refuses_to_warm_up():
    with pytest.raises(InputError, match="cold"):
        solve(generated(), "annealing", {"hot": 0.01, "cold": 0.1}, budget=Budget(iterations=1))
