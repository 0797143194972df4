"""How the cargo is allocated to the bays, and the exchanges that keep every bay within its capacity.

A slot's voyage is a chain of *hauls*: a container from one port to another, or an empty leg. Two bays can
exchange any two chains that join the same two ports. Ports and bays count from 0 here.
"""

from typing import NamedTuple

import numpy as np

from solvers.engines.kernel import kernel
from solvers.engines.randomness import below, uniform
from solvers.stowage_cranes.model import Instance

# The phases of a call, as indices.
DISCHARGE = 0
LOAD = 1

# That a chain takes a haul straight to the other chain's end. Short chains change few phases.
_MEETING_CHANCE = 0.6
# That a haul is drawn in proportion to its containers. Otherwise all kinds are alike, so rare ones move too.
_PROPORTIONAL_CHANCE = 0.7
# The slots to exchange are drawn on a log scale up to this many times the most that can be, and then cut to
# that most, so that an exchange often clears a kind of haul out of a bay.
_SLOTS_OVERSHOOT = 3.0


class Allocation(NamedTuple):
    cargo: np.ndarray
    """[bay, origin, destination]. The diagonal holds the slots that leave a port empty."""
    moves: np.ndarray
    """[port, phase, bay], without shifts."""
    shifts: np.ndarray
    """[bay, port]: as the bays were last stowed. Each is a move in both phases."""
    hauls: np.ndarray
    """Of the exchange on trial: the bay that gives, the bay that takes, the origin and the destination."""


def even_allocation(instance: Instance) -> Allocation:
    """Each port's cargo for each destination is spread in proportion to the bays' free slots."""
    cargo = np.zeros((instance.bays, instance.ports, instance.ports), np.int32)
    moves = np.zeros((instance.ports, 2, instance.bays), np.int64)
    free = np.full(instance.bays, instance.tiers * instance.stacks)
    for port, row in enumerate(instance.transport):
        free += moves[port, DISCHARGE]
        for destination in np.flatnonzero(row):
            shares = np.diff(free.cumsum() * row[destination] // free.sum(), prepend=0)
            cargo[:, port, destination] = shares
            moves[port, LOAD] += shares
            moves[destination, DISCHARGE] += shares
            free -= shares
        cargo[:, port, port] = free
    shifts = np.zeros((instance.bays, instance.ports), np.int64)
    return Allocation(cargo, moves, shifts, np.zeros((2 * instance.ports, 4), np.int64))


@kernel(allocates=False)
def draw_exchange(allocation: Allocation, random: np.ndarray) -> tuple[int, int]:
    """Follow two bays' chains from one port until they meet. Returns the hauls and the slots to exchange."""
    bays, ports = allocation.cargo.shape[:2]
    behind = below(random, bays)
    ahead = (behind + 1 + below(random, bays - 1)) % bays
    port = chain_end = below(random, ports - 1)
    count, most = 0, 2**31
    while not count or port != chain_end:
        if port > chain_end:
            behind, ahead, port, chain_end = ahead, behind, chain_end, port
        destination = _draw_haul(allocation.cargo[behind, port], port, chain_end, random)
        if destination < 0:
            return 0, 0
        haul = allocation.hauls[count]
        haul[0], haul[1], haul[2], haul[3] = behind, ahead, port, destination
        count, most = count + 1, min(most, allocation.cargo[behind, port, destination])
        port = max(destination, port + 1)
    if count == 2 and allocation.hauls[0, 3] == allocation.hauls[1, 3]:
        return 0, 0
    return count, min(most, int((_SLOTS_OVERSHOOT * most) ** uniform(random)))


@kernel(inline=True)
def _draw_haul(leaving: np.ndarray, port: int, chain_end: int, random: np.ndarray) -> int:
    """The destination of a slot that leaves `port`, often `chain_end`; or −1 where no haul begins there."""
    if chain_end > port and leaving[chain_end] and uniform(random) < _MEETING_CHANCE:
        return chain_end
    cap = 2**31 if uniform(random) < _PROPORTIONAL_CHANCE else 1
    total = 0
    for destination in range(port, len(leaving)):
        total += min(cap, leaving[destination])
    pick = below(random, total)
    for destination in range(port, len(leaving)):
        pick -= min(cap, leaving[destination])
        if pick < 0:
            return destination
    return -1


@kernel(allocates=False)
def exchange(allocation: Allocation, count: int, slots: int) -> None:
    """Carry out the exchange on trial. A negative number of slots takes it back."""
    for haul in allocation.hauls[:count]:
        origin, destination = haul[2], haul[3]
        for bay, change in ((haul[0], -slots), (haul[1], slots)):
            allocation.cargo[bay, origin, destination] += change
            if destination > origin:
                allocation.moves[origin, LOAD, bay] += change
                allocation.moves[destination, DISCHARGE, bay] += change
