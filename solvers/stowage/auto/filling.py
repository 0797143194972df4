"""From the seeds of a voyage's calls to the plan, with a destination in every slot."""

import numpy as np

from solvers.engines.kernel import kernel
from solvers.stowage.auto.digging import GREEDY, blank_trail, first_hold, padded, sail
from solvers.stowage.ship import Ship, Stowed, empty_plan


def greedy_plan(ship: Ship) -> Stowed:
    return plan_of(ship, np.full(len(ship.transport), GREEDY))


def random_plan(ship: Ship, rng: np.random.Generator) -> Stowed:
    reverse = bool(rng.integers(2))
    seeds = rng.integers(1, 2**62, size=len(ship.transport))
    return plan_of(backwards(ship) if reverse else ship, seeds, reverse=reverse)


def backwards(ship: Ship) -> Ship:
    """The voyage as a film run in reverse. It has the same plans, with the same shifts."""
    transport = np.ascontiguousarray(ship.transport[::-1, ::-1].T)
    return ship._replace(transport=transport, aboard=np.triu(transport.cumsum(axis=0), 1))


def plan_of(ship: Ship, seeds: np.ndarray, *, reverse: bool = False) -> Stowed:
    """With `reverse`, `ship` is a voyage run backwards, and the plan is for the true one."""
    last = len(ship.transport) - 1
    hold, trail, stowed = first_hold(ship), blank_trail(ship), empty_plan(ship)
    sail(padded(ship), hold, trail, seeds, 1)
    trail.shifted[:, :, last] = hold.unclaimed
    stowed.kept[:] = trail.kept
    origins = np.zeros_like(stowed.cells)
    _fill(ship.transport, trail.shifted, stowed, origins, np.zeros_like(ship.transport))
    if not reverse:
        return stowed
    legs = np.roll(np.arange(last, -1, -1), -1)
    return Stowed(last - origins[legs], stowed.heights[legs], stowed.kept[::-1].copy())


@kernel(allocates=False)
def _fill(
    transport: np.ndarray, shifted: np.ndarray, stowed: Stowed, origins: np.ndarray, quay: np.ndarray
) -> None:
    """Load each slot with a container that is to be lifted at the port where the slot is next emptied.

    `quay` counts the containers that wait to be loaded, by [destination, origin].
    """
    cells, heights, kept = stowed
    ports, stacks, tiers = cells.shape
    for port in range(ports - 1):
        for destination in range(ports):
            quay[destination, port] = transport[port, destination]
        for stack in range(stacks):
            heights[port, stack] = kept[port, stack]
            for tier in range(heights[port - 1, stack] if port > 0 else 0):
                destination, origin = cells[port - 1, stack, tier], origins[port - 1, stack, tier]
                cells[port, stack, tier], origins[port, stack, tier] = destination, origin
                quay[destination, origin] += tier >= kept[port, stack]
        for stack in range(stacks):
            for tier in range(kept[port, stack], tiers):
                lifted = port + 1
                while kept[lifted, stack] > tier:
                    lifted += 1
                destination = _take(shifted[port, lifted])
                destination = lifted if destination < 0 else destination
                origin = _take(quay[destination])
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
