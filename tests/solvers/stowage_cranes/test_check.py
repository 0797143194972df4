from copy import deepcopy

import pytest

from solvers.stowage_cranes import PROBLEM

VOYAGE = {
    "bays": 3,
    "tiers": 2,
    "stacks": 1,
    "transport": [[0, 1, 3], [0, 0, 0], [0, 0, 0]],
    "cranes": [{"bay": 1}, {"bay": 3}],
}
INSTANCE = PROBLEM.instance(VOYAGE)


def lines(*work):
    return [{"bay": bay, "crane": crane, "start": start} for bay, crane, start in work]


# Port 2 shifts one container from bay 1 to bay 2. The phases take 2, then 2 and 2, then 4.
PLAN = {
    "calls": [
        {
            "port": 1,
            "kept": [[0], [0], [0]],
            "layout": [[[2, 3]], [[]], [[3, 3]]],
            "discharge": [],
            "load": lines((1, 1, 0), (3, 2, 0)),
        },
        {
            "port": 2,
            "kept": [[0], [0], [2]],
            "layout": [[[]], [[3]], [[3, 3]]],
            "discharge": lines((1, 1, 0)),
            "load": lines((2, 1, 1)),
        },
        {
            "port": 3,
            "kept": [[0], [0], [0]],
            "layout": [[[]], [[]], [[]]],
            "discharge": lines((3, 2, 0), (2, 1, 3)),
            "load": [],
        },
    ]
}


def changed(port, **fields):
    plan = deepcopy(PLAN)
    plan["calls"][port - 1].update(fields)
    return plan


def test_the_berth_time_is_the_sum_of_the_makespans():
    verdict = PROBLEM.check(INSTANCE, PLAN)
    assert (verdict.feasible, verdict.objective) == (True, 10)
    assert verdict.details == {"berth_time": 10, "shifts": 1, "moves": 10, "instability": 5.25}


@pytest.mark.parametrize(
    ("weights", "objective"), [({"shifts": 3}, 3), ({"berth_time": 2, "shifts": 1, "instability": 4}, 42)]
)
def test_a_missing_weight_is_zero(weights, objective):
    assert PROBLEM.check(PROBLEM.instance(VOYAGE | {"weights": weights}), PLAN).objective == objective


@pytest.mark.parametrize(
    ("rule", "plan"),
    [
        ("done-once", changed(2, load=[])),
        ("done-once", changed(2, load=lines((2, 1, 1), (2, 1, 5)))),
        ("done-once", changed(3, load=lines((1, 1, 0)))),
        ("done-once", changed(3, load=lines((9, 1, 0)))),
        ("known-crane", changed(2, load=lines((2, 3, 1)))),
        ("first-move", changed(2, load=lines((2, 1, 0)))),
        ("travel", changed(1, load=lines((1, 1, 0), (3, 1, 3)))),
        ("interference", changed(3, discharge=lines((3, 2, 0), (2, 1, 2)))),
        ("every-port", {"calls": PLAN["calls"][:2]}),
        ("ship-shape", changed(1, kept=[[0]])),
        ("cargo-count", changed(1, layout=[[[2, 2]], [[]], [[3, 3]]])),
    ],
)
def test_a_plan_broken_in_one_way_is_caught_under_that_rule(rule, plan):
    assert {violation.rule for violation in PROBLEM.check(INSTANCE, plan).violations} == {rule}


def test_a_violation_names_the_port_the_phase_and_the_bay():
    (violation,) = PROBLEM.check(INSTANCE, changed(2, load=[])).violations
    assert violation.message == "port 2, load: bay 2 is never done"


@pytest.mark.parametrize("kept", [-(10**12), 10**12])
def test_an_absurd_kept_is_a_broken_rule_and_no_crash(kept):
    verdict = PROBLEM.check(INSTANCE, changed(2, kept=[[kept], [0], [2]]))
    assert "kept-in-place" in {violation.rule for violation in verdict.violations}


def test_the_table_and_the_picture_give_each_ports_work():
    rows = list(PROBLEM.rows(INSTANCE, PLAN))
    assert rows[3] == {
        "port": 2,
        "phase": "load",
        "crane": 1,
        "bay": 2,
        "start": 1,
        "end": 2,
        "containers": 1,
    }
    assert sum(row["containers"] for row in rows) == 10
    assert [bar.get_height() for bar in PROBLEM.plot(INSTANCE, PLAN).axes[0].patches] == [2, 4, 4]


def test_a_misshapen_plan_is_drawn_as_broken():
    assert PROBLEM.plot(INSTANCE, {"calls": []}).axes[0].get_title() == "This plan breaks: every-port"
