import math

import pytest

from solvers.core.errors import InputError
from solvers.core.run import solve
from solvers.core.search import Budget
from solvers.routing import PROBLEM
from tests.solvers.routing.builders import build, delivery, pickup, routes_of, vessel
from tests.solvers.routing.cases import drawn, drawn_optimum, impossible, tiny
from tests.solvers.routing.enumeration import optimum

pytestmark = pytest.mark.xdist_group("routing")
exact = pytest.mark.parametrize("method", ["mip", "auto"])
AMPLE = Budget(time_limit=120)
TWO_SHIPS = [vessel("V1"), vessel("V2")]


def proven_plan(instance, method):
    result = solve(instance, method, budget=AMPLE)
    assert (result.status, result.objective) == ("optimal", pytest.approx(optimum(instance), abs=1e-3))
    return result.solution


@exact
@pytest.mark.parametrize("seed", range(13))
def test_an_exact_method_agrees_with_enumeration(method, seed):
    result = solve(drawn(seed), method, budget=AMPLE)
    if drawn_optimum(seed) == math.inf:
        assert result.status == "infeasible"
    else:
        assert (result.status, result.objective) == ("optimal", pytest.approx(drawn_optimum(seed), abs=1e-3))


@exact
def test_an_order_larger_than_any_ship_is_split(method):
    instance = build([pickup("HAM", {"urea": 70000})], [delivery("RIG", {"urea": (65000, 16)})], TWO_SHIPS)
    unloaded = [voyage["calls"][1]["cargo"]["urea"] for voyage in proven_plan(instance, method)["voyages"]]
    assert len(unloaded) == 2
    assert sum(unloaded) >= 65000 - 1e-3


@exact
def test_two_ships_that_want_one_port_at_once_take_turns(method):
    orders = [delivery(name, {"urea": (30000, 25)}) for name in ("SSZ", "RIG")]
    plan = proven_plan(build([pickup("HAM", {"urea": 60000})], orders, TWO_SHIPS), method)
    assert sorted(voyage["calls"][0]["departure"] for voyage in plan["voyages"]) == [8, 10]


@exact
@pytest.mark.parametrize(("draft", "route"), [(60000, ["HAM", "SSZ", "RIG"]), (20000, ["HAM", "RIG", "SSZ"])])
def test_the_draft_decides_the_order_of_the_ports(method, draft, route):
    orders = [delivery("SSZ", {"urea": (15000, 18)}, draft=draft), delivery("RIG", {"urea": (15000, 18)})]
    instance = build([pickup("HAM", {"urea": 40000})], orders, [vessel("V1")], northbound=[["RIG", "SSZ"]])
    assert routes_of(proven_plan(instance, method)) == [route]


@exact
def test_a_ship_calls_without_cargo_where_no_other_leg_leads_on(method):
    orders = [delivery("SSZ", {}), delivery("RIG", {"urea": (15000, 18)})]
    sailing = {"HAM": {"SSZ": 5}, "RIG": {"SSZ": 1}}
    instance = build([pickup("HAM", {"urea": 40000})], orders, [vessel("V1")], sailing=sailing)
    assert routes_of(proven_plan(instance, method)) == [["HAM", "SSZ", "RIG"]]


@exact
def test_a_first_lot_under_the_least_makes_the_ship_load_there_last(method):
    stocks = [pickup("HAM", {"urea": 3000}), pickup("RIX", {"urea": 12000}, opens=1)]
    instance = build(stocks, [delivery("RIG", {"urea": (15000, 15)})], [vessel("V1")])
    assert routes_of(proven_plan(instance, method)) == [["RIX", "HAM", "RIG"]]


@pytest.mark.parametrize("method", PROBLEM.methods)
def test_with_nothing_ordered_no_ship_sails(method):
    result = solve(
        build([pickup("HAM", {"urea": 9})], [delivery("RIG", {})], TWO_SHIPS), method, budget=AMPLE
    )
    assert (result.objective, result.solution) == (0, {"voyages": []})


@pytest.mark.parametrize("method", PROBLEM.methods)
@pytest.mark.parametrize(
    ("stock", "order", "draft", "reason"),
    [
        (9000, (20000, 15), 60000, "more urea is ordered than supplied: 20,000 t against 9,000 t"),
        (99000, (81000, 15), 60000, "more cargo is ordered than the fleet holds: 81,000 t"),
        (
            99000,
            (20000, 8),
            60000,
            "RIG with urea in its window, which ends on day 11: it can be cleared on day 12",
        ),
        (99000, (50000, 15), 20000, "can bring only 40,000 t"),
    ],
)
def test_an_instance_that_plainly_has_no_plan_says_why(method, stock, order, draft, reason):
    instance = build(
        [pickup("HAM", {"urea": stock})], [delivery("RIG", {"urea": order}, draft=draft)], TWO_SHIPS
    )
    result = solve(instance, method, budget=AMPLE)
    assert result.status == "infeasible"
    assert reason in result.message


