import random
from itertools import combinations

import pytest

from solvers.core.errors import InputError
from solvers.cranes import PROBLEM
from tests.solvers.cranes.cases import ship, tiny

SHIP = ship([(1, 12), (1, 5), (5, 20)], [1, 4], precedence=[[1, 2]])


def plan(*lines):
    return {"work": [{"task": task, "crane": crane, "start": start} for task, crane, start in lines]}


def broken(instance, *lines):
    return {violation.rule for violation in PROBLEM.check(instance, plan(*lines)).violations}


def test_a_valid_plan_costs_its_makespan():
    verdict = PROBLEM.check(SHIP, plan((1, 1, 0), (2, 1, 12), (3, 2, 1)))
    assert (verdict.feasible, verdict.objective) == (True, 21)


@pytest.mark.parametrize(
    ("rule", "lines"),
    [
        ("done-once", [(1, 1, 0), (2, 1, 12)]),
        ("done-once", [(1, 1, 0), (2, 1, 12), (3, 2, 1), (3, 2, 30)]),
        ("done-once", [(1, 1, 0), (2, 1, 12), (3, 2, 1), (4, 2, 30)]),
        ("known-crane", [(1, 1, 0), (2, 1, 12), (3, 3, 1)]),
        ("known-crane", [(1, 1, 0), (2, 1, 12), (3, 0, 1)]),
        ("first-move", [(1, 1, 0), (2, 1, 12), (3, 2, 0)]),
        ("travel", [(1, 1, 0), (2, 1, 12), (3, 1, 20)]),
        ("precedence", [(2, 1, 0), (1, 1, 5), (3, 2, 1)]),
        ("interference", [(1, 1, 0), (2, 2, 13), (3, 2, 30)]),
    ],
)
def test_a_plan_broken_in_one_way_is_caught_under_that_rule(rule, lines):
    assert broken(SHIP, *lines) == {rule}


def test_a_crane_cannot_leave_before_it_is_ready():
    late = ship([(3, 4)], [(1, 10)], travel_time=2)
    assert broken(late, (1, 1, 13)) == {"first-move"}
    assert not broken(late, (1, 1, 14))


def test_cranes_that_are_not_neighbours_leave_room_for_the_idle_one_between():
    three = ship([(2, 10), (5, 10)], [1, 3, 5], travel_time=3)
    assert not broken(three, (1, 1, 3), (2, 2, 6))
    assert broken(three, (1, 1, 3), (2, 3, 15)) == {"interference"}
    assert not broken(three, (1, 1, 3), (2, 3, 16))


def test_the_checker_agrees_with_the_rules_read_pair_by_pair():
    rng, outcomes = random.Random(0), set()
    for seed in range(1500):
        instance = tiny(seed)
        lines = [
            (n, rng.randint(1, len(instance.cranes)), rng.randint(0, 45)) for n in range(1, instance.size + 1)
        ]
        rules = set()
        for (i, v, start_i), (j, w, start_j) in combinations(sorted(lines, key=lambda line: line[1]), 2):
            one, other = instance.tasks[i - 1], instance.tasks[j - 1]
            d = one.bay - other.bay + (instance.safety_margin + 1) * (w - v)
            apart = max(start_j - start_i - one.duration, start_i - start_j - other.duration)
            if (v == w or d > 0) and apart < abs(d) * instance.travel_time:
                rules.add("travel" if v == w else "interference")
        assert broken(instance, *lines) & {"travel", "interference"} == rules
        outcomes.add(frozenset(rules))
    assert len(outcomes) == 4


def test_a_broken_travel_rule_does_not_hide_an_interference():
    instance = ship([(5, 100), (1, 1), (5, 5)], [1, 5])
    assert broken(instance, (1, 1, 4), (2, 1, 5), (3, 2, 10)) == {"travel", "interference"}


def test_a_cycle_of_pairs_is_refused_with_its_tasks():
    with pytest.raises(InputError, match="cycle: tasks 2 → 3 → 4 → 2"):
        ship([(1, 1)] * 4, [1], precedence=[[1, 2], [2, 3], [3, 4], [4, 2]])


@pytest.mark.parametrize(
    ("tasks", "cranes", "fields", "message"),
    [
        ([(1, 1)], [1], {"precedence": [[1, 2]]}, r"precedence\[0\]: there is no task 2"),
        ([(1, 1)], [1], {"precedence": [[1, 1]]}, "cycle: tasks 1 → 1"),
        ([(1, 1)], [4, 1], {}, "cranes: must be listed from left to right"),
        ([(1, 1)], [], {}, "cranes"),
        ([(0, 1)], [1], {}, r"tasks\[0\].bay"),
        ([(1, -1)], [1], {}, r"tasks\[0\].duration"),
        ([(1, 1.5)], [1], {}, r"tasks\[0\].duration"),
        ([(1, 1)], [1], {"travel_time": -1}, "travel_time"),
    ],
)
def test_a_faulty_instance_is_refused_with_the_place(tasks, cranes, fields, message):
    with pytest.raises(InputError, match=message):
        ship(tasks, cranes, **fields)
