"""`auto`: share the cargo among the bays so that the cranes finish together."""

from typing import Annotated

from pydantic import Field

from solvers.core.method import MethodParams, Tune, method
from solvers.core.search import Search
from solvers.engines.annealing import Cooling
from solvers.stowage_cranes.auto.balancing import balance
from solvers.stowage_cranes.auto.sharing import even_sharing
from solvers.stowage_cranes.auto.stowing import stow_greedily, stow_with_care
from solvers.stowage_cranes.bounds import lower_bound
from solvers.stowage_cranes.model import Instance
from solvers.stowage_cranes.quayside import offer_with_cranes, stow_then_schedule

_COLD = 0.1
# Writing out, scheduling and checking a plan takes at most this many times as long as checking it.
_FINISHING = 3


class Params(MethodParams):
    heat: Annotated[float, Tune(0.5, 20, log=True)] = Field(
        3.0, ge=_COLD, le=1e6, description="first temperature while blind to shifts, in units of berth time"
    )
    stowing_heat: Annotated[float, Tune(0.1, 3, log=True)] = Field(
        0.6, ge=_COLD, le=1e6, description="first temperature once shifts count, in the price of one shift"
    )


@method(Params)
def auto(instance: Instance, params: Params, search: Search) -> None:
    """Share each port's cargo among the bays so that the cranes finish together, then stow each bay.

    An iteration is a few milliseconds of one of its searches.
    """
    weights = instance.weights
    search.bound(lower_bound(instance))
    if instance.bays == 1 or not weights.berth_time:
        stow_then_schedule(instance, search)
        return
    # Only the plan of the whole ship at once can move a shifted container to another bay.
    share = 0.25 if weights.shifts or weights.instability else 0.03
    reserve = _FINISHING * stow_then_schedule(instance, search.part(share))
    if search.settled() or search.remaining() <= reserve:
        return

    sharing = even_sharing(instance)
    stages = ((0.15, params.heat, False), (0.3 if weights.instability else 0.85, params.stowing_heat, True))
    for share, heat, stowing in stages:
        stage = search.part(share, seconds=share * (search.remaining() - reserve))
        balance(instance, sharing, Cooling(heat, _COLD), stage, stowing=stowing)
        offer_with_cranes(instance, stow_greedily(instance, sharing), search.part(0.05))
        if search.settled() or search.remaining() <= reserve:
            return
    stage = search.part(0.8, seconds=0.8 * (search.remaining() - reserve))
    offer_with_cranes(instance, stow_with_care(instance, sharing, stage), search.part(0.5))
