"""The searches that a problem gets for its decoder."""

import math
from itertools import product

import numba
import numpy as np
import pytest

import quaylab
from solvers.core.search import Budget, Search
from solvers.core.stopwatch import Stopwatch
from tests.quaylab.terminal import MARTIN

ENGINES = ["brkga", "brkga-cs", "annealing"]
NODES = 10
EDGES = np.random.default_rng(3).integers(0, NODES, (25, 3))


def weight(edges, sides):
    total = 0.0
    for edge in range(len(edges)):
        total += edges[edge, 2] * (sides[edges[edge, 0]] != sides[edges[edge, 1]])
    return total


def check(edges, sides):
    if sum(sides) > 3:
        raise quaylab.BrokenRule("side", "more than three")
    return weight(edges, sides)


def decode(edges, keys):
    if keys[0] > 0.95:
        raise quaylab.BrokenRule("luck", "the first key is high")
    return keys < 0.3


OPTIMUM = max(weight(EDGES, sides) for sides in product([0, 1], repeat=NODES) if sum(sides) <= 3)
COMPILED = {"decode": numba.njit(decode), "cost": numba.njit(weight)}


def solve(method, iterations=25, **functions):
    given = {"sense": "max", "check": check, "keys": lambda _: NODES, "decode": decode} | functions
    return quaylab.solve(EDGES, method, problem=quaylab.Problem("cut", open, **given), iterations=iterations)


@pytest.mark.parametrize("method", ENGINES)
def test_an_engine_reaches_the_optimum_among_invalid_solutions_in_either_sense(method):
    most = solve(method)
    least = solve(method, sense="min", check=lambda edges, sides: -check(edges, sides))
    assert (most.status, most.objective, least.objective) == ("feasible", OPTIMUM, -OPTIMUM)
    assert most.solution == least.solution
    found = [point.objective for point in most.trace]
    assert found == sorted(set(found)) == [-point.objective for point in least.trace]


@pytest.mark.parametrize("method", ENGINES)
def test_a_compiled_decoder_gives_the_same_search_and_python_sees_few_of_its_solutions(method, monkeypatch):
    from solvers.engines.decoder import Decoder

    plain, seen, evaluate = solve(method, cost=weight), [], Decoder._evaluate
    monkeypatch.setattr(Decoder, "_evaluate", lambda *given: seen.append(1) or evaluate(*given))
    compiled = solve(method, **COMPILED)
    assert (compiled.solution, compiled.details) == (plain.solution, plain.details)
    # The quick cost knows nothing of the rule, so the checker has had to refuse some.
    assert (
        compiled.objective == OPTIMUM < max(weight(EDGES, sides) for sides in product([0, 1], repeat=NODES))
    )
    assert len(seen) < compiled.details["evaluations"] / 4


@pytest.mark.parametrize(
    "engine", [quaylab.engines.brkga, quaylab.engines.brkga_cs, quaylab.engines.annealing]
)
def test_an_evaluation_that_would_end_after_the_time_limit_is_not_begun(engine):
    class Watch(Stopwatch):
        now = 0.0

        def seconds(self):
            return self.now

    def slow(instance, keys):
        watch.now += 0.3
        return keys.tolist()

    watch = Watch()
    search = Search(Budget(time_limit=1.0), watch=watch, cost=sum)
    engine(None, None, search, keys=4, decode=slow)
    assert (watch.now, search.reserve) == (pytest.approx(0.9), 0)
    assert search.objective == sum(search.plan)


def test_with_no_valid_solution_the_last_rule_is_named():
    result = solve("annealing", iterations=2, decode=lambda edges, keys: [1] * NODES)
    assert (result.status, result.objective) == ("unknown", None)
    assert "side: more than three" in result.message


def test_a_decoder_with_no_keys_is_called_once():
    result = solve("brkga", keys=lambda _: 0, decode=lambda edges, keys: [0] * NODES)
    assert (result.objective, result.details["evaluations"]) == (0, 1)


def test_a_users_method_runs_an_engine_on_one_of_our_problems():
    def in_order(port, keys):
        free, visits = {berth.id: 0 for berth in port.berths}, []
        for ship in (port.ships[at] for at in quaylab.engines.order(keys)):
            berth = min(free, key=free.get)
            visits.append({"ship": ship.id, "berth": berth, "start": max(free[berth], ship.arrival)})
            free[berth] = visits[-1]["start"] + ship.handling
        return {"visits": visits}

    def mine(port, params: quaylab.engines.BrkgaParams, search):
        quaylab.engines.brkga(port, params, search, keys=port.size, decode=in_order)

    from solvers.core.method import Method

    method = Method("mine", mine, quaylab.engines.BrkgaParams, False, "user")
    result = quaylab.solve(MARTIN, method, population=30, iterations=10)
    assert result.objective == quaylab.solve(MARTIN, "gspp").objective < 28


def test_order_sorts_any_numbers():
    for keys in (np.random.default_rng(0).random(50), np.array([3.0, -1, 0.5, 0.5]), np.empty(0)):
        assert list(quaylab.engines.order(keys)) == list(np.argsort(keys, kind="stable"))


def test_offers_bounds_and_the_target_follow_the_sense():
    search = Search(Budget(target=-2), sense="max")
    assert (search.lower_bound, search.upper_bound) == (-math.inf, math.inf)
    assert [search.offer([0], value) for value in (-9, -11, -4)] == [True, False, True]
    stage = search.part()
    for bound in (7, 9, 0):
        stage.bound(bound)
    assert (search.lower_bound, search.upper_bound, search.finished()) == (-4, 0, False)
    stage.offer([1], -2)
    assert (search.plan, search.finished()) == ([1], True)
