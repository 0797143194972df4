"""Our method: a beam search for few shifts, and then annealing for a steady ship."""

from collections.abc import Iterator
from typing import Annotated

from pydantic import Field

from solvers.core.method import MethodParams, Tune, method
from solvers.core.search import Search
from solvers.stowage.auto.balance import steadier
from solvers.stowage.auto.beam import fewer_shifts
from solvers.stowage.auto.filling import random_plan
from solvers.stowage.incumbent import keeping_best
from solvers.stowage.model import Instance, Weights
from solvers.stowage.ship import Ship, Stowed, count_shifts, ship_of, voyage_instability

# The beam's share of the budget when instability counts too, and when only instability does.
_BEAM_SHARE, _LEAST_BEAM_SHARE = 0.3, 0.02
# The stacks times ports from which a plan is cooled only once.
_ONE_COOLING = 1_000
_MOST_COOLINGS, _LEAST_STEPS = 40, 4


class Params(MethodParams):
    branching: Annotated[int, Tune(3, 40, log=True)] = Field(
        10, ge=2, le=200, description="calls tried for each state of the beam"
    )
    foresight: Annotated[float, Tune(0.2, 1.0)] = Field(
        0.5, ge=0, le=1, description="what a shift of the greedy run to the last port counts in a score"
    )
    hot: float = Field(0.1, gt=0, le=1e6, description="the annealing's first temperature, in instability")
    cold: float = Field(1e-5, gt=0, le=1e6, description="its last temperature")


@method(Params)
def auto(instance: Instance, params: Params, search: Search) -> None:
    """Place the containers by a beam search that shifts early where that pays, and then balance the bays.

    An iteration is a few milliseconds of either search.
    """
    ship, weights = ship_of(instance), instance.weights
    with keeping_best(instance, search) as best:
        share = _BEAM_SHARE if weights.shifts else _LEAST_BEAM_SHARE
        stage = search.part(share) if weights.instability else search
        for start in fewer_shifts(ship, params.branching, params.foresight, stage):
            best.consider(start, _cost(ship, start, weights))
            best.pass_on()
        if weights.instability:
            for plan in _coolings(ship, start, weights, params, search, spent=stage.iterations):
                best.consider(plan, _cost(ship, plan, weights))


def _coolings(
    ship: Ship, start: Stowed, weights: Weights, params: Params, search: Search, spent: int
) -> Iterator[Stowed]:
    """A small plan settles quickly, so it is cooled many times, every other time from a random voyage."""
    count, steps = min(_MOST_COOLINGS, 1 + _ONE_COOLING // start.kept.size), None
    if search.budget.iterations is not None:
        left = max(1, search.budget.iterations - spent)
        count = min(count, 1 + left // _LEAST_STEPS)
        steps = left // count
    for done in range(count):
        if search.stopped():
            return
        plan = random_plan(ship, search.rng) if done % 2 else start
        cooling = search.part(1 / (count - done), iterations=steps)
        yield from steadier(ship, plan, weights, params.hot, params.cold, cooling)


def _cost(ship: Ship, plan: Stowed, weights: Weights) -> float:
    unsteady = weights.instability * voyage_instability(ship, plan) if weights.instability else 0.0
    return weights.shifts * count_shifts(ship, plan) + unsteady
