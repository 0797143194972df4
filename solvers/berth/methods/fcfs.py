"""First come, first served. Plain Python, so that it answers without loading numpy or numba."""

from solvers.berth.methods.common.plans import feasible_berths, plan_of, proven_infeasible
from solvers.berth.model import Instance
from solvers.core.method import MethodParams, method
from solvers.core.search import Search


class Params(MethodParams):
    """There is nothing to set."""


@method(Params, deterministic=True)
def fcfs(instance: Instance, params: Params, search: Search) -> None:
    """First come, first served: by arrival, each ship goes to the berth where it adds least."""
    if proven_infeasible(instance, search):
        return
    service = instance.objective == "service"
    free = [0] * len(instance.berths)
    berths, starts, cost = [0] * instance.size, [0] * instance.size, 0.0
    for index, ship in sorted(enumerate(instance.ships), key=lambda entry: entry[1].arrival):
        choices = [
            (start + service * handling, start + handling, berth, start)
            for berth, handling, earliest, latest in feasible_berths(ship, instance.berths)
            if (start := max(earliest, free[berth])) <= latest
        ]
        if not choices:
            search.note(f"in order of arrival, no berth is free in time for ship {ship.id!r}")
            return
        if search.stopped():
            return
        counted_until, end, berth, start = min(choices)
        free[berth], berths[index], starts[index] = end, berth, start
        cost += ship.weight * (counted_until - ship.arrival)
    search.offer(plan_of(instance, berths, starts), cost * instance.scale)
