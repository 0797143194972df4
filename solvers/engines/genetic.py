"""Holland's genetic algorithm over strings of choices, with roulette selection."""

from collections.abc import Callable
from typing import Annotated

import numpy as np
from pydantic import Field

from solvers.core.method import MethodParams, Tune
from solvers.core.search import Search


class GeneticParams(MethodParams):
    population: Annotated[int, Tune(10, 200, log=True)] = Field(
        50, ge=2, le=100_000, description="individuals in a generation"
    )
    crossover: Annotated[float, Tune(0.3, 1.0)] = Field(
        0.8, ge=0, le=1, description="chance that a child has two parents, joined at one point"
    )
    mutation: Annotated[float, Tune(0.005, 0.3, log=True)] = Field(
        0.05, ge=0, le=1, description="chance that a gene is drawn anew"
    )
    elite: int = Field(1, ge=0, description="best individuals that pass unchanged to the next generation")


def evolve(
    cost: Callable[[np.ndarray], float], genes: int, choices: int, params: GeneticParams, search: Search
) -> None:
    """Minimise `cost` over arrays of `genes` numbers from 0 to `choices` − 1. An iteration is a generation.

    `cost` reports the plans to `search`, and is called at least once. Within a generation it gets the
    individuals in dictionary order, so that each shares the longest possible opening with the one before.
    """
    population = search.rng.integers(choices, size=(params.population, genes))
    costs = _evaluate(cost, population, search)
    elite = min(params.elite, params.population - 1)
    while search.step():
        best = np.argsort(costs, kind="stable")[:elite]
        mothers, fathers = population[roulette(search.rng, costs, (2, params.population - elite))]
        children = _cross(search.rng, mothers, fathers, params.crossover)
        mutated = search.rng.random(children.shape) < params.mutation
        children[mutated] = search.rng.integers(choices, size=mutated.sum())
        population = np.concatenate([population[best], children])
        costs = np.concatenate([costs[best], _evaluate(cost, children, search)])


def roulette(rng: np.random.Generator, costs: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
    """Draw individuals with chances in proportion to their fitness, 1 / (1 + cost)."""
    fitness = 1 / (1 + costs)
    return rng.choice(len(costs), size=shape, p=fitness / fitness.sum())


def _cross(rng: np.random.Generator, mothers: np.ndarray, fathers: np.ndarray, chance: float) -> np.ndarray:
    count, genes = mothers.shape
    cuts = np.where(rng.random(count) < chance, rng.integers(1, max(genes, 2), size=count), genes)
    return np.where(np.arange(genes) < cuts[:, None], mothers, fathers)


def _evaluate(cost: Callable[[np.ndarray], float], individuals: np.ndarray, search: Search) -> np.ndarray:
    costs = np.full(len(individuals), np.inf)
    for index in np.lexsort(individuals.T[::-1]):
        costs[index] = cost(individuals[index])
        if search.stopped():
            break
    return costs
