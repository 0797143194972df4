"""A lower bound, from the moves and the empty bays that no plan avoids."""

from bisect import bisect_left

from solvers.stowage.methods.common.bounds import empty_bay_bound
from solvers.stowage_cranes.model import Instance


def lower_bound(instance: Instance) -> float:
    """Each term of the objective is bounded by itself, the shifts by 0, so the sum is a bound."""
    return instance.weights.berth_time * least_berth_time(instance) + empty_bay_bound(
        instance.without_cranes()
    )


def least_berth_time(instance: Instance) -> int:
    """Each container is loaded at its origin and discharged at its destination. Shifts only add moves."""
    unavoidable = [*map(sum, instance.transport), *map(sum, zip(*instance.transport, strict=True))]
    return sum(_least_makespan(instance, moves) for moves in unavoidable if moves)


def _least_makespan(instance: Instance, moves: int) -> int:
    """The least time in which the cranes could make so many moves, with no travel and no waiting.

    A bay is one crane's task, of at most its capacity in moves. A further bay adds the less to a crane the
    more it has, so the cranes get most done when they share the bays evenly. Bays that are worked at once
    lie more than a margin apart, which limits their number. No crane starts before the first is ready.
    """
    cranes, capacity = len(instance.cranes), instance.tiers * instance.stacks
    each, spare = divmod(instance.bays, cranes)
    at_once = -(-instance.bays // (instance.safety_margin + 1))

    def enough(time: int) -> bool:
        done = spare * min(time, (each + 1) * capacity) + (cranes - spare) * min(time, each * capacity)
        return min(done, at_once * time) >= moves

    return min(crane.ready for crane in instance.cranes) + bisect_left(range(moves), True, key=enough)
