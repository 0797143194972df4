"""From an allocation of the cargo to a stowage plan.

The allocation gives each bay a transport matrix that fits it, so each bay is a `stowage` instance of its own.
The bays are stowed one by one and their calls are joined. A shifted container stays in its bay.
"""

from collections.abc import Callable

import numpy as np

from solvers.core.search import Search
from solvers.stowage import model as stowage
from solvers.stowage.arrays import calls_of, ship_of
from solvers.stowage.methods.common.decoding import greedy_plan
from solvers.stowage_cranes.arrays import Calls
from solvers.stowage_cranes.methods.auto.allocation import Allocation
from solvers.stowage_cranes.methods.common.stages import stow_by_auto
from solvers.stowage_cranes.model import Instance


def stow_greedily(instance: Instance, allocation: Allocation) -> Calls:
    """The plan whose shifts the annealing has counted."""

    def stow(_: int, voyage: stowage.Instance) -> Calls:
        ship = ship_of(voyage)
        return calls_of(ship, greedy_plan(ship))

    return _bay_by_bay(instance, allocation, stow)


def stow_by_search(instance: Instance, allocation: Allocation, search: Search) -> Calls:
    """Give each bay to `auto` of `stowage`, with an equal share of the budget."""

    def stow(bay: int, voyage: stowage.Instance) -> Calls:
        return stow_by_auto(voyage, search.part(1 / (instance.bays - bay), plans=False, bounds=False))

    return _bay_by_bay(instance, allocation, stow)


def _bay_by_bay(
    instance: Instance, allocation: Allocation, stow: Callable[[int, stowage.Instance], Calls]
) -> Calls:
    whole = instance.without_cranes()
    plans = [
        stow(bay, whole.model_copy(update={"bays": 1, "transport": np.triu(cargo, 1).tolist()}))
        for bay, cargo in enumerate(allocation.cargo)
    ]
    return [
        {"port": port} | {key: [call[key][0] for call in calls] for key in ("kept", "layout")}
        for port, calls in enumerate(zip(*plans, strict=True), start=1)
    ]