def test_the_construction_gives_the_loads_of_the_papers_example():
    products = ["1", "2", "3", "4"]

    def stocked(name, tonnes, centre):
        return pickup(name, dict(zip(products, tonnes, strict=True)), opens=centre - 5, closes=centre + 5)

    pickups = [
        stocked("P1", (3000, 0, 5200, 0), 9.5),
        stocked("P2", (0, 10000, 0, 0), 12.5),
        stocked("P3", (3700, 0, 1100, 1800), 20),
    ]
    deliveries = [
        delivery("P4", {"1": (6700, 40), "2": (3500, 40)}),
        delivery("P5", {"3": (6300, 40)}),
        delivery("P6", {"2": (6500, 40), "4": (1800, 40)}),
    ]
    fleet = [vessel(name, capacity=10000, min_load=0, min_lot=0, holds=3) for name in ("V1", "V2", "V3")]
    details = solve(
        build(pickups, deliveries, fleet, products=products), "constructive", budget=AMPLE
    ).details
    assert list(details["loads"].values()) == [
        [3000, 1800, 5200, 0],
        [1800, 8200, 0, 0],
        [1900, 0, 1100, 1800],
    ]
    assert details["routes"]["V1"] == ["P1", "P2", "P5", "P4"]


@pytest.mark.parametrize(
    ("strategy", "order"),
    [
        ("A", "x g y yd aux"),
        ("B", "x g aux y yd"),
        ("C", "x aux g y yd"),
        ("D", "x y g yd aux"),
        ("E", "x y yd g aux"),
    ],
)
def test_each_strategy_takes_the_families_in_its_order_and_ends_at_a_tiny_optimum(strategy, order):
    result = solve(tiny(1), "relax-and-fix", {"strategy": strategy}, budget=AMPLE)
    stages = result.details["stages"]
    assert [stage["stage"] for stage in stages[:6]] == [*order.split(), "polish"]
    assert stages[0]["value"] <= stages[-1]["value"] == pytest.approx(optimum(tiny(1)))
    assert sum(stage["seconds"] for stage in stages) <= result.seconds + 0.01


def test_a_stage_that_comes_out_infeasible_is_repaired():
    """With aux relaxed all three ships load at HAM, which is cheap but has time for only two."""
    stocks = [
        pickup("HAM", {"urea": 90000}, closes=6, max_vessels=3),
        pickup("RIX", {"urea": 30000}, cost=90000),
    ]
    orders = [delivery(name, {"urea": (30000, 14)}) for name in ("VIX", "SSZ", "RIG")]
    instance = build(stocks, orders, [vessel(name, max_pickups=1, max_deliveries=1) for name in "123"])
    result = solve(instance, "relax-and-fix", budget=AMPLE)
    before, last = result.details["stages"][3:5]
    assert before["value"] < last["value"] == pytest.approx(optimum(instance))
    assert last["repairs"] > 0


def test_relax_and_fix_ends_on_an_instance_with_no_plan():
    assert solve(impossible()[1], "relax-and-fix", budget=AMPLE).status == "infeasible"


@pytest.mark.parametrize("shares", [[1, 1, 1], [1, 1, 0, 1, 1], [1] * 8])
def test_stage_shares_must_give_every_stage_some_time(shares):
    with pytest.raises(InputError, match="stage_shares"):
        PROBLEM.method("relax-and-fix").parameters({"stage_shares": shares})


def test_a_core_too_small_for_the_best_plan_is_widened():
    instance = PROBLEM.generate({}, seed=2)
    narrow, usual = (solve(instance, "auto", params, budget=AMPLE) for params in ({"core": 1}, {}))
    assert (narrow.status, narrow.objective) == ("optimal", pytest.approx(usual.objective))


def test_auto_claims_no_bound_from_a_list_of_voyages_that_was_cut_short(monkeypatch):
    monkeypatch.setattr("solvers.routing.methods.auto.branch_and_price.MOST_ROUTES", 12)
    for seed in (1, 2, 3):
        result = solve(tiny(seed), "auto", budget=AMPLE)
        assert result.details["search"]["complete"] is False
        assert (result.status, result.objective) == ("optimal", pytest.approx(optimum(tiny(seed))))


@pytest.mark.parametrize(("name", "cost"), [("small-a", 2_157_900), ("small-b", 2_507_450)])
def test_auto_proves_the_known_costs_of_the_small_instances(public, name, cost):
    instance = PROBLEM.instance_form.model_validate_json((public / "routing" / f"{name}.json").read_text())
    result = solve(instance, "auto", budget=AMPLE)
    assert (result.status, result.objective) == ("optimal", pytest.approx(cost))
