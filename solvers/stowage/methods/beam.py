"""The beam search of Azevedo, Chaves and Salles Neto (2014), who leave its width and its scoring open."""

from hashlib import blake2b
from itertools import product
from typing import Annotated, NamedTuple

import numpy as np
from pydantic import Field

from solvers.core.departures import Added
from solvers.core.method import MethodParams, Tune, method
from solvers.core.search import Search
from solvers.engines.kernel import kernel
from solvers.stowage.methods.common.incumbent import tracking_incumbent
from solvers.stowage.methods.common.rules import RULES
from solvers.stowage.methods.common.simulation import Simulation, call_at, cost_of, new_simulation
from solvers.stowage.model import Instance, Weights


class Params(MethodParams):
    width: Annotated[int, Tune(1, 50, log=True)] = Field(
        5, ge=1, le=100_000, description="partial sequences kept at each port"
    )
    distinct: Annotated[bool, Added(lambda params: not params.distinct)] = Field(
        True, description="keep one of the partial sequences that leave the same ship, or its mirror image"
    )


class Node(NamedTuple):
    """`spent` is the cost of the ports that `partial` covers, and `score` that of its completion."""

    partial: tuple[int, ...]
    spent: float
    score: float


@method(Params, deterministic=True, paper=True)
def beam(instance: Instance, params: Params, search: Search) -> None:
    """Choose the rules port by port, keeping the partial sequences whose greedy completions cost least.

    An iteration scores one partial sequence.
    """
    simulation, weights = new_simulation(instance), instance.weights
    kept: list[tuple[int, ...]] = [()]
    with tracking_incumbent(instance, search) as incumbent:

        def scored(partial: tuple[int, ...]) -> Node:
            rules = np.array(partial, np.int64)
            complete_greedily(simulation, rules, weights.shifts, weights.instability)
            cost = cost_of(simulation, weights)
            incumbent.update(simulation.stowage, cost)
            return Node(partial, _cost_before(len(partial), simulation, weights), cost)

        scored(())
        for port in range(instance.ports - 1):
            nodes: dict[object, Node] = {}
            for partial, rule in product(sorted(kept), range(len(RULES))):
                if not search.step():
                    return
                node = scored((*partial, rule))
                key = _ship_on_leaving(port, simulation) if params.distinct else node.partial
                nodes[key] = min(nodes.get(key, node), node, key=lambda one: (one.spent, one.score))
            kept = [
                node.partial for node in sorted(nodes.values(), key=lambda one: one.score)[: params.width]
            ]


def _cost_before(port: int, simulation: Simulation, weights: Weights) -> float:
    shifts, instability = simulation.shifts[:port].sum(), simulation.instability[:port].sum()
    return weights.shifts * shifts + weights.instability * instability


def _ship_on_leaving(port: int, simulation: Simulation) -> bytes:
    """A hash that a ship shares with its mirror image, since the paper's rules come in mirrored pairs."""
    ship, stowage = simulation.ship, simulation.stowage
    filled = np.arange(ship.tiers) < stowage.heights[port, :, np.newaxis]
    cells = (stowage.cells[port] * filled).reshape(ship.bays, ship.stacks, ship.tiers)
    return blake2b(min(cells.tobytes(), cells[:, ::-1].tobytes()), digest_size=16).digest()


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
