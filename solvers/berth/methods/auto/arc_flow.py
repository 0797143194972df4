"""The visits that survive reduced-cost fixing, as an arc-flow model on HiGHS.

Nodes are times, and an arc is a visit or a stretch of idle time. A group of identical berths is a flow of as
many units, so the model has no symmetry among them. Fixing keeps some best plan among those within the
cutoff, so a bound of this model is a bound on them.
"""

import numpy as np

from solvers.berth.methods.auto.incumbent import Incumbent
from solvers.berth.methods.auto.scaled import ScaledPort
from solvers.core.search import Search
from solvers.engines.highs import Solver
from solvers.engines.linear import Model


def solve_arc_flow(incumbent: Incumbent, arcs: np.ndarray, stage: Search) -> None:
    """`arcs` must hold some best plan, if any plan lies within the incumbent's cutoff."""
    port = incumbent.port
    # A ship with no visit left is served by no plan within the cutoff.
    if len(np.unique(arcs["ship"])) < len(port.weight):
        incumbent.raise_bound(np.inf)
        return

    def take(values: np.ndarray) -> None:
        chosen = np.sort(arcs[values[: len(arcs)] > 0.5], order="start")
        incumbent.offer(port.assign_berths(chosen["ship"], chosen["group"]))

    def bound(value: float) -> None:
        incumbent.raise_bound(value - 1e-7 * abs(value))  # less the solver's tolerance

    cutoff = incumbent.cutoff + 0.01
    solver = Solver(_model(port, arcs), presolve="off", objective_bound=cutoff)
    outcome = solver.solve(stage, on_solution=take, on_bound=bound)
    # The search is complete and its best plan has been offered, so none is left within the cutoff.
    if outcome.optimal or outcome.infeasible:
        incumbent.raise_bound(np.inf)


def _model(port: ScaledPort, arcs: np.ndarray) -> Model:
    """Each group's berths flow from its first start to its last, along visits or idle."""
    ship, group, start = arcs["ship"], arcs["group"], arcs["start"]
    end, cost = port.visits(ship, port.representatives[group], start)
    model = Model()
    visits = model.binaries(len(arcs), cost=cost)
    model.sparse_rows(len(port.weight), ship, visits, lower=1, upper=1)
    for index, berths in enumerate(port.groups):
        own = np.flatnonzero(group == index)
        times, tails = np.unique(start[own], return_inverse=True)
        heads = np.searchsorted(times, end[own])
        nodes = np.arange(len(times))
        idle = model.variables(len(times), upper=len(berths))
        columns = np.concatenate([visits[own], idle])
        tails, heads = np.concatenate([tails, nodes]), np.concatenate([heads, nodes + 1])
        inner = heads < len(times)
        supply = len(berths) * (nodes == 0)
        model.sparse_rows(
            len(times),
            np.concatenate([tails, heads[inner]]),
            np.concatenate([columns, columns[inner]]),
            np.repeat([1.0, -1.0], [len(tails), inner.sum()]),
            lower=supply,
            upper=supply,
        )
    return model
