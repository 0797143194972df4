from datetime import datetime

import pytest

from solvers.berth import PROBLEM
from solvers.core.errors import InputError

PORT = {
    "berths": [{"id": "North", "opens": 10, "closes": 300}, {"id": "South"}],
    "ships": [
        {"id": "Aurora", "arrival": 12, "deadline": 90, "weight": 2, "handling": {"North": 7}},
        {"id": "Boreal", "arrival": 5, "handling": 18},
    ],
}
CLOCK = {"origin": "2027-03-14T00:00", "minutes": 30}
AURORA, BOREAL = ("Aurora", "North", 12), ("Boreal", "South", 5)


def plan(*visits):
    return {"visits": [dict(zip(("ship", "berth", "start"), visit, strict=True)) for visit in visits]}


def verdict(*visits, **fields):
    return PROBLEM.check(PROBLEM.instance(PORT | fields), plan(*visits))


@pytest.mark.parametrize(
    ("fields", "objective"),
    [({}, 2 * 10 + 19), ({"objective": "waiting"}, 2 * 3 + 1), ({"clock": CLOCK}, (2 * 10 + 19) / 2)],
)
def test_the_objective_is_weighted_time_and_hours_under_a_clock(fields, objective):
    found = verdict(("Aurora", "North", 15), ("Boreal", "South", 6), **fields)
    assert (found.feasible, found.objective) == (True, objective)


@pytest.mark.parametrize(
    "visits",
    [
        [AURORA, ("Boreal", "North", 19)],
        [("Aurora", "North", 83), ("Boreal", "North", 10)],
        [AURORA, ("Boreal", "North", 282)],
    ],
)
def test_a_visit_may_touch_another_a_deadline_and_the_berths_hours(visits):
    assert verdict(*visits).feasible


@pytest.mark.parametrize(
    ("visits", "rule", "words"),
    [
        ([AURORA], "served-once", "'Boreal' has no visit"),
        ([AURORA, BOREAL, ("Boreal", "South", 50)], "served-once", "2 visits"),
        ([AURORA, BOREAL, ("Ghost", "South", 50)], "served-once", "'Ghost'"),
        ([("Aurora", "South", 40), BOREAL], "berth-allowed", "cannot take"),
        ([AURORA, ("Boreal", "West", 5)], "berth-allowed", "does not exist"),
        ([("Aurora", "North", 11), BOREAL], "arrival", "arrives at 12"),
        ([AURORA, ("Boreal", "South", 4)], "arrival", "arrives at 5"),
        ([("Aurora", "North", 84), BOREAL], "deadline", "ends at 91"),
        ([("Aurora", "North", 50), ("Boreal", "North", 9)], "berth-hours", "opens at 10"),
        ([AURORA, ("Boreal", "North", 283)], "berth-hours", "closes at 300"),
        ([AURORA, ("Boreal", "North", 18)], "overlap", "until 19"),
        ([AURORA, ("Boreal", "North", 12)], "overlap", "'Aurora'"),
    ],
)
def test_a_plan_broken_in_one_place_is_caught_under_that_rule(visits, rule, words):
    (violation,) = verdict(*visits).violations
    assert violation.rule == rule
    assert words in violation.message


def test_a_long_visit_overlaps_every_one_inside_it():
    ships = [{"id": name, "arrival": 0, "handling": time} for name, time in (("A", 20), ("B", 2), ("C", 2))]
    found = verdict(("A", "1", 0), ("B", "1", 3), ("C", "1", 10), berths=1, ships=ships)
    assert [violation.rule for violation in found.violations] == ["overlap", "overlap"]


def test_a_clock_puts_messages_and_the_table_in_dates():
    late = verdict(("Aurora", "North", 84), BOREAL, clock=CLOCK)
    assert "deadline at 2027-03-15 21:00" in late.violations[0].message
    first, _ = PROBLEM.rows(PROBLEM.instance(PORT | {"clock": CLOCK}), plan(BOREAL, ("Aurora", "North", 15)))
    assert (first["ship"], first["start"], first["waiting"]) == ("Aurora", datetime(2027, 3, 14, 7, 30), 1.5)


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"berths": 0}, "number of berths"),
        ({"berths": [{"id": "North", "opens": 9, "closes": 8}]}, "before it opens"),
        ({"ships": [{"id": "A", "arrival": 0, "handling": {"Nort": 1}}]}, "unknown berth 'Nort'"),
        ({"ships": [{"id": "A", "arrival": 0, "handling": 0}]}, "handling"),
        ({"ships": [{"id": "A", "arrival": 0, "handling": 1}] * 2}, "already"),
        ({"berths": 1000, "ships": [{"id": i, "arrival": 0, "handling": 1} for i in range(5001)]}, "pairs"),
    ],
)
def test_a_faulty_instance_is_refused_with_its_cause(fields, words):
    with pytest.raises(InputError, match=words):
        PROBLEM.instance(PORT | fields)
