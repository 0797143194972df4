"""A lower bound, from the moves and the empty bays that no plan avoids."""

from bisect import bisect_left

from solvers.stowage.incumbent import plain_bound
from solvers.stowage_cranes.model import Instance


def lower_bound(instance: Instance) -> float:
    return instance.weights.berth_time * least_berth_time(instance) + plain_bound(instance.without_cranes())


def least_berth_time(instance: Instance) -> int:
    unavoidable = [*map(sum, instance.transport), *map(sum, zip(*instance.transport, strict=True))]
    return sum(_least_makespan(instance, moves) for moves in unavoidable if moves)


def _least_makespan(instance: Instance, moves: int) -> int:
    """A bay is one crane's task, and the cranes get most done when they share the bays evenly.

    The margin also limits how many of them can work at once.
    """
    cranes, capacity = len(instance.cranes), instance.tiers * instance.stacks
    each, spare = divmod(instance.bays, cranes)
    at_once = -(-instance.bays // (instance.safety_margin + 1))

    def enough(time: int) -> bool:
        done = spare * min(time, (each + 1) * capacity) + (cranes - spare) * min(time, each * capacity)
        return min(done, at_once * time) >= moves

    return min(crane.ready for crane in instance.cranes) + bisect_left(range(moves), True, key=enough)
