"""The beam search of Azevedo, Chaves and Salles Neto (2014)."""

from itertools import product
from typing import Annotated

import numpy as np
from pydantic import Field

from solvers.core.method import MethodParams, Tune, method
from solvers.core.search import Search
from solvers.engines.kernel import kernel
from solvers.stowage.methods.common.incumbent import tracking_incumbent
from solvers.stowage.methods.common.rules import RULES
from solvers.stowage.methods.common.simulation import Simulation, call_at, cost_of, new_simulation
from solvers.stowage.model import Instance


class Params(MethodParams):
    width: Annotated[int, Tune(1, 50, log=True)] = Field(
        5, ge=1, le=100_000, description="partial sequences kept at each port"
    )


@method(Params, deterministic=True)
def beam(instance: Instance, params: Params, search: Search) -> None:
    """Choose the rules port by port, keeping the partial sequences whose greedy completions cost least.

    An iteration scores one partial sequence.
    """
    simulation, weights = new_simulation(instance), instance.weights
    kept: list[tuple[int, ...]] = [()]
    with tracking_incumbent(instance, search) as incumbent:

        def score(partial: tuple[int, ...]) -> float:
            complete_greedily(simulation, np.array(partial, np.int64), weights.shifts, weights.instability)
            cost = cost_of(simulation, weights)
            incumbent.update(simulation.stowage, cost)
            return cost

        score(())
        for _ in range(instance.ports - 1):
            scores = {}
            for partial, rule in product(sorted(kept), range(len(RULES))):
                if not search.step():
                    return
                scores[*partial, rule] = score((*partial, rule))
            kept = sorted(scores, key=scores.__getitem__)[: params.width]


@kernel(allocates=False)
def complete_greedily(
    simulation: Simulation, partial: np.ndarray, per_shift: float, per_instability: float
) -> None:
    """Follow the partial sequence, and then take at each port the rule that costs least at that port."""
    for port in range(len(partial)):
        if simulation.rules[port] != partial[port]:
            call_at(simulation, port, partial[port])
    for port in range(len(partial), len(simulation.rules) - 1):
        least, chosen = np.inf, -1
        for rule in range(len(simulation.tables.loading)):
            call_at(simulation, port, rule)
            cost = per_shift * simulation.shifts[port] + per_instability * simulation.instability[port]
            if cost < least:
                least, chosen = cost, rule
        call_at(simulation, port, chosen)
