import subprocess
import sys

import numpy as np
import pytest

from solvers.berth import PROBLEM
from solvers.berth.methods.common.decoders import Decoder
from solvers.berth.methods.common.relaxed_objective import Penalised, RelaxedObjective
from solvers.core.departures import improvements
from solvers.core.errors import InputError
from solvers.core.run import solve
from solvers.core.search import Budget, Search
from solvers.io.instances import read_instance
from tests.solvers.berth.cases import martin, optimum, tiny

ITERATIONS = {"brkga-cs": 5, "tabu": 20, "annealing": 20, "annealing-cs": 20, "atp-lp": 600}


def improved(instance, name, **budget):
    return solve(instance, name, improvements(PROBLEM.method(name).params), budget=Budget(**budget))


def decoded(instance, kind, keys):
    search = Search(Budget())
    plan = Decoder(RelaxedObjective(instance, Penalised(), search), kind).decode(np.array(keys))
    berths = range(len(instance.berths))
    return [[ship + 1 for ship in plan.order if plan.berths[ship] == berth] for berth in berths], search


def test_the_order_decoder_gives_the_plan_of_martin_et_al():
    sequences, search = decoded(martin(), "order", [0.583, 0.897, 0.932, 0.369, 0.734, 0.183])
    assert sequences == [[6, 1, 2], [4, 5, 3]]
    assert search.upper_bound == PROBLEM.check(martin(), search.plan).objective == 28


def test_the_interval_decoder_gives_the_plan_of_azevedo_et_al():
    instance = PROBLEM.generate({"family": "barbosa", "ships": 5})
    assert decoded(instance, "interval", [0.06, 0.98, 0.93, 0.85, 0.16])[0] == [[1, 5], [4, 3, 2]]


@pytest.mark.parametrize(
    ("decoder", "rates"), [("order", (100, 0.25, 0.15, 0.70)), ("interval", (100, 0.20, 0.20, 0.65))]
)
def test_each_decoder_has_its_papers_rates_unless_told_otherwise(decoder, rates):
    params = PROBLEM.method("brkga").parameters({"decoder": decoder})
    assert (params.population, params.elite, params.mutants, params.inherit) == rates
    assert PROBLEM.method("brkga").parameters({"decoder": decoder, "elite": 0.1}).elite == 0.1


@pytest.mark.parametrize(
    ("name", "params", "words"),
    [
        ("brkga", {"elite": 0.7, "mutants": 0.5}, "elite . mutants"),
        ("brkga-cs", {"population": 1}, "population"),
        ("annealing", {"hot": 0.001}, "cold must be at most hot"),
        ("tabu", {"penalties": [0, 1, 1]}, "penalties"),
    ],
)
def test_impossible_parameters_are_refused(name, params, words):
    with pytest.raises(InputError, match=words):
        PROBLEM.method(name).parameters(params)


@pytest.mark.parametrize("name", ["brkga", *ITERATIONS])
def test_each_search_finds_the_optimum_of_martin_et_al(name):
    assert solve(martin(), name, budget=Budget(iterations=ITERATIONS.get(name, 20))).objective == 24


@pytest.mark.parametrize(("name", "iterations"), ITERATIONS.items())
def test_each_search_reaches_brute_force_under_tight_deadlines(name, iterations):
    for seed in range(10, 18):
        instance = tiny(seed)
        result = improved(instance, name, iterations=iterations)
        assert result.objective == pytest.approx(optimum(instance)), seed


@pytest.mark.parametrize(("name", "iterations"), ITERATIONS.items())
def test_each_search_takes_one_weightless_ship_at_one_berth(name, iterations):
    instance = PROBLEM.instance(
        {"berths": 1, "ships": [{"id": "A", "arrival": 3, "handling": 2, "weight": 0}]}
    )
    assert solve(instance, name, budget=Budget(iterations=iterations)).objective == 0


@pytest.mark.parametrize("name", ["tabu", "annealing", "brkga-cs"])
def test_penalties_lead_to_a_plan_where_first_come_first_served_has_none(name):
    instance = PROBLEM.generate({"ships": 30, "load": 1.5, "slack": 0.1}, 1)
    assert solve(instance, "fcfs", budget=Budget()).status == "unknown"
    assert improved(instance, name, iterations=2 * ITERATIONS[name]).status == "feasible"


@pytest.mark.parametrize("name", PROBLEM.methods)
def test_a_ship_that_can_meet_its_deadline_nowhere_is_named(name):
    ships = [
        {"id": "Aurora", "arrival": 0, "handling": 3},
        {"id": "Boreal", "arrival": 5, "handling": 9, "deadline": 13},
    ]
    result = solve(PROBLEM.instance({"berths": 2, "ships": ships}), name, budget=Budget(10))
    assert result.status == "infeasible"
    assert "Boreal" in result.message
    assert "Aurora" not in result.message


@pytest.mark.parametrize(("objective", "berth"), [("service", "2"), ("waiting", "1")])
def test_fcfs_takes_the_berth_that_adds_least_to_the_objective(objective, berth):
    berths, ship = (
        [{"id": "1"}, {"id": "2", "opens": 2}],
        {"id": "A", "arrival": 0, "handling": {"1": 9, "2": 3}},
    )
    instance = PROBLEM.instance({"objective": objective, "berths": berths, "ships": [ship]})
    assert solve(instance, "fcfs", budget=Budget()).solution["visits"][0]["berth"] == berth


def test_fcfs_loads_neither_numpy_nor_numba():
    code = "import sys, solvers.berth.methods.fcfs; print({'numpy', 'numba'} & {*sys.modules})"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_brkga_stops_after_its_patience_and_counts_its_work():
    result = solve(martin(), "brkga", {"restart": 10, "patience": 35}, budget=Budget())
    generations, restarts = result.details["generations"], result.details["restarts"]
    assert 35 <= generations < 50
    assert restarts >= 2
    assert result.details["evaluations"] == 100 + 75 * generations + 25 * restarts


@pytest.mark.parametrize(("when", "restarts"), [("due", {3}), ("stalled", {0, 1})])
def test_brkga_restarts_on_schedule_even_while_it_gains(when, restarts):
    params = {"restart": 10, "restart_when": when}
    result = solve(PROBLEM.generate({"ships": 60}), "brkga", params, budget=Budget(iterations=35))
    assert result.details["restarts"] in restarts


def test_atp_lp_as_printed_beats_first_come_first_served():
    instance = PROBLEM.generate({"ships": 12, "berths": 4, "load": 1.5, "slack": 10}, 3)
    printed = solve(instance, "atp-lp", {"iterations": 500}, budget=Budget())
    assert (
        printed.details["master_lp"] - 1e-6
        <= printed.objective
        < solve(instance, "fcfs", budget=Budget()).objective
    )


@pytest.mark.parametrize(("name", "iterations"), [("brkga-cs", 60), ("atp-lp", 10_000)])
def test_the_improved_methods_reach_cordeaus_published_optimum(public, name, iterations):
    instance = read_instance(public / "cordeau" / "i01")
    assert improved(instance, name, iterations=iterations, target=1409).objective == 1409
