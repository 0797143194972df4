import numpy as np
import pytest

from solvers.core.search import Budget, Search
from solvers.engines.genetic import GeneticParams, evolve, roulette


def evaluated(generations, genes=12, **params):
    """Every individual that is costed, where the cost counts the genes that are not 0."""
    seen = []

    def cost(individual):
        seen.append(individual.tolist())
        return np.count_nonzero(individual)

    evolve(cost, genes, 4, GeneticParams(**params), Search(Budget(iterations=generations)))
    return seen


def test_roulette_draws_in_proportion_to_fitness():
    draws = roulette(np.random.default_rng(0), np.array([0.0, 1.0, 3.0]), (20_000,))
    assert np.bincount(draws) / len(draws) == pytest.approx([4 / 7, 2 / 7, 1 / 7], abs=0.01)


def test_it_finds_the_one_best_of_sixteen_million_strings():
    assert [0] * 12 in evaluated(100)


def test_an_iteration_is_a_generation_in_dictionary_order_whose_elite_is_not_costed_again():
    seen = evaluated(3, population=10, elite=2)
    assert len(seen) == 10 + 3 * 8
    assert seen[10:18] == sorted(seen[10:18])


def test_without_crossover_and_mutation_nothing_new_is_born():
    seen = evaluated(5, population=10, crossover=0, mutation=0)
    assert all(individual in seen[:10] for individual in seen)


def test_a_child_joins_the_head_of_one_parent_to_the_tail_of_another():
    seen = evaluated(1, population=10, crossover=1, mutation=0)
    parents, children = seen[:10], seen[10:]
    joined = [head[:cut] + tail[cut:] for head in parents for tail in parents for cut in range(1, 12)]
    assert all(child in joined for child in children)
    assert any(child not in parents for child in children)
