"""From the seeds of a voyage's calls to the plan, with a destination in every slot.

The calls of `digging` decide only how much of each stack is kept at each port. That tells the port at which
each slot is next emptied, and the slot is loaded with a container that leaves or is shifted there.
"""

import numpy as np

from solvers.engines.kernel import kernel
from solvers.stowage.arrays import Ship, Stowage, empty_plan
from solvers.stowage.methods.common.digging import GREEDY, blank_decisions, first_hold, make_calls, padded


def greedy_plan(ship: Ship) -> Stowage:
    return plan_of(ship, np.full(len(ship.transport), GREEDY))


def random_plan(ship: Ship, rng: np.random.Generator) -> Stowage:
    reverse = bool(rng.integers(2))
    seeds = rng.integers(1, 2**62, size=len(ship.transport))
    return plan_of(reversed_voyage(ship) if reverse else ship, seeds, reverse=reverse)


def reversed_voyage(ship: Ship) -> Ship:
    """The voyage with time reversed. It has the same plans, with the same shifts."""
    transport = np.ascontiguousarray(ship.transport[::-1, ::-1].T)
    return ship._replace(transport=transport, aboard=np.triu(transport.cumsum(axis=0), 1))


def plan_of(ship: Ship, seeds: np.ndarray, *, reverse: bool = False) -> Stowage:
    """With `reverse`, `ship` is a voyage run backwards, and the plan is for the true one."""
    last = len(ship.transport) - 1
    hold, decisions, stowage = first_hold(ship), blank_decisions(ship), empty_plan(ship)
    make_calls(padded(ship), hold, decisions, seeds, 1)
    decisions.shifted[:, :, last] = hold.unclaimed
    stowage.kept[:] = decisions.kept
    origins = np.zeros_like(stowage.cells)
    _assign_destinations(ship.transport, decisions.shifted, stowage, origins, np.zeros_like(ship.transport))
    if not reverse:
        return stowage
    legs = np.roll(np.arange(last, -1, -1), -1)
    return Stowage(last - origins[legs], stowage.heights[legs], stowage.kept[::-1].copy())


@kernel(allocates=False)
def _assign_destinations(
    transport: np.ndarray, shifted: np.ndarray, stowage: Stowage, origins: np.ndarray, to_load: np.ndarray
) -> None:
    """Load each slot with a container that is to be lifted at the port where the slot is next emptied.

    `to_load` counts the containers that wait to be loaded, by [destination, origin].
    """
    cells, heights, kept = stowage
    ports, stacks, tiers = cells.shape
    for port in range(ports - 1):
        for destination in range(ports):
            to_load[destination, port] = transport[port, destination]
        for stack in range(stacks):
            heights[port, stack] = kept[port, stack]
            for tier in range(heights[port - 1, stack] if port > 0 else 0):
                destination, origin = cells[port - 1, stack, tier], origins[port - 1, stack, tier]
                cells[port, stack, tier], origins[port, stack, tier] = destination, origin
                to_load[destination, origin] += tier >= kept[port, stack]
        for stack in range(stacks):
            for tier in range(kept[port, stack], tiers):
                lifted = port + 1
                while kept[lifted, stack] > tier:
                    lifted += 1
                destination = _take(shifted[port, lifted])
                destination = lifted if destination < 0 else destination
                origin = _take(to_load[destination])
                if origin < 0:
                    break  # Only the padding for the next port is left.
                cells[port, stack, tier], origins[port, stack, tier] = destination, origin
                heights[port, stack] += 1


@kernel(allocates=False)
def _take(counts: np.ndarray) -> int:
    """Take one from the first count that is not zero. Returns its index, or −1."""
    for index in range(len(counts)):
        if counts[index] > 0:
            counts[index] -= 1
            return index
    return -1
