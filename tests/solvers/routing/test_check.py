import pytest

from solvers.core.errors import InputError
from solvers.routing import PROBLEM
from tests.solvers.routing.builders import delivery, fields, pickup, vessel


def call(port, arrival, departure, **cargo):
    return {"port": port, "arrival": arrival, "departure": departure, "cargo": cargo}


@pytest.fixture
def case():
    """An instance and a valid plan for it, as one mapping."""
    instance = fields(
        [pickup("HAM", {"urea": 50000}), pickup("RIX", {"map": 10000})],
        [delivery("SSZ", {"urea": (30000, 20)}), delivery("RIG", {"map": (6000, 16)})],
        [vessel("V1"), vessel("V2"), vessel("V3")],
        northbound=[["RIG", "SSZ"]],
    )
    first = [call("HAM", 0, 3, urea=12000), call("RIX", 4, 7, map=6000)]
    first += [call("RIG", 12, 15, map=6000), call("SSZ", 16, 19, urea=12000)]
    second = [call("HAM", 5, 8, urea=18000), call("SSZ", 18, 21, urea=18000)]
    return instance | {"voyages": [{"vessel": "V1", "calls": first}, {"vessel": "V2", "calls": second}]}


def changed(case, changes):
    for path, value in changes.items():
        *steps, last = (int(step) if step.isdigit() else step for step in path.split("."))
        inner = case
        for step in steps:
            inner = inner[step]
        inner[last] = value
    return case


def verdict_on(case):
    plan = {"voyages": case.pop("voyages")}
    return PROBLEM.check(PROBLEM.instance(case), plan)


def test_the_cost_is_broken_down(case):
    verdict = verdict_on(case)
    assert verdict.feasible
    assert verdict.details == {
        "charter": 9000 * (19 + 16),
        "ports": 3 * 40000 + 3 * 50000,
        "demurrage": 6 * 6000,
        "deviation": 2 * 2000,
        "northbound": 1.5 * 40000,
    }
    assert verdict.objective == 685000


@pytest.mark.parametrize(
    ("rule", "changes"),
    [
        ("one-voyage", {"voyages.1.vessel": "V1"}),
        ("route-shape", {"vessels.0.max_pickups": 1}),
        ("route-shape", {"vessels.0.max_deliveries": 1}),
        ("sailing", {"voyages.0.calls.2.arrival": 11.999}),
        ("sailing", {"sailing.RIX": {}, "sailing.RIG": {}}),
        ("sailing", {"sailing.RIG.SSZ": 2}),
        ("port-time", {"voyages.1.calls.0.departure": 7.999}),
        ("pickup-window", {"pickups.0.opens": 0.001}),
        ("pickup-window", {"pickups.0.closes": 7.999}),
        ("delivery-window", {"deliveries.0.late": 1.999}),
        ("delivery-window", {"deliveries.1.demand.map.due": 19.001}),
        ("port-busy", {"voyages.1.calls.1.arrival": 17.999}),
        ("port-calls", {"pickups.0.max_vessels": 1}),
        ("supply", {"pickups.0.supply.urea": 29999.9}),
        ("supply", {"pickups.1.supply": {}}),
        ("demand", {"deliveries.0.demand.urea.tonnes": 30000.1}),
        ("demand", {"deliveries.1.demand": {}}),
        ("cargo-balance", {"voyages.1.calls.0.cargo.urea": 18000.1}),
        ("cargo-balance", {"voyages.1.calls.1.cargo.urea": 18000.1}),
        ("cargo-balance", {"voyages.0.calls.0.cargo.urea": 13000, "voyages.0.calls.1.cargo.urea": -1000}),
        ("load", {"vessels.1.min_load": 18001}),
        ("load", {"vessels.0.capacity": 17999}),
        ("holds", {"vessels.0.holds": 1}),
        ("min-lot", {"vessels.0.min_lot": 6001}),
        ("draft", {"pickups.1.draft": 17999}),
        ("draft", {"deliveries.1.draft": 17999}),
    ],
)
def test_a_plan_broken_in_one_way_is_caught_under_that_name(case, rule, changes):
    assert {violation.rule for violation in verdict_on(changed(case, changes)).violations} == {rule}


@pytest.mark.parametrize(
    "changes",
    [
        {"voyages.0.calls.2.arrival": 12 - 9e-5, "voyages.1.calls.1.arrival": 18 - 9e-5},
        {"voyages.1.calls.1.cargo.urea": 18000 - 9e-3},
        {"voyages.1.calls.1.cargo.map": 9e-4},
        {"sailing.RIX": {}},
    ],
)
def test_tolerances_and_sailing_times_given_one_way_are_allowed(case, changes):
    assert verdict_on(changed(case, changes)).feasible


@pytest.mark.parametrize(
    ("rule", "changes"),
    [("one-voyage", {"voyages.1.vessel": "V9"}), ("route-shape", {"voyages.1.calls.1.port": "XXX"})],
)
def test_a_plan_with_an_unknown_name_has_no_cost(case, rule, changes):
    verdict = verdict_on(changed(case, changes))
    assert (verdict.objective, verdict.violations[0].rule) == (None, rule)


def test_a_route_may_not_go_back_to_a_pickup_or_call_twice(case):
    case["voyages"][1]["calls"].append(call("HAM", 26, 29))
    messages = [found.message for found in verdict_on(case).violations if found.rule == "route-shape"]
    assert messages == ["V2 calls at a pickup after a delivery", "V2 calls at HAM 2 times"]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (
            {"pickups.0.supply": {"uria": 1}},
            r"pickups\[0\].*supply: unknown product 'uria'; did you mean 'urea'",
        ),
        ({"pickups.0.opens": 11}, "closes at 10, before it opens at 11"),
        ({"deliveries.0.id": "HAM"}, "already that of a pickup"),
        ({"sailing.HAM.XXX": 3}, "sailing.HAM: unknown port"),
        ({"northbound": [["RIG", "XXX"]]}, r"northbound\[0\]: unknown port"),
        ({"vessels.1.min_load": 40001}, "above the capacity"),
        ({"vessels.1.id": "V1"}, r"already that of vessels\[0\]"),
        ({"deliveries.0.queue": -1}, "greater than or equal to 0"),
    ],
)
def test_a_faulty_instance_is_refused_with_the_place(case, changes, message):
    with pytest.raises(InputError, match=message):
        verdict_on(changed(case, changes))


def test_the_table_and_the_picture_show_every_call(case):
    plan = {"voyages": case.pop("voyages")}
    instance = PROBLEM.instance(case)
    assert [row["aboard"] for row in PROBLEM.rows(instance, plan)] == [12000, 18000, 12000, 0, 18000, 0]
    axes = PROBLEM.plot(instance, plan).axes[0]
    assert [label.get_text() for label in axes.get_yticklabels()][3:] == ["V1 · SSZ", "V2 · HAM", "V2 · SSZ"]
    assert axes.child_axes[0].get_yticklabels()[3].get_text() == "−12,000 urea"
