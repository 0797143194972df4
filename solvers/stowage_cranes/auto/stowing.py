"""From a sharing of the cargo to a stowage plan. Each bay is a voyage of its own."""

from collections.abc import Callable

import numpy as np

from solvers.core.search import Search
from solvers.stowage import model as stowage
from solvers.stowage.auto.filling import greedy_plan
from solvers.stowage.ship import calls_of, ship_of
from solvers.stowage_cranes.auto.sharing import Sharing
from solvers.stowage_cranes.model import Instance
from solvers.stowage_cranes.quayside import Calls, stow_by_auto


def stow_greedily(instance: Instance, sharing: Sharing) -> Calls:
    """The plan whose shifts the annealing has priced."""

    def stow(_: int, voyage: stowage.Instance) -> Calls:
        ship = ship_of(voyage)
        return calls_of(ship, greedy_plan(ship))

    return _bay_by_bay(instance, sharing, stow)


def stow_with_care(instance: Instance, sharing: Sharing, search: Search) -> Calls:
    def stow(bay: int, voyage: stowage.Instance) -> Calls:
        return stow_by_auto(voyage, search.part(1 / (instance.bays - bay), plans=False, bounds=False))

    return _bay_by_bay(instance, sharing, stow)


def _bay_by_bay(
    instance: Instance, sharing: Sharing, stow: Callable[[int, stowage.Instance], Calls]
) -> Calls:
    whole = instance.without_cranes()
    plans = [
        stow(bay, whole.model_copy(update={"bays": 1, "transport": np.triu(cargo, 1).tolist()}))
        for bay, cargo in enumerate(sharing.cargo)
    ]
    return [
        {"port": port} | {key: [call[key][0] for call in calls] for key in ("kept", "layout")}
        for port, calls in enumerate(zip(*plans, strict=True), start=1)
    ]
