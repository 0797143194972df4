import math
from random import Random

import pytest

from solvers.berth import PROBLEM
from solvers.berth.methods.auto.annealing import Annealer
from solvers.berth.methods.auto.dive import dive
from solvers.berth.methods.auto.incumbent import Incumbent
from solvers.berth.methods.auto.multipliers import guess_multipliers
from solvers.berth.methods.auto.port_rules import scaled_instance
from solvers.berth.methods.auto.relaxation import Relaxation
from solvers.core.run import solve
from solvers.core.search import Budget, Search
from solvers.io.instances import read_instance
from tests.solvers.berth.cases import martin, optimum, tiny

PROOF = Budget(iterations=5000)


def auto(instance, budget=PROOF, **params):
    return solve(instance, "auto", params, budget=budget)


def awkward(seed):
    """Six ships, perhaps with no plan, with times and weights of every size."""
    random = Random(seed)
    unit = random.choice([1, 1, 60, 1000, 10**7])
    origin = random.choice([0, 0, 5 * 10**8])
    weights = random.choice([[1], [1], [0, 1], [0], [0.1, 0.25, 3], [math.pi, 1, 2**0.5], [1e-4, 1, 1e9]])

    def time(low, high):
        return random.randint(low * unit, high * unit)

    berths = [{"id": name} for name in "ABC"[: random.randint(1, 3)]]
    if random.random() < 0.4:
        berths[0] |= {"opens": origin + time(0, 6), "closes": origin + time(15, 40)}
    stays = [{berth["id"]: time(1, 7) for berth in berths if random.random() < 0.8} or 1 for _ in range(3)]
    stays += [time(1, 7), time(1, 7)]
    ships = []
    for number in range(6):
        arrival = origin + time(0, 8) if random.random() < 0.93 else time(0, 3)
        ship = {"id": str(number), "arrival": arrival, "handling": random.choice(stays)}
        deadline = arrival + time(6, 14) if random.random() < 0.6 else None
        ships.append(ship | {"weight": random.choice(weights), "deadline": deadline})
    objective = random.choice(["service", "waiting"])
    return PROBLEM.instance({"objective": objective, "berths": berths, "ships": ships})


def test_martins_six_ships_wait_24():
    result = auto(martin())
    assert (result.status, result.objective) == ("optimal", 24)


@pytest.mark.parametrize("seed", range(60))
def test_it_agrees_with_brute_force_whatever_the_times_and_weights(seed):
    instance = awkward(seed)
    least, result = optimum(instance), auto(instance, moves=1)
    if least == math.inf:
        assert result.status == "infeasible"
    else:
        assert (result.status, result.message) == ("optimal", None)
        assert result.objective == pytest.approx(least, rel=1e-9, abs=1e-6)


def test_one_ship_takes_the_berth_that_finishes_it_first():
    berths = [{"id": "slow"}, {"id": "quick", "opens": 7}]
    ship = {"id": "Aurora", "arrival": 3, "handling": {"slow": 10, "quick": 2}}
    result = auto(PROBLEM.instance({"berths": berths, "ships": [ship]}))
    assert result.status == "optimal"
    assert result.solution == {"visits": [{"ship": "Aurora", "berth": "quick", "start": 7}]}


def test_a_ship_that_can_meet_its_deadline_nowhere_is_named():
    data = tiny(0).to_dict()
    data["ships"].append({"id": "Aurora", "arrival": 5, "handling": 10, "deadline": 14})
    result = auto(PROBLEM.instance(data))
    assert result.status == "infeasible"
    assert "Aurora" in result.message


def test_more_work_than_the_berths_have_hours_for_is_proven_infeasible():
    data = PROBLEM.generate({"ships": 60, "berths": 3, "load": 3, "slack": 100}, 1).to_dict()
    work = sum(min(ship["handling"].values()) for ship in data["ships"])
    for berth in data["berths"]:
        berth["closes"] = work // 3 - 5
    assert auto(PROBLEM.instance(data)).status == "infeasible"


def test_a_rush_that_cannot_be_served_is_found_among_many_ships():
    data = PROBLEM.generate({"ships": 300, "berths": 4, "load": 0.7}, 1).to_dict()
    data["ships"] += [{"id": f"rush {n}", "arrival": 900, "handling": 10, "deadline": 919} for n in range(5)]
    assert auto(PROBLEM.instance(data)).status == "infeasible"


@pytest.mark.parametrize(("name", "known"), [("cordeau/i10", 1213), ("lalla-ruiz/f40x5-02.txt", 2829)])
def test_it_proves_published_optima(public, name, known):
    result = auto(read_instance(public / name))
    assert (result.status, result.objective) == ("optimal", known)


def test_times_in_minutes_do_not_stop_the_proof():
    instance = PROBLEM.generate({"ships": 30, "berths": 3, "load": 1.2, "handling": 900}, 3)
    assert auto(instance).status == "optimal"


def test_it_plans_many_ships_whose_deadlines_defeat_fcfs():
    instance = PROBLEM.generate({"ships": 600, "berths": 12, "load": 0.95, "slack": 0.1}, 1)
    assert solve(instance, "fcfs", budget=PROOF).solution is None
    result = auto(instance, Budget(iterations=150))
    assert result.solution is not None
    assert result.objective <= 1.05 * result.bound


def test_a_single_iteration_gives_a_plan_and_a_bound():
    result = auto(PROBLEM.generate({"ships": 50, "load": 1.5}, 1), Budget(iterations=1))
    assert result.status == "feasible"
    assert 0 < result.bound < result.objective


@pytest.mark.parametrize("family", ["terminal", "port"])
def test_a_dive_gives_a_valid_plan_that_beats_dispatching(family):
    instance = PROBLEM.generate({"family": family, "ships": 400, "berths": 6, "load": 1.1}, 3)
    incumbent = Incumbent(instance, scaled_instance(instance), Search(Budget()))
    Annealer(incumbent).dispatch()
    first, before = incumbent.schedule, incumbent.cost
    relaxation = Relaxation(incumbent, guess_multipliers(incumbent.port, first), first.starts)
    relaxation.tighten(batches=100, until=1.0)
    incumbent.offer(dive(incumbent, relaxation.multipliers, first, 20, before - relaxation.value, until=1.0))
    verdict = PROBLEM.check(instance, incumbent.search.plan)
    assert verdict.feasible
    assert verdict.objective == pytest.approx(incumbent.search.objective)
    assert incumbent.bound <= incumbent.cost < before


def test_threads_prove_the_same_optimum():
    for seed in range(12):
        instance = tiny(seed, ships=6)
        result = solve(instance, "auto", budget=Budget(time_limit=120, threads=3), seed=seed)
        assert (result.status, result.objective) == ("optimal", pytest.approx(optimum(instance)))


def test_a_seed_iterations_and_threads_give_one_plan():
    instance = PROBLEM.generate({"family": "port", "ships": 130, "berths": 6, "load": 1.3}, 1)
    first, again = (solve(instance, "auto", budget=Budget(iterations=150, threads=2)) for _ in range(2))
    assert first.message is None
    assert (first.solution, first.bound) == (again.solution, again.bound)
