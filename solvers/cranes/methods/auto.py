"""`auto`: a quick sweep, then annealing and a search for a proof in turns."""

from typing import Annotated

from pydantic import Field

from solvers.core.method import Formerly, MethodParams, Tune, method
from solvers.core.search import Search
from solvers.cranes.arrays import makespan_of, new_schedule, offer, pack
from solvers.cranes.auto.bounds import lower_bound
from solvers.cranes.auto.rounds import annealing_slices, proof_slices
from solvers.cranes.auto.sweep import quick_sweep
from solvers.cranes.dispatch import best_rule
from solvers.cranes.model import Instance

# Beyond this many ways to share out the tasks a proof is rare, and gets one slice in twenty, not one in two.
_PROVABLE = 10**12


class Params(MethodParams):
    temperature: Annotated[float, Tune(0.02, 1.0, log=True), Formerly("heat")] = Field(
        0.2, gt=0, le=100, description="first temperature of a round, in mean task durations"
    )
    thrift: Annotated[float, Tune(0.02, 1.0, log=True)] = Field(
        0.2,
        ge=0,
        le=100,
        description="cost of a unit of any crane's time, where a unit past the goal costs 1",
    )


@method(Params)
def auto(instance: Instance, params: Params, search: Search) -> None:
    """Anneal the cranes' shares in sweeps along the ship, and search for a proof.

    An iteration is a slice of a few milliseconds of either search.
    """
    quay = pack(instance)
    swept = new_schedule(quay)
    quick_sweep(quay, swept, new_schedule(quay))
    best = min(swept, best_rule(quay), key=makespan_of)
    offer(quay, best, search)
    search.bound(lower_bound(quay, makespan_of(best)))
    annealing = annealing_slices(quay, best, params.temperature, params.thrift, search)
    proof = proof_slices(quay, search)
    period = 2 if max(2, len(instance.cranes)) ** instance.size <= _PROVABLE else 20
    while search.step():
        next(proof if search.iterations % period == 1 else annealing, None)
