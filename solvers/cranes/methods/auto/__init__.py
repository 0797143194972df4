"""`auto`: simulated annealing for the plan and branch and bound for the proof, in turns.

The first plan is the best of a unidirectional heuristic and the dispatch rules, and `bounds` gives the first
lower bound. The two searches then close the gap from either side, and the run stops when they meet.
"""

from typing import Annotated

from pydantic import Field

from solvers.core.method import Formerly, MethodParams, Tune, method
from solvers.core.search import Search
from solvers.cranes.arrays import makespan_of, new_schedule, offer, pack
from solvers.cranes.methods.auto.bounds import lower_bound
from solvers.cranes.methods.auto.slices import annealing_slices, proof_slices
from solvers.cranes.methods.common.dispatch import best_rule
from solvers.cranes.methods.common.unidirectional import unidirectional_heuristic
from solvers.cranes.model import Instance

# Beyond this many assignments of tasks to cranes, a proof is rare.
_MOST_PROVABLE_ASSIGNMENTS = 10**12
# Where a proof is likely, branch and bound gets every other slice.
_PROOF_PERIOD = 2
# Elsewhere it can only raise the bound, and gets one slice in this many.
_RARE_PROOF_PERIOD = 20


class Params(MethodParams):
    temperature: Annotated[float, Tune(0.02, 1.0, log=True), Formerly("heat")] = Field(
        0.2, gt=0, le=100, description="first temperature of a round, in mean task durations"
    )
    thrift: Annotated[float, Tune(0.02, 1.0, log=True)] = Field(
        0.2,
        ge=0,
        le=100,
        description="cost of a unit of any crane's time, where a unit past the deadline costs 1",
    )


@method(Params)
def auto(instance: Instance, params: Params, search: Search) -> None:
    """Anneal the assignment of tasks to cranes, and prove by branch and bound.

    An iteration is a slice of a few milliseconds of either search.
    """
    quay = pack(instance)
    unidirectional = new_schedule(quay)
    unidirectional_heuristic(quay, unidirectional, new_schedule(quay))
    incumbent = min(unidirectional, best_rule(quay), key=makespan_of)
    offer(quay, incumbent, search)
    search.bound(lower_bound(quay, makespan_of(incumbent)) // quay.ticks)
    annealing = annealing_slices(quay, incumbent, params.temperature, params.thrift, search)
    proof = proof_slices(quay, search)
    provable = max(2, len(instance.cranes)) ** instance.size <= _MOST_PROVABLE_ASSIGNMENTS
    period = _PROOF_PERIOD if provable else _RARE_PROOF_PERIOD
    while search.step():
        next(proof if search.iterations % period == 1 else annealing, None)
