import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from solvers.core.run import solve
from solvers.core.search import Budget, Search
from solvers.io.instances import read_instance
from solvers.stowage import PROBLEM
from solvers.stowage.arrays import calls_of, count_shifts, ship_of, voyage_instability
from solvers.stowage.methods.auto.annealing import reduce_instability
from solvers.stowage.methods.common.decoding import greedy_plan, plan_of, reversed_voyage
from solvers.stowage.methods.common.digging import blank_decisions, first_hold, make_calls, padded
from solvers.stowage.model import Weights
from tests.solvers.stowage.cases import generated, optimum, tiny, voyage, voyages


def checked(instance, stowage):
    verdict = PROBLEM.check(instance, {"calls": calls_of(ship_of(instance), stowage)})
    assert verdict.violations == []
    return verdict.details


@given(voyages(), st.integers(0, 1000), st.booleans())
def test_any_calls_in_either_direction_give_a_valid_plan_with_the_shifts_counted(instance, seed, reverse):
    ship = reversed_voyage(ship_of(instance)) if reverse else ship_of(instance)
    seeds = np.random.default_rng(seed).integers(2**62, size=instance.ports)
    counted = make_calls(padded(ship), first_hold(ship), blank_decisions(ship), seeds, 1)
    assert checked(instance, plan_of(ship, seeds, reverse=reverse))["shifts"] == counted


@given(voyages())
def test_annealing_at_a_high_temperature_keeps_a_plan_valid(instance):
    ship = ship_of(instance)
    for plan in reduce_instability(
        ship, greedy_plan(ship), Weights(instability=1), 50, 1, Search(Budget(iterations=2))
    ):
        details = checked(instance, plan)
        assert details["shifts"] == count_shifts(ship, plan)
        assert details["instability"] == pytest.approx(voyage_instability(ship, plan))


@pytest.mark.parametrize("seed", range(16))
def test_it_meets_exhaustive_search_under_any_weights(seed):
    result = solve(tiny(seed), "auto", budget=Budget(iterations=60))
    assert result.objective == pytest.approx(optimum(tiny(seed)))


def test_it_shifts_one_container_early_to_save_three_later():
    # In the only stack, three for port 4 would bury the one for port 3, unless that is lifted at port 2.
    instance = voyage([[0, 0, 1, 0], [0, 0, 0, 3], [0] * 4, [0] * 4], tiers=4, stacks=1)
    result = solve(instance, "auto", budget=Budget(iterations=10))
    assert (result.objective, result.solution["calls"][1]["layout"]) == (1, [[[4, 4, 4, 3]]])


def test_it_stops_without_a_budget_once_it_has_no_shifts():
    result = solve(generated(ports=20, matrix="long"), "auto", budget=Budget())
    assert (result.status, result.objective) == ("optimal", 0)


def test_bays_that_must_stand_empty_give_a_bound():
    # One container for two bays: an empty bay of one slot costs 1/4 + 1/4 in each of three states.
    instance = voyage([[0, 0, 1], [0] * 3, [0] * 3], bays=2, tiers=1, stacks=1, instability=2)
    result = solve(instance, "auto", budget=Budget(iterations=5))
    assert (result.status, result.objective) == ("optimal", 3)


def test_it_has_less_instability_than_the_papers_beam_search():
    instance = generated(weights={"instability": 1}, ports=8, bays=3, stacks=8)
    ours = solve(instance, "auto", budget=Budget(iterations=30))
    assert ours.objective < solve(instance, "beam", budget=Budget()).objective


def test_a_heavier_weight_buys_stability_with_shifts():
    light, heavy = (
        solve(instance, "auto", budget=Budget(iterations=60)).details
        for weight in (0.01, 100)
        for instance in [generated(1, {"shifts": 1, "instability": weight}, ports=8, bays=2, stacks=3)]
    )
    assert light["shifts"] < heavy["shifts"]
    assert light["instability"] > heavy["instability"]


@pytest.mark.parametrize(("name", "proven"), [("N10_R6_C2_Seed1", 7), ("N12_R6_C4_Seed1", 5)])
def test_it_meets_published_optima(public, name, proven):
    instance = read_instance(public / "parreno-small" / f"{name}.txt")
    assert solve(instance, "auto", budget=Budget(iterations=300, target=proven)).objective == proven
