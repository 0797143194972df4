"""`auto`: a beam search for few shifts, and then simulated annealing for low instability.

Shifts depend on what stands on what, and instability only on the stacks' heights. So `beam` first plans the
voyage with no regard for where a stack stands. Where instability has a weight, `annealing` then exchanges
parts of stacks, and spends shifts where that pays.
"""

from collections.abc import Iterator
from typing import Annotated

from pydantic import Field

from solvers.core.method import MethodParams, Tune, method
from solvers.core.search import Search
from solvers.stowage.arrays import Ship, Stowage, count_shifts, ship_of, voyage_instability
from solvers.stowage.methods.auto.annealing import reduce_instability
from solvers.stowage.methods.auto.beam import reduce_shifts
from solvers.stowage.methods.common.decoding import random_plan
from solvers.stowage.methods.common.incumbent import tracking_incumbent
from solvers.stowage.model import Instance, Weights

# The beam's share of the budget when instability counts too. Annealing can still make or take back shifts.
_BEAM_SHARE = 0.3
# Its share when only instability counts, and the beam has only to give the annealing a start.
_LEAST_BEAM_SHARE = 0.02
# The stacks times ports above which a plan needs the whole budget for one cooling.
_ONE_COOLING_SIZE = 1_000
# However small the plan, each cooling keeps a useful share of the budget.
_MOST_COOLINGS = 40
# The temperature falls only between iterations, so a cooling needs a few of them.
_LEAST_STEPS = 4


class Params(MethodParams):
    branching: Annotated[int, Tune(3, 40, log=True)] = Field(
        10, ge=2, le=200, description="calls tried for each state of the beam"
    )
    foresight: Annotated[float, Tune(0.2, 1.0)] = Field(
        0.5, ge=0, le=1, description="what a shift of the greedy rollout to the last port counts in a score"
    )
    hot: float = Field(0.1, gt=0, le=1e6, description="the annealing's first temperature, in instability")
    cold: float = Field(1e-5, gt=0, le=1e6, description="its last temperature")


@method(Params)
def auto(instance: Instance, params: Params, search: Search) -> None:
    """Place the containers by a beam search that shifts early where that pays, and then balance the bays.

    An iteration is a few milliseconds of either search.
    """
    ship, weights = ship_of(instance), instance.weights
    with tracking_incumbent(instance, search) as incumbent:
        share = _BEAM_SHARE if weights.shifts else _LEAST_BEAM_SHARE
        stage = search.part(share) if weights.instability else search
        for start in reduce_shifts(ship, params.branching, params.foresight, stage):
            incumbent.update(start, _cost(ship, start, weights))
            incumbent.flush()
        if weights.instability:
            for plan in _anneal_with_restarts(ship, start, weights, params, search, spent=stage.iterations):
                incumbent.update(plan, _cost(ship, plan, weights))


def _anneal_with_restarts(
    ship: Ship, start: Stowage, weights: Weights, params: Params, search: Search, spent: int
) -> Iterator[Stowage]:
    """A small plan converges quickly, so annealing restarts, every other time from a random plan."""
    count, steps = min(_MOST_COOLINGS, 1 + _ONE_COOLING_SIZE // start.kept.size), None
    if search.budget.iterations is not None:
        left = max(1, search.budget.iterations - spent)
        count = min(count, 1 + left // _LEAST_STEPS)
        steps = left // count
    for done in range(count):
        if search.stopped():
            return
        plan = random_plan(ship, search.rng) if done % 2 else start
        cooling = search.part(1 / (count - done), iterations=steps)
        yield from reduce_instability(ship, plan, weights, params.hot, params.cold, cooling)


def _cost(ship: Ship, plan: Stowage, weights: Weights) -> float:
    instability_cost = weights.instability * voyage_instability(ship, plan) if weights.instability else 0.0
    return weights.shifts * count_shifts(ship, plan) + instability_cost
