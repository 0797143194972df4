from statistics import mean, pvariance

import pytest

from solvers.berth import PROBLEM
from solvers.core.errors import InputError
from solvers.core.run import solve
from solvers.core.search import Budget
from tests.solvers.berth.cases import optimum


def test_barbosas_family_has_the_papers_distributions():
    instances = [PROBLEM.generate({"family": "barbosa", "ships": 40}, seed) for seed in range(50)]
    ships = [ship for instance in instances for ship in instance.ships]
    assert {(instance.objective, len(instance.berths)) for instance in instances} == {("waiting", 2)}
    assert {ship.arrival for ship in ships} == set(range(26))
    assert mean(ship.handling for ship in ships) == pytest.approx(8, abs=0.2)
    assert pvariance([ship.handling for ship in ships]) == pytest.approx(4, abs=0.5)


@pytest.mark.parametrize("seed", range(8))
def test_a_terminal_with_no_slack_still_has_a_plan(seed):
    instance = PROBLEM.generate({"ships": 6, "berths": 2, "load": 3, "slack": 0, "refusal": 0.5}, seed)
    assert optimum(instance) < float("inf")


def test_load_makes_ships_wait():
    def waiting(load):
        instance = PROBLEM.generate({"ships": 100, "load": load, "slack": 10})
        return solve(instance, "fcfs", budget=Budget()).details["waiting"]

    assert waiting(2) > 10 * waiting(0.4)


def test_the_seed_decides_the_instance():
    assert PROBLEM.generate({}, 1) == PROBLEM.generate({}, 1) != PROBLEM.generate({}, 2)


def test_a_setting_of_the_other_family_is_refused():
    with pytest.raises(InputError, match=r"load: .*terminal or port only"):
        PROBLEM.generate({"family": "barbosa", "load": 2})
