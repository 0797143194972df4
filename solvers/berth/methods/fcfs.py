"""First come, first served. Plain Python, so that it answers without loading numpy or numba."""

from solvers.berth.methods.common.availability import Availability
from solvers.berth.methods.common.clashes import proven_infeasible
from solvers.berth.methods.common.plans import plan_of
from solvers.berth.model import Instance, Ship
from solvers.core.method import MethodParams, method
from solvers.core.search import Search


class Params(MethodParams):
    """There is nothing to set."""


@method(Params, deterministic=True)
def fcfs(instance: Instance, params: Params, search: Search) -> None:
    """First come, first served: by arrival, each ship goes to the berth where it adds least.

    Ships whose start is pinned are placed before all others.
    """
    if proven_infeasible(instance, search):
        return
    service, availability = instance.objective == "service", Availability(instance)
    free = [0] * len(instance.berths)

    def place(ship: Ship) -> tuple[int, int, int] | None:
        choices = [
            (end if service else start, end, window.berth, start)
            for window in availability.windows(ship)
            for start, end in [availability.stay(ship, window, free[window.berth])]
            if start <= window.latest
        ]
        if not choices:
            return None
        _, end, berth, start = min(choices)
        free[berth] = end + availability.buffer
        return berth, start, end

    berths, starts, cost = [0] * instance.size, [0] * instance.size, 0.0
    for index, ship in sorted(enumerate(instance.ships), key=lambda entry: _turn(entry[1])):
        stay = place(ship) if ship.start is None else availability.reserve(ship)
        if stay is None:
            search.note(f"in order of arrival, no berth is free in time for ship {ship.id!r}")
            return
        if search.stopped():
            return
        berths[index], starts[index], end = stay
        cost += ship.weight * ((end if service else starts[index]) - ship.arrival)
    search.offer(plan_of(instance, berths, starts), cost * instance.scale)


def _turn(ship: Ship) -> tuple[int, int]:
    return (2, ship.arrival) if ship.start is None else (0 if ship.fixed else 1, ship.start)
