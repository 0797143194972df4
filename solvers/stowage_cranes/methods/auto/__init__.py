"""`auto`: allocate the cargo to the bays so that the cranes finish together, then stow each bay.

The berth time depends only on how many containers each bay moves in each phase. So the search is over the
*allocation*: how many containers of each origin and destination each bay carries. It is annealed first
without shifts, which is fast, and then with them. Slots are chosen last, bay by bay.
"""

from typing import Annotated

from pydantic import Field

from solvers.core.method import Formerly, MethodParams, Tune, method
from solvers.core.search import Search
from solvers.engines.annealing import Cooling
from solvers.stowage_cranes.methods.auto.allocation import even_allocation
from solvers.stowage_cranes.methods.auto.annealing import anneal_allocation
from solvers.stowage_cranes.methods.auto.stowing import stow_by_search, stow_greedily
from solvers.stowage_cranes.methods.common.bounds import lower_bound
from solvers.stowage_cranes.methods.common.stages import offer_with_cranes, stow_then_schedule
from solvers.stowage_cranes.model import Instance

# A tenth of a unit of berth time or of a shift, at which a worse move is hardly ever accepted.
_LAST_TEMPERATURE = 0.1
# A stage leaves this many times what the first plan took to write out, as later ones may take longer.
_FINISHING_MARGIN = 1.5

# Each share is of the budget that is left when its stage begins.
# Annealing without shifts only gives the next annealing its start, and its moves are cheap.
_WITHOUT_SHIFTS_SHARE = 0.15
# Scheduling the cranes after an annealing. A phase has few tasks, and is soon scheduled.
_SCHEDULING_SHARE = 0.05
# `sequential`, where shifts or instability have a weight of their own, and so its plan may be the best.
_SEQUENTIAL_SHARE = 0.25
# `sequential`, where only the berth time counts, which it hardly looks at.
_LEAST_SEQUENTIAL_SHARE = 0.02
# Annealing with shifts, which is the main search.
_WITH_SHIFTS_SHARE = 0.85
# The same where instability counts, which only the last stage can lower much.
_LEAST_WITH_SHIFTS_SHARE = 0.3
# Stowing the bays, and then scheduling them. Each leaves a little for what follows it.
_LAST_STAGE_SHARE = 0.9


class Params(MethodParams):
    temperature: Annotated[float, Tune(0.5, 20, log=True), Formerly("heat")] = Field(
        3.0,
        ge=_LAST_TEMPERATURE,
        le=1e6,
        description="first temperature while blind to shifts, in units of berth time",
    )
    stowing_temperature: Annotated[float, Tune(0.1, 3, log=True), Formerly("stowing_heat")] = Field(
        0.6,
        ge=_LAST_TEMPERATURE,
        le=1e6,
        description="first temperature once shifts count, in the cost of one shift",
    )


@method(Params)
def auto(instance: Instance, params: Params, search: Search) -> None:
    """Allocate each port's cargo to the bays so that the cranes finish together, then stow each bay.

    An iteration is a few milliseconds of one of its searches.
    """
    weights = instance.weights
    search.bound(lower_bound(instance))
    if instance.bays == 1 or not weights.berth_time:
        stow_then_schedule(instance, search)
        return
    allocation = even_allocation(instance)
    began = search.elapsed()
    offer_with_cranes(instance, stow_greedily(instance, allocation), search.part(0, iterations=1))
    finishing = search.elapsed() - began

    def stage(share: float) -> Search:
        """Every stage ends by writing out a plan, and must leave the time for that."""
        return search.part(share, seconds=share * (search.remaining() - _FINISHING_MARGIN * finishing))

    def anneal_and_offer(share: float, temperature: float, with_shifts: bool) -> None:
        anneal_allocation(
            instance,
            allocation,
            Cooling(temperature, _LAST_TEMPERATURE),
            stage(share),
            with_shifts=with_shifts,
        )
        offer_with_cranes(instance, stow_greedily(instance, allocation), stage(_SCHEDULING_SHARE))

    sequential_share = _SEQUENTIAL_SHARE if weights.shifts or weights.instability else _LEAST_SEQUENTIAL_SHARE
    with_shifts_share = _LEAST_WITH_SHIFTS_SHARE if weights.instability else _WITH_SHIFTS_SHARE
    steps = (
        lambda: anneal_and_offer(_WITHOUT_SHIFTS_SHARE, params.temperature, with_shifts=False),
        # Only a plan for the whole ship at once can move a shifted container to another bay.
        lambda: stow_then_schedule(instance, stage(sequential_share)),
        lambda: anneal_and_offer(with_shifts_share, params.stowing_temperature, with_shifts=True),
        lambda: offer_with_cranes(
            instance, stow_by_search(instance, allocation, stage(_LAST_STAGE_SHARE)), stage(_LAST_STAGE_SHARE)
        ),
    )
    for step in steps:
        if search.remaining() > finishing and not search.finished():
            step()
