from itertools import accumulate

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from solvers.core.errors import InputError
from solvers.core.run import solve
from solvers.core.search import Budget
from solvers.stowage import PROBLEM
from solvers.stowage.arrays import calls_of, count_moves
from solvers.stowage.check import bay_instability, work_by_bay
from solvers.stowage.methods.common import rules
from solvers.stowage.methods.common.simulation import cost_of, new_simulation, simulate
from tests.solvers.stowage.cases import WORKED_EXAMPLE, generated, voyage, voyages


def follow(instance, sequence):
    return solve(instance, "rules", {"sequence": sequence}, budget=Budget())


def drawn(call):
    """Bays between bars, and each stack from the bottom up."""
    return " | ".join(" ".join("".join(map(str, stack)) or "." for stack in bay) for bay in call["layout"])


def test_the_worked_example_step_by_step():
    instance = voyage(WORKED_EXAMPLE, bays=3)
    result = follow(instance, [1, 5, 3])
    calls = PROBLEM.solution(result.solution).calls
    moves = [sum(phase) for work in work_by_bay(instance, calls) for phase in work][1:-1]
    states = [state for call in calls for state in (call.kept, [list(map(len, bay)) for bay in call.layout])]
    steps = [sum(bay_instability(instance, bay) for bay in state) for state in states[1:-2]]

    assert list(accumulate(moves)) == [9, 11, 15, 21, 26, 36]
    assert list(accumulate(steps)) == pytest.approx([0.5, 2.5556, 2.6111, 4.9167, 5.0278], abs=1e-4)
    assert result.details.pop("departures") == []
    assert result.details == pytest.approx({"shifts": 1, "moves": 36, "instability": 5.0278}, abs=1e-4)


# Rule 1 leaves port 1 as "43 42 3 | . . .". Port 2 then adds one for port 3, two for 4 and one for 5.
@pytest.mark.parametrize(
    ("rule", "leaving"),
    [
        (1, "434 453 34 | . . ."),
        (2, "543 443 43 | . . ."),
        (3, "43 4 3 | 53 4 4"),
        (4, "4 4 3 | 53 43 4"),
        (5, "43 443 354 | . . ."),
        (6, "43 443 543 | . . ."),
        (7, "43 4 3 | 4 4 53"),
        (8, "3 4 4 | 4 43 53"),
        (9, "43 45 34 | 43 . ."),
        (10, "54 44 43 | 33 . ."),
        (11, "43 44 35 | . . 43"),
        (12, "43 44 54 | . . 33"),
    ],
)
def test_each_rule_on_two_bays_of_three_by_three(rule, leaving):
    transport = [[0, 1, 2, 2, 0], [0, 0, 1, 2, 1], [0] * 5, [0] * 5, [0] * 5]
    calls = follow(voyage(transport, bays=2, tiers=3, stacks=3), [1, rule, 1, 1]).solution["calls"]
    assert [drawn(call) for call in calls[:2]] == ["43 42 3 | . . .", leaving]
    assert calls[1]["kept"] == [[2, 1, 1] if rule % 2 else [0, 0, 0], [0, 0, 0]]


@given(voyages(), st.data())
def test_any_sequences_in_turn_give_plans_that_the_checker_costs_alike(instance, data):
    simulation, moves = new_simulation(instance), np.zeros((2, instance.bays), np.int64)
    sequence = np.zeros(instance.ports - 1, np.int64)
    for _ in range(3):
        for port in range(data.draw(st.integers(0, len(sequence) - 1)), len(sequence)):
            sequence[port] = data.draw(st.integers(0, 11))
        simulate(simulation, sequence)
        plan = {"calls": calls_of(simulation.ship, simulation.stowage)}
        verdict = PROBLEM.check(instance, plan)
        assert verdict.violations == []
        assert cost_of(simulation, instance.weights) == pytest.approx(verdict.objective)
        for port, work in enumerate(work_by_bay(instance, PROBLEM.solution(plan).calls)):
            count_moves(simulation.ship, simulation.stowage, port, moves)
            assert moves.tolist() == list(work)


def test_a_change_is_simulated_from_its_port_on():
    instance = generated(ports=7, bays=2, tiers=3, stacks=3)
    resumed, fresh = new_simulation(instance), new_simulation(instance)
    changed = np.array([0, 4, 8, 5, 2, 10])
    assert simulate(resumed, np.array([0, 4, 8, 6, 2, 10])) == 0
    assert (simulate(resumed, changed), simulate(fresh, changed)) == (3, 0)
    assert calls_of(resumed.ship, resumed.stowage) == calls_of(fresh.ship, fresh.stowage)


@pytest.mark.parametrize(
    ("sequence", "message"), [([1, 13, 1], "port 2 has rule 13"), ([1, 2], "2 rules, and 4 ports need 3")]
)
def test_a_faulty_sequence_is_refused(sequence, message):
    with pytest.raises(InputError, match=message):
        follow(voyage(WORKED_EXAMPLE, bays=3), sequence)


@pytest.fixture
def add_rule():
    yield lambda *rule: rules.RULES.append(rule)
    rules.RULES.pop()


def test_a_planners_own_rule_is_rule_13(add_rule):
    def from_the_middle(slots):
        return slots.tier, abs(slots.stack - slots.stack.mean()), slots.bay

    add_rule(from_the_middle, lambda slots: slots.tier >= 1)
    calls = follow(voyage([[0, 0, 4], [0, 0, 0], [0, 0, 0]], stacks=3), [13]).solution["calls"]
    assert (drawn(calls[0]), calls[1]["kept"]) == ("3 33 3", [[1, 1, 1]])


def test_a_rule_that_would_leave_containers_floating_is_refused(add_rule):
    def from_the_top(slots):
        return (-slots.tier,)

    add_rule(from_the_top, rules.whole_ship)
    with pytest.raises(InputError, match="from_the_top fills a slot before the one below"):
        follow(voyage(WORKED_EXAMPLE, bays=3), [1])
