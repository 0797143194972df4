import numpy as np
import pytest

from solvers.core.errors import Declined
from solvers.core.search import Budget, Search
from solvers.engines.brkga import Population, Rates, sort_keys


def sum_of_keys(keys, costs):
    costs[:] = keys.sum(axis=1)


def test_a_generation_is_the_elite_their_biased_children_and_mutants():
    population = Population(400, Rates(), sum_of_keys, Search(Budget()))
    ranked = population.keys[population.costs.argsort()]
    population.breed()
    assert np.array_equal(population.keys[:25], ranked[:25])
    assert len(population.children) == 60
    assert np.isin(population.children, ranked).all()
    assert np.isin(population.children, ranked[:25]).mean() == pytest.approx(0.7, abs=0.02)
    assert not np.isin(population.keys[85:], ranked).any()
    assert population.costs == pytest.approx(population.keys.sum(axis=1))


def test_evolution_solves_a_problem_that_chance_cannot():
    search = Search(Budget(iterations=100))
    population = Population(30, Rates(), sum_of_keys, search)
    assert len(list(population.generations())) == search.record.details["generations"] == 100
    assert population.best.sum() < 2


def test_without_gain_it_restarts_and_then_stops():
    search = Search(Budget())
    population = Population(3, Rates(), lambda keys, costs: costs.fill(1), search)
    assert len(list(population.generations(restart=4, patience=12))) == 12
    assert search.record.details["restarts"] == 2


def test_a_population_too_large_for_memory_is_declined():
    with pytest.raises(Declined, match="keys"):
        Population(10**6, Rates(), sum_of_keys, Search(Budget(memory=2**20)))


@pytest.mark.parametrize("keys", [np.random.default_rng(0).random(50), np.array([0.5, 0.0, 0.5, 1.0, 0.49])])
def test_keys_are_sorted_as_numpy_sorts_them(keys):
    order = np.empty(len(keys), np.int64)
    sort_keys(keys, order, np.empty(len(keys) + 1, np.int64))
    assert np.array_equal(order, keys.argsort(kind="stable"))
