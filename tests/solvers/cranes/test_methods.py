import csv

import pytest

from solvers.core.run import solve
from solvers.core.search import Budget, Search
from solvers.cranes import PROBLEM
from solvers.cranes.arrays import new_schedule, offer, pack
from solvers.cranes.methods.auto.slices import annealing_slices
from solvers.cranes.methods.common.unidirectional import unidirectional_heuristic
from solvers.io.instances import read_instance
from tests.solvers.cranes.cases import optimum, ship, tiny

BUDGET = Budget(time_limit=120)
EXACT_METHODS = ["mip", "mip-time-indexed", "auto"]


@pytest.mark.parametrize(
    ("rule", "cranes", "makespan"),
    [
        (1, [1, 1, 1, 2, 2, 2], 26),
        (2, [1, 1, 1, 2, 2, 2], 28),
        (3, [1, 2, 2, 2, 2, 2], 20),
        (4, [1, 2, 2, 2, 2, 2], 20),
    ],
)
def test_the_rules_share_out_bays_or_work_and_sweep_one_way(rule, cranes, makespan):
    instance = ship([(1, 20), (2, 2), (3, 2), (4, 2), (5, 2), (6, 2)], [1, 4], safety_margin=0)
    result = solve(instance, "rules", {"rule": rule}, budget=BUDGET)
    assert [line["crane"] for line in result.solution["work"]] == cranes
    starts = [line["start"] for line in result.solution["work"][3:]]
    assert starts == sorted(starts, reverse=rule % 2 == 0)
    assert result.objective == makespan


@pytest.mark.parametrize(("name", "seeds"), [("mip", 24), ("auto", 120)])
def test_exact_methods_agree_with_brute_force(name, seeds):
    for seed in range(4, seeds):
        instance, params = tiny(seed), {"strengthen": seed % 8 > 0} if name == "mip" else {}
        result = solve(instance, name, params, budget=BUDGET)
        assert (result.status, result.objective) == ("optimal", optimum(instance))


@pytest.mark.parametrize("name", EXACT_METHODS)
@pytest.mark.parametrize(
    ("instance", "makespan"),
    [
        (ship([(1, 3), (4, 2), (2, 5)], [2]), 14),
        (ship([(3, 6), (9, 4)], [1, 4, 7, 10, 13]), 7),
        (ship([(2, 3), (3, 4)], [2, 4], travel_time=0), 7),
        (ship([(1, 1)], [1]), 1),
        (ship([], [1, 3]), 0),
    ],
    ids=["one crane", "more cranes than tasks", "neighbouring bays", "one period", "no task"],
)
def test_edge_cases_are_proven(name, instance, makespan):
    result = solve(instance, name, budget=BUDGET)
    assert (result.status, result.objective) == ("optimal", makespan)


def test_annealing_finds_a_plan_in_which_a_crane_turns_back():
    instance = ship([(1, 5), (4, 5), (5, 5), (6, 5), (9, 5)], [5], precedence=[[3, 2], [2, 4], [4, 1]])
    quay, search = pack(instance), Search(BUDGET)
    incumbent = new_schedule(quay)
    assert unidirectional_heuristic(quay, incumbent, new_schedule(quay)) > optimum(instance)
    offer(quay, incumbent, search)
    slices = annealing_slices(quay, incumbent, 0.2, 0.2, search)
    for _ in range(30):
        next(slices)
    assert PROBLEM.check(instance, search.plan).objective == optimum(instance)


@pytest.mark.parametrize("name", ["mip", "mip-time-indexed"])
def test_a_mip_declines_what_would_not_fit(name):
    result = solve(PROBLEM.generate({"tasks": 3000, "cranes": 10}), name, budget=Budget(memory=2**30))
    assert result.status == "declined"
    assert "columns" in result.message


def catalogue(public):
    with (public / "catalog.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["set"] == "kim-park"]
    paths = ((public / "kim-park" / row["file"], row) for row in rows)
    return [(read_instance(path), row) for path, row in paths if path.exists()]


def test_no_method_beats_a_published_bound(public):
    runs = [("auto", {})] + [("rules", {"rule": rule}) for rule in (1, 2, 3, 4)]
    bounded = [(instance, row) for instance, row in catalogue(public) if row["bound"]]
    assert bounded
    for instance, row in bounded:
        for name, params in runs + [("mip", {"strengthen": True})] * (instance.size == 10):
            result = solve(instance, name, params, budget=Budget(iterations=10))
            assert result.objective >= int(row["bound"]), (row["file"], name)


def test_a_crane_that_turns_back_beats_the_published_value_of_k79(public):
    instance = read_instance(public / "kim-park" / "k79.txt")
    result = solve(instance, "auto", budget=Budget(iterations=2000, target=247))
    assert (result.status, result.objective) == ("feasible", 247)


def test_auto_proves_the_ten_task_instances(public):
    for instance, row in catalogue(public):
        if instance.size == 10:
            result = solve(instance, "auto", budget=Budget(iterations=100))
            # The published 180 for k19 is below what its file allows: `mip` and CP-SAT also prove 181.
            expected = 181 if row["file"] == "k19.txt" else int(row["best"])
            assert (result.status, result.objective) == ("optimal", expected)


def test_auto_is_never_worse_than_a_rule_where_cranes_interfere():
    instance = PROBLEM.generate({"tasks": 600, "bays": 4, "cranes": 3, "precedence": 0})
    by_rules = [solve(instance, "rules", {"rule": rule}, budget=BUDGET).objective for rule in (1, 2, 3, 4)]
    assert solve(instance, "auto", budget=Budget(iterations=1)).objective <= min(by_rules)


@pytest.mark.parametrize("seed", range(8))
def test_tasks_of_no_duration_and_cranes_off_the_ship_are_solved_exactly(seed):
    data = tiny(seed).to_dict()
    data["cranes"][0]["bay"] = -1
    for task in data["tasks"][seed % 2 :: 2]:
        task["duration"] = 0
    instance = PROBLEM.instance(data)
    for name in ("auto", "mip", "mip-time-indexed")[: 3 if seed < 2 else 2]:
        result = solve(instance, name, budget=BUDGET)
        assert (result.status, result.objective) == ("optimal", optimum(instance))
