from importlib import import_module

import numpy as np
import pytest

from solvers.berth import PROBLEM
from solvers.berth.arrays import port_of
from solvers.berth.methods.common.mip.solving import ModelInput
from solvers.berth.methods.common.plans import cost_unit, placements
from solvers.berth.methods.common.schedule import Schedule
from solvers.core.errors import InputError
from solvers.core.run import solve
from solvers.core.search import Budget, Search
from tests.solvers.berth.cases import martin, optimum, tiny

BIG_M = ("mip-routing", "mip-packing", "mip-scheduling")
MODELS = (*BIG_M, "gspp")


@pytest.mark.parametrize("name", MODELS)
def test_each_model_proves_the_optimum_of_martin_et_al(name):
    result = solve(martin(), name, budget=Budget(60))
    assert (result.status, result.objective) == ("optimal", 24)


@pytest.mark.parametrize(
    ("name", "params"), [(n, {}) for n in MODELS] + [(n, {"strengthen": True}) for n in BIG_M]
)
def test_each_model_agrees_with_brute_force(name, params):
    for seed in range(20, 28):
        instance = tiny(seed)
        result = solve(instance, name, params, budget=Budget(60))
        assert (result.status, result.objective) == ("optimal", pytest.approx(optimum(instance))), seed


@pytest.mark.parametrize("name", BIG_M)
def test_strengthening_keeps_an_optimum_where_ships_are_alike_and_queue_long(name):
    for seed in range(6):
        random = np.random.default_rng(seed)
        ships = [
            {"id": n, "arrival": arrival, "handling": 2 + time, "weight": 1 + weight}
            for n, (arrival, time, weight) in enumerate(random.integers(0, [4, 3, 2], (5, 3)).tolist())
        ]
        instance = PROBLEM.instance({"berths": 1 + seed % 2, "ships": ships})
        result = solve(instance, name, {"strengthen": True}, budget=Budget(60))
        assert (result.status, result.objective) == ("optimal", optimum(instance)), seed


@pytest.mark.parametrize("name", MODELS)
def test_a_warm_start_meets_every_row_at_its_own_cost(name):
    instance = PROBLEM.generate({"ships": 12, "berths": 3, "load": 2, "slack": 5})
    first = solve(instance, "fcfs", budget=Budget())
    start = Schedule(*map(np.array, placements(instance, first.solution)))
    formulate = import_module(f"solvers.berth.methods.{name.replace('-', '_')}").formulate
    model, write, read = formulate(ModelInput(port_of(instance), start, True), Search(Budget()))
    write(start, values := np.zeros(model.column_count))

    (starts, rows, entries), (lower, upper, cost, _) = model.matrix(), model.column_arrays()
    sums = np.bincount(rows, entries * np.repeat(values, np.diff(starts)), model.row_count)
    assert np.array_equal(sums, sums.clip(*model.row_arrays()))
    assert np.array_equal(values, values.clip(lower, upper))
    assert cost @ values + model.offset == first.objective
    assert np.array_equal(read(values), start)


@pytest.mark.parametrize("name", MODELS)
def test_fixed_berths_are_kept_and_give_no_bound(name):
    instance = PROBLEM.generate({"ships": 7, "berths": 2, "load": 4, "slack": 10}, 2)
    first = solve(instance, "fcfs", budget=Budget())
    result = solve(instance, name, {"warm_start": "fcfs", "fix_berths": True}, budget=Budget(60))
    assert placements(instance, result.solution)[0] == placements(instance, first.solution)[0]
    assert result.objective < first.objective
    assert (result.status, result.bound, result.details["order_proven"]) == ("feasible", None, True)


@pytest.mark.parametrize("name", MODELS)
def test_a_model_too_large_for_memory_declines_with_its_size(name):
    result = solve(PROBLEM.generate({"ships": 500, "berths": 10}), name, budget=Budget(60, memory=2**27))
    assert result.status == "declined"
    assert "columns" in result.message


@pytest.mark.parametrize(
    ("params", "words"),
    [({"fix_berths": True}, "needs a warm_start"), ({"warm_start": "brkg"}, "mean 'brkga'")],
)
def test_a_faulty_warm_start_is_refused(params, words):
    with pytest.raises(InputError, match=words):
        PROBLEM.method("gspp").parameters(params)


@pytest.mark.parametrize(("weights", "unit"), [((2, 6), 2), ((0.5, 0.2), 0.1), ((1, 2**0.5), 0), ((0, 0), 0)])
def test_the_unit_of_cost_divides_every_weight(weights, unit):
    ships = [{"id": n, "arrival": 0, "handling": 1, "weight": weight} for n, weight in enumerate(weights)]
    assert cost_unit(PROBLEM.instance({"berths": 1, "ships": ships})) == unit
