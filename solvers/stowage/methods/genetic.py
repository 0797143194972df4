"""The genetic algorithm of Azevedo, Chaves and Salles Neto (2014)."""

import numpy as np

from solvers.core.method import method
from solvers.core.search import Search
from solvers.engines.genetic import GeneticParams, evolve
from solvers.stowage.methods.common.incumbent import tracking_incumbent
from solvers.stowage.methods.common.rules import RULES
from solvers.stowage.methods.common.simulation import cost_of, new_simulation, simulate
from solvers.stowage.model import Instance


class Params(GeneticParams):
    """A gene is the rule of one port."""


@method(Params, paper=True)
def genetic(instance: Instance, params: Params, search: Search) -> None:
    """Evolve sequences of rules, with roulette selection. An iteration is a generation."""
    simulation = new_simulation(instance)
    with tracking_incumbent(instance, search) as incumbent:

        def cost(sequence: np.ndarray) -> float:
            simulate(simulation, sequence)
            value = cost_of(simulation, instance.weights)
            incumbent.update(simulation.stowage, value)
            return value

        evolve(cost, instance.ports - 1, len(RULES), params, search)
