import math

import numpy as np
import pytest

from solvers.core.run import solve
from solvers.core.search import Budget, Search
from solvers.engines.annealing import Cooling
from solvers.io.instances import build_instance
from solvers.stowage_cranes import PROBLEM
from solvers.stowage_cranes.arrays import moves_of
from solvers.stowage_cranes.methods.auto.allocation import even_allocation
from solvers.stowage_cranes.methods.auto.annealing import anneal_allocation
from solvers.stowage_cranes.methods.auto.stowing import stow_greedily
from solvers.stowage_cranes.methods.common.bounds import least_berth_time
from tests.solvers.stowage_cranes.cases import middling

BUDGET = Budget(iterations=10)


def voyage(transport, **fields):
    ship = {"bays": 3, "tiers": 2, "stacks": 2, "cranes": [{"bay": 1}, {"bay": 3}]}
    return PROBLEM.instance(ship | {"transport": transport} | fields)


@pytest.mark.parametrize("name", PROBLEM.methods)
def test_a_port_with_nothing_to_move_has_no_crane_work(name):
    result = solve(voyage([[0, 0, 7], [0, 0, 0], [0, 0, 0]]), name, budget=BUDGET)
    call = result.solution["calls"][1]
    assert (call["discharge"], call["load"]) == ([], [])


@pytest.mark.parametrize("name", PROBLEM.methods)
@pytest.mark.parametrize(
    ("instance", "berth_time"),
    [
        (voyage([[0, 0], [0, 0]]), 0),
        (voyage([[0, 12], [0, 0]], cranes=[{"bay": 1}]), 28),
        (voyage([[0, 4], [0, 0]], bays=1), 8),
        (voyage([[0, 12], [0, 0]], cranes=[{"bay": bay} for bay in range(1, 6)], safety_margin=0), 8),
    ],
    ids=["no cargo", "one crane", "one bay", "more cranes than bays"],
)
def test_edge_cases_are_solved(name, instance, berth_time):
    result = solve(instance, name, budget=BUDGET)
    assert result.status in {"optimal", "feasible"}
    if name != "genetic" or len(instance.cranes) == 1:
        assert result.objective == berth_time


def test_the_bound_on_the_papers_ship_is_half_the_moves_or_all_but_two_bays():
    instance = PROBLEM.generate({"ports": 12, "matrix": "short"})
    moves = [*np.sum(instance.transport, axis=0), *np.sum(instance.transport, axis=1)]
    assert least_berth_time(instance) == sum(max(math.ceil(m / 2), m - 600) for m in moves)


def test_auto_beats_both_baselines_and_comes_near_the_bound():
    instance = PROBLEM.generate({"ports": 10})
    auto, *baselines = (solve(instance, name, budget=Budget(iterations=30)) for name in PROBLEM.methods)
    assert auto.objective < min(result.objective for result in baselines)
    assert auto.objective <= 1.15 * least_berth_time(instance)


def test_auto_follows_the_weights():
    def details(**weights):
        instance = build_instance(middling().to_dict(), {"weights": weights})
        result = solve(instance, "auto", budget=Budget(iterations=20))
        assert result.message is None, "the method's cost is not the checker's"
        return result.details

    quick, both, stable = (
        details(berth_time=1),
        details(berth_time=1, shifts=1, instability=5),
        details(instability=1),
    )
    assert max(both["instability"], stable["instability"]) < quick["instability"]
    assert quick["berth_time"] < stable["berth_time"]


def test_the_moves_that_the_annealing_counts_are_those_of_its_plan():
    instance = middling()
    allocation = even_allocation(instance)
    anneal_allocation(instance, allocation, Cooling(20, 20), Search(Budget(iterations=2)), with_shifts=True)
    assert np.triu(allocation.cargo.sum(axis=0), 1).tolist() == instance.transport
    assert allocation.shifts.any()
    assert (
        moves_of(stow_greedily(instance, allocation)) == allocation.moves + allocation.shifts.T[:, None]
    ).all()


def test_a_gene_is_a_stowage_rule_and_a_crane_rule():
    instance = middling()
    result = solve(instance, "genetic", {"generations": 3}, budget=Budget(time_limit=120))
    assert result.details["generations"] == 3
    crane_rules, stowage_rules = np.divmod(np.array(result.details["sequence"]) - 1, 12)
    sequence = {"sequence": (stowage_rules[:-1] + 1).tolist()}
    calls = solve(instance.without_cranes(), "rules", sequence, budget=BUDGET).solution["calls"]
    assert result.objective == sum(
        solve(instance.phase(moves), "rules", {"rule": int(rule) + 1}, budget=BUDGET).objective
        for rule, phases in zip(crane_rules, moves_of(calls).tolist(), strict=True)
        for moves in phases
    )
