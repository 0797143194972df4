"""The matching bounds and the reductions, against the paper's definitions written out plainly."""

import math
from itertools import combinations
from random import Random

import networkx
import numpy as np
import pytest

from solvers.bacap.arrays import terminal_of
from solvers.bacap.methods.common import column_bounds, matching
from solvers.bacap.methods.common.reductions import reduced_columns
from solvers.core.run import solve
from solvers.core.search import Budget, Search
from tests.solvers.bacap.cases import all_columns, cheapest_plan, compatible, optimum, tiny

CASES = [(seed, ships) for ships in (1, 2, 3, 4, 5) for seed in (10, 11, 12)]


def matching_weight(edges):
    graph = networkx.Graph((*pair, {"weight": weight}) for pair, weight in edges.items())
    return sum(graph.edges[edge]["weight"] for edge in networkx.max_weight_matching(graph))


def theorem_1(choices):
    regret = {own[0]: own[1].cost - own[0].cost for own in choices}
    edges = {pair: min(map(regret.get, pair)) for pair in combinations(regret, 2) if not compatible(*pair)}
    return sum(column.cost for column in regret) + matching_weight(edges)


def theorem_2(choices):
    def together(ones, others):
        partners = ((one, next((other for other in others if compatible(one, other)), None)) for one in ones)
        return min((one.cost + other.cost for one, other in partners if other), default=math.inf)

    edges = {(i, j): together(choices[i], choices[j]) for i, j in combinations(range(len(choices)), 2)}
    if not all(choices) or math.inf in edges.values():
        return math.inf
    if len(choices) % 2:
        edges |= {("artificial", ship): own[0].cost for ship, own in enumerate(choices)}
    return matching_weight(edges)


def compatible_with(column, choices):
    """The other ships' columns that are compatible with this one."""
    return [
        [other for other in own if compatible(column, other)]
        for own in choices
        if not own or own[0].ship != column.ship
    ]


def with_one_fixed(column, choices):
    return column.cost + sum(own[0].cost if own else math.inf for own in compatible_with(column, choices))


def reduced(instance, reduction, upper_bound, probe_twice=False):
    """Each column left, as its ship, position, start and cranes, with its bound."""
    search = Search(Budget())
    columns, bounds = reduced_columns(
        terminal_of(instance, search), reduction, upper_bound, search, probe_twice
    )
    return dict(zip(columns[["ship", "position", "start", "cranes"]].tolist(), bounds, strict=True))


def key(column):
    return column.ship, column.position, column.start, column.cranes


@pytest.mark.parametrize(("seed", "ships"), CASES)
def test_the_bounds_are_the_papers_and_rise_to_the_optimum(seed, ships):
    instance = tiny(seed, ships)
    choices = all_columns(instance)
    result = solve(instance, "matching-bound", budget=Budget())
    trivial, lb1, lb2 = (result.details[name] for name in ("trivial", "lb1", "lb2"))
    assert (result.status, result.solution, result.bound) == ("unknown", None, pytest.approx(lb2))
    assert (trivial, lb1, lb2) == pytest.approx(
        (sum(own[0].cost for own in choices), theorem_1(choices), theorem_2(choices))
    )
    assert trivial <= lb1 <= lb2 <= optimum(instance) + 1e-9


@pytest.mark.parametrize(("seed", "ships"), CASES)
def test_delta_is_that_of_proposition_1_and_never_exceeds_the_best_plan_with_its_column(seed, ships):
    instance = tiny(seed, ships, horizon=9)
    choices, deltas = all_columns(instance), reduced(instance, "matching", math.inf)
    for column in Random(seed).choices([column for own in choices for column in own], k=25):
        others = compatible_with(column, choices)
        best, delta = cheapest_plan(instance, [[column], *others]), deltas.get(key(column), math.inf)
        assert delta <= best + 1e-9
        if key(column) in deltas:
            assert delta == pytest.approx(column.cost + theorem_2(others))


@pytest.mark.parametrize(("seed", "ships"), CASES)
def test_each_reduction_drops_what_its_definition_says_and_leaves_an_optimum(seed, ships):
    instance = tiny(seed, ships)
    choices, best = all_columns(instance), optimum(instance)
    limit, trivial = best + seed % 2 + 1e-9, sum(own[0].cost for own in choices)
    simple = [[column for column in own if column.cost - own[0].cost + trivial <= limit] for own in choices]

    def passes_pairs(column):
        others = compatible_with(column, simple)
        return all(
            any(column.cost + with_one_fixed(second, others) <= limit for second in own) for own in others
        )

    pairs = [list(filter(passes_pairs, own)) for own in simple]
    matched = [[c for c in own if c.cost + theorem_2(compatible_with(c, simple)) <= limit] for own in simple]
    assert set(reduced(instance, "matching", limit, probe_twice=True)) == {
        key(column) for own in matched for column in own
    } & {key(column) for own in pairs for column in own}
    for name, expected in {"none": choices, "simple": simple, "pairs": pairs, "matching": matched}.items():
        assert set(reduced(instance, name, limit)) == {key(column) for own in expected for column in own}
        assert cheapest_plan(instance, expected) == pytest.approx(best)


@pytest.mark.parametrize("seed", range(20))
def test_the_compiled_matchings_equal_that_of_networkx(seed):
    random, vertices = Random(seed), 3 + 2 * seed
    edges = {
        (i, j): random.uniform(0.1, 9)
        for i, j in combinations(range(vertices), 2)
        if j - i < 9 and random.random() < 0.4
    }
    graph = matching.new_graph(vertices)
    for index, (pair, weight) in enumerate(edges.items()):
        graph.ends[index], graph.weights[index] = pair, weight
    assert matching.narrow_matching_weight(graph, len(edges)) == pytest.approx(matching_weight(edges))
    assert matching.max_matching_weight(edges) == pytest.approx(matching_weight(edges))


def test_a_graph_too_wide_for_the_table_gets_the_same_delta(monkeypatch):
    instance = tiny(3, 6)
    narrow = reduced(instance, "matching", math.inf)
    monkeypatch.setattr(
        column_bounds, "new_graph", lambda ships: matching.new_graph(ships)._replace(values=np.zeros(2))
    )
    assert reduced(instance, "matching", math.inf) == pytest.approx(narrow)
