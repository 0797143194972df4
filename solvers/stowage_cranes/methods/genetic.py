"""`genetic`: the algorithm of Azevedo et al. (2014), over stowage and crane rules together."""

import numpy as np
from pydantic import Field

from solvers.core.method import method
from solvers.core.record import Plan
from solvers.core.search import Search
from solvers.cranes.arrays import Quay, Schedule, new_schedule, work_of
from solvers.cranes.methods.common import dispatch
from solvers.engines.genetic import GeneticParams, evolve
from solvers.engines.kernel import kernel
from solvers.stowage.arrays import Ship, Stowage, count_moves
from solvers.stowage.methods.common import rules as stowage_rules
from solvers.stowage.methods.common.incumbent import Incumbent
from solvers.stowage.methods.common.simulation import cost_of, new_simulation, simulate
from solvers.stowage_cranes.arrays import Calls, Lines, quay_of, with_cranes
from solvers.stowage_cranes.methods.common.bounds import lower_bound
from solvers.stowage_cranes.model import Instance


class Params(GeneticParams):
    """A gene is the rule of one port: 12 · (crane rule − 1) + stowage rule."""

    generations: int = Field(500, ge=1, description="generations after which the run ends")


@method(Params, paper=True)
def genetic(instance: Instance, params: Params, search: Search) -> None:
    """Evolve a stowage rule and a crane rule for each port. An iteration is a generation."""
    search.bound(lower_bound(instance))
    simulation, quay = new_simulation(instance), quay_of(instance)
    ship, stowage, schedule = simulation.ship, simulation.stowage, new_schedule(quay)
    best_genes = np.zeros(instance.ports, np.int64)
    incumbent = Incumbent(ship, search, lambda calls: _by_rules(quay, calls, _crane_rules(best_genes)))

    def cost(genes: np.ndarray) -> float:
        simulate(simulation, genes % len(stowage_rules.RULES))
        berth_time = _berth_time(ship, stowage, quay, schedule, _crane_rules(genes))
        value = instance.weights.berth_time * berth_time + cost_of(simulation, instance.weights)
        if value < incumbent.cost:
            best_genes[:] = genes
        incumbent.update(stowage, value)
        return value

    stage = search.part(iterations=min(params.generations, search.budget.iterations or params.generations))
    evolve(cost, instance.ports, dispatch.RULES * len(stowage_rules.RULES), params, stage)
    incumbent.flush()
    search.report(sequence=(best_genes + 1).tolist(), generations=stage.iterations)


def _crane_rules(genes: np.ndarray) -> np.ndarray:
    """Genes count from 0, and crane rules from 1."""
    return genes // len(stowage_rules.RULES) + 1


@kernel
def _berth_time(ship: Ship, stowage: Stowage, quay: Quay, schedule: Schedule, rules: np.ndarray) -> int:
    total, moves = 0, np.empty((2, ship.bays), np.int64)
    for port, rule in enumerate(rules):
        count_moves(ship, stowage, port, moves)
        for phase in range(2):
            for bay in range(ship.bays):
                quay.duration[bay] = moves[phase, bay]
            total += dispatch.follow_rule(quay, rule, schedule)
    return total


def _by_rules(quay: Quay, calls: Calls, rules: np.ndarray) -> Plan:
    schedule = new_schedule(quay)

    def follow(port: int, moves: np.ndarray) -> Lines:
        quay.duration[:] = moves
        dispatch.follow_rule(quay, rules[port], schedule)
        return work_of(quay, schedule, "bay")

    return with_cranes(calls, follow)
