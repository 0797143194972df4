from datetime import datetime

import pytest

from solvers.bacap import PROBLEM
from solvers.core.errors import InputError

AURORA = {
    **{
        "id": "Aurora",
        "length": 25,
        "preferred_position": 40,
        "workload": 30,
        "min_cranes": 2,
        "max_cranes": 4,
    },
    **{"est": 18, "eta": 20, "eft": 29, "lft": 34, "speedup_cost": 2, "delay_cost": 2, "late_penalty": 6},
}
BOREAS = {
    **{"id": "Boreas", "length": 10, "preferred_position": 65, "handling": {"1": 8, "2": 5}},
    **{"min_cranes": 1, "max_cranes": 2, "eta": 20, "eft": 25, "waiting_cost": 3, "position_cost": 0.5},
}
TERMINAL = {
    "quay_length": 100,
    "horizon": 168,
    "cranes": 5,
    "crane_cost": 0.1,
    "interference": 0.9,
    "deviation": 0.01,
}


def instance(aurora=None, **fields):
    return PROBLEM.instance(TERMINAL | {"ships": [AURORA | (aurora or {}), BOREAS]} | fields)


def plan(aurora=None, boreas=None):
    return {
        "visits": [
            {"ship": "Aurora", "position": 40, "start": 20, "cranes": 4} | (aurora or {}),
            {"ship": "Boreas", "position": 65, "start": 20, "cranes": 1} | (boreas or {}),
        ]
    }


@pytest.mark.parametrize(
    ("aurora", "boreas", "cost"),
    [
        ({}, {}, 3.6 + 0.8),  # 30 / 4^0.9 = 8.6, so 9 periods
        ({"start": 18}, {}, 4 + 3.6 + 0.8),
        ({"start": 25}, {}, 10 + 3.6 + 0.8),  # it ends at lft, which is not late
        ({"start": 26}, {}, 12 + 6 + 3.6 + 0.8),
        ({"position": 20}, {}, 4 + 4.4 + 0.8),  # 1.2 · 8.6 = 10.3, so 11 periods
        ({}, {"position": 90, "start": 22}, 3.6 + 6 + 12.5 + 0.8),  # given durations do not stretch
        ({}, {"position": 60, "start": 29, "cranes": 2}, 3.6 + 27 + 2.5 + 1),  # it starts as Aurora ends
    ],
)
def test_a_valid_plan_costs_what_the_formula_says(aurora, boreas, cost):
    verdict = PROBLEM.check(instance(), plan(aurora, boreas))
    assert verdict.feasible
    assert verdict.objective == pytest.approx(cost)


@pytest.mark.parametrize(
    ("aurora", "boreas", "rule"),
    [
        ({"position": -1}, {}, "on-quay"),
        ({}, {"position": 91}, "on-quay"),
        ({"cranes": 1}, {}, "crane-range"),
        ({"cranes": 0}, {}, "crane-range"),
        ({}, {"cranes": 3}, "crane-range"),
        ({"start": 17}, {}, "earliest-start"),
        ({}, {"start": 19}, "earliest-start"),
        ({"start": 160}, {}, "horizon"),
        ({}, {"position": 64, "start": 28}, "overlap"),
        ({}, {"cranes": 2, "start": 28}, "crane-supply"),
        ({}, {"ship": "Nobody"}, "served-once"),
    ],
)
def test_one_fault_is_caught_under_its_rule(aurora, boreas, rule):
    assert {violation.rule for violation in PROBLEM.check(instance(), plan(aurora, boreas)).violations} == {
        rule
    }


def test_a_ship_served_twice_leaves_the_plan_without_a_cost():
    verdict = PROBLEM.check(instance(), {"visits": plan()["visits"] + plan({"start": 60})["visits"][:1]})
    assert (verdict.objective, [violation.rule for violation in verdict.violations]) == (
        None,
        ["served-once"],
    )


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"length": 101}, "longer than the quay"),
        ({"preferred_position": 101}, "off the quay"),
        ({"min_cranes": 5}, "above max_cranes"),
        ({"workload": None}, "exactly one of workload and handling"),
        ({"workload": None, "handling": {"2": 9, "4": 5}}, "no duration for 3 cranes"),
        ({"workload": None, "handling": {"two": 9}}, "not a number of cranes"),
        ({"delay_cost": -1}, "greater than or equal to 0"),
        ({"id": "Boreas"}, "already"),
    ],
)
def test_a_senseless_ship_is_refused_with_its_place(fields, words):
    with pytest.raises(InputError, match=rf"ships\[\d\].*{words}"):
        instance(fields)


def test_a_clock_dates_the_table_and_leaves_the_cost():
    dated = instance(clock={"origin": "2027-03-14T00:00", "minutes": 30})
    first, _ = PROBLEM.rows(dated, plan())
    assert (first["ship"], first["end"], first["cost"]) == ("Aurora", datetime(2027, 3, 14, 14, 30), 3.6)
    assert PROBLEM.check(dated, plan()).objective == 4.4


def test_the_picture_has_a_box_for_each_visit_and_the_cranes_beneath():
    quay, cranes = PROBLEM.plot(instance(), plan()).axes
    boxes = [path.get_extents().bounds for path in quay.collections[0].get_paths()]
    assert boxes == [(20, 40, 9, 25), (20, 65, 8, 10)]
    assert set(cranes.collections[0].get_paths()[0].vertices[:, 1]) == {0, 4, 5}


def test_the_picture_of_a_broken_plan_names_the_rule():
    quay, _ = PROBLEM.plot(instance(), {"visits": []}).axes
    assert "breaks served-once" in quay.get_title("left")
