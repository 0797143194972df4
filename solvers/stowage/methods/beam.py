"""The beam search of Azevedo, Chaves and Salles Neto (2014)."""

from itertools import product
from typing import Annotated

import numpy as np
from pydantic import Field

from solvers.core.method import MethodParams, Tune, method
from solvers.core.search import Search
from solvers.engines.kernel import kernel
from solvers.stowage.incumbent import keeping_best
from solvers.stowage.model import Instance
from solvers.stowage.rulebook import RULES
from solvers.stowage.simulation import Simulation, call_at, cost_of, new_simulation


class Params(MethodParams):
    width: Annotated[int, Tune(1, 50, log=True)] = Field(
        5, ge=1, le=100_000, description="openings kept at each port"
    )


@method(Params, deterministic=True)
def beam(instance: Instance, params: Params, search: Search) -> None:
    """Choose the rules port by port, keeping the openings that end best when finished greedily.

    An iteration scores one opening.
    """
    simulation, weights = new_simulation(instance), instance.weights
    openings: list[tuple[int, ...]] = [()]
    with keeping_best(instance, search) as best:

        def score(opening: tuple[int, ...]) -> float:
            finish_greedily(simulation, np.array(opening, np.int64), weights.shifts, weights.instability)
            cost = cost_of(simulation, weights)
            best.consider(simulation.stowed, cost)
            return cost

        score(())
        for _ in range(instance.ports - 1):
            scores = {}
            for opening, rule in product(sorted(openings), range(len(RULES))):
                if not search.step():
                    return
                scores[*opening, rule] = score((*opening, rule))
            openings = sorted(scores, key=scores.__getitem__)[: params.width]


@kernel(allocates=False)
def finish_greedily(
    simulation: Simulation, opening: np.ndarray, per_shift: float, per_instability: float
) -> None:
    """Follow the opening, and then take at each port the rule that costs least at that port."""
    for port in range(len(opening)):
        if simulation.rules[port] != opening[port]:
            call_at(simulation, port, opening[port])
    for port in range(len(opening), len(simulation.rules) - 1):
        least, chosen = np.inf, -1
        for rule in range(len(simulation.book.loading)):
            call_at(simulation, port, rule)
            cost = per_shift * simulation.shifts[port] + per_instability * simulation.instability[port]
            if cost < least:
                least, chosen = cost, rule
        call_at(simulation, port, chosen)
