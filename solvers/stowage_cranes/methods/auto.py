"""`auto`: share the cargo among the bays so that the cranes finish together."""

from typing import Annotated

from pydantic import Field

from solvers.core.method import Formerly, MethodParams, Tune, method
from solvers.core.search import Search
from solvers.engines.annealing import Cooling
from solvers.stowage_cranes.auto.balancing import balance
from solvers.stowage_cranes.auto.sharing import even_sharing
from solvers.stowage_cranes.auto.stowing import stow_greedily, stow_with_care
from solvers.stowage_cranes.bounds import lower_bound
from solvers.stowage_cranes.model import Instance
from solvers.stowage_cranes.quayside import offer_with_cranes, stow_then_schedule

_COLD = 0.1


class Params(MethodParams):
    temperature: Annotated[float, Tune(0.5, 20, log=True), Formerly("heat")] = Field(
        3.0, ge=_COLD, le=1e6, description="first temperature while blind to shifts, in units of berth time"
    )
    stowing_temperature: Annotated[float, Tune(0.1, 3, log=True), Formerly("stowing_heat")] = Field(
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
    sharing = even_sharing(instance)
    began = search.elapsed()
    offer_with_cranes(instance, stow_greedily(instance, sharing), search.part(0, iterations=1))
    finishing = search.elapsed() - began

    def stage(share: float) -> Search:
        """Every stage ends by writing out a plan, and must leave the time for that."""
        return search.part(share, seconds=share * (search.remaining() - 1.5 * finishing))

    def anneal(share: float, heat: float, stowing: bool) -> None:
        balance(instance, sharing, Cooling(heat, _COLD), stage(share), stowing=stowing)
        offer_with_cranes(instance, stow_greedily(instance, sharing), stage(0.05))

    steps = (
        lambda: anneal(0.15, params.temperature, stowing=False),
        # Only a plan for the whole ship at once can move a shifted container to another bay.
        lambda: stow_then_schedule(instance, stage(0.25 if weights.shifts or weights.instability else 0.02)),
        lambda: anneal(0.3 if weights.instability else 0.85, params.stowing_temperature, stowing=True),
        lambda: offer_with_cranes(instance, stow_with_care(instance, sharing, stage(0.9)), stage(0.9)),
    )
    for step in steps:
        if search.remaining() > finishing and not search.finished():
            step()
