"""One port call, in a ship whose containers get their destinations as late as possible.

The containers loaded at one port are a *batch*. Which of a batch's slots holds which container need not be
decided at the loading: it can wait until a port asks for its containers, and they are then said to have
stood wherever they are easiest to reach. Free slots count as containers for the next port, so the ship is
always full, the loading has no choice left, and a call decides only how deep to dig in each stack.

A port gets a container of an old batch in one of three ways:

- It *digs* down to the batch. What it lifts on the way serves the port too, or else is shifted.
- It *claims* one that was shifted out of the batch earlier, and so belongs to a later batch now.
- It declares an *early lift*: the container was shifted just before a later batch buried it.
"""

from typing import NamedTuple

import numpy as np

from solvers.engines.kernel import kernel
from solvers.engines.randomness import below, uniform
from solvers.stowage.arrays import Ship

# The next three are the greedy choice's costs for one container, in shifts.
# For a whole stack left standing. Digging to the floor is best: the next batch then has the stack to itself.
_HEIGHT_LEFT_COST = 0.3
# A claim costs less than a shift, since it lifts nothing now.
_CLAIM_COST = 0.1
# An early lift is one shift, and frees no slot for the next batch, so it costs a little more than one.
_EARLY_LIFT_COST = 1.3
# A random call adds noise to the costs. The least amplitude, in shifts, changes only the close choices.
_LEAST_NOISE = 0.5
# The greatest amplitude over the least. It is drawn on a log scale, so both mild and wild calls are tried.
_NOISE_RANGE = 30.0
# That a random call takes fewer containers from a stack than it could, which the greedy call never does.
_PARTIAL_DIG_CHANCE = 0.5
# Chance decides mostly on the last containers that a port wants from a batch: the bulk is easy.
_NOISY_STACKFULS = 2

HASH_MULTIPLIER = 0x2545F4914F6CDD1D
"""Odd, so that multiplying by it loses no bit of a key."""

GREEDY = 0
"""The seed of the call that leaves nothing to chance."""


class Hold(NamedTuple):
    """The ship on leaving a port."""

    floors: np.ndarray
    """[batch, stack]: how many slots hold older batches. The row after the newest batch is the top."""
    unclaimed: np.ndarray
    """[batch, port]: containers shifted out of the batch at that port, with no destination yet."""


class Decisions(NamedTuple):
    """What the calls decided. It describes a plan only if it was blank and one voyage was made with it."""

    kept: np.ndarray
    """[port, stack]"""
    shifted: np.ndarray
    """[batch, port, destination]: containers shifted out of the batch at that port."""
    wanted: np.ndarray
    """Working space, by batch: what this port has still to get. Below zero, it has lifted too many."""
    random: np.ndarray


def padded(ship: Ship) -> np.ndarray:
    """The transport matrix, with each free slot as a container for the next port."""
    free = ship.bays * ship.stacks * ship.tiers - ship.aboard.sum(axis=1)
    return ship.transport + np.diag(free[:-1], 1)


def first_hold(ship: Ship) -> Hold:
    ports = len(ship.transport)
    floors = np.full((ports, ship.bays * ship.stacks), ship.tiers, np.int16)
    floors[0] = 0
    return Hold(floors, np.zeros((ports, ports), np.int32))


def blank_decisions(ship: Ship) -> Decisions:
    ports = len(ship.transport)
    kept, shifted = np.zeros((ports, ship.bays * ship.stacks), np.int32), np.zeros((ports,) * 3, np.int32)
    return Decisions(kept, shifted, np.zeros(ports, np.int64), np.zeros(1, np.uint64))


@kernel(allocates=False)
def make_calls(cargo: np.ndarray, hold: Hold, decisions: Decisions, seeds: np.ndarray, first: int) -> int:
    """Make the calls from port `first` on, each with its seed. Returns their shifts."""
    shifts = 0
    for port in range(first, len(cargo) - 1):
        shifts += make_call(cargo, hold, decisions, port, seeds[port])
    return shifts


@kernel(allocates=False)
def make_call(cargo: np.ndarray, hold: Hold, decisions: Decisions, port: int, seed: int) -> int:
    """Discharge, and fill the ship with the port's batch. Returns the shifts, early lifts included."""
    floors, kept, wanted = hold.floors, decisions.kept, decisions.wanted
    decisions.random[0] = seed
    noise = 0.0 if seed == GREEDY else _LEAST_NOISE * _NOISE_RANGE ** uniform(decisions.random)
    for batch in range(port):
        wanted[batch] = cargo[batch, port]
    for stack in range(floors.shape[1]):
        kept[port, stack] = floors[port + 1, stack] = floors[port, stack]
    shifts = _discharge(
        floors, hold.unclaimed, kept, decisions.shifted, wanted, decisions.random, port, noise
    )
    for batch in range(1, port + 1):
        for stack in range(floors.shape[1]):
            floors[batch, stack] = min(floors[batch, stack], kept[port, stack])
    return shifts


@kernel(allocates=False)
def _discharge(
    floors: np.ndarray,
    unclaimed: np.ndarray,
    kept: np.ndarray,
    shifted: np.ndarray,
    wanted: np.ndarray,
    random: np.ndarray,
    port: int,
    noise: float,
) -> int:
    """Get the port's containers, the oldest batch first, each in the cheapest way. Returns the shifts."""
    shifts, last_few = 0, _NOISY_STACKFULS * floors[port, 0]
    for batch in range(port):
        stack, cost = floors.shape[1] - 1, -np.inf
        while wanted[batch] > 0:
            amplitude = noise if noise > 0 and uniform(random) * wanted[batch] < last_few else 0.0
            enough = -np.inf if amplitude > 0 else cost
            stack, early, cost = _cheapest_stack(
                floors, kept, wanted, random, port, batch, stack, enough, amplitude
            )
            later, claim_cost = _cheapest_claim(unclaimed, wanted, random, port, batch, amplitude)
            if claim_cost < cost:
                unclaimed[batch, later] -= 1
            elif early:
                later = _lift_early(floors, kept, batch, stack)
                shifts += 1
            else:
                count = min(wanted[batch], _slots_left(floors, kept, port, batch, stack))
                if amplitude > 0 and uniform(random) < _PARTIAL_DIG_CHANCE:
                    count = 1 + below(random, count)
                _dig(floors, kept, wanted, port, batch, stack, count)
                continue
            wanted[batch] -= 1
            wanted[later] += 1
            shifted[batch, later, port] += 1
        unclaimed[batch, port] = -wanted[batch]
        shifts -= wanted[batch]
    return shifts


@kernel(allocates=False)
def _slots_left(floors: np.ndarray, kept: np.ndarray, port: int, batch: int, stack: int) -> int:
    """How many slots of the batch are still in the stack."""
    return max(0, min(kept[port, stack], floors[batch + 1, stack]) - floors[batch, stack])


@kernel(allocates=False)
def _cheapest_stack(
    floors: np.ndarray,
    kept: np.ndarray,
    wanted: np.ndarray,
    random: np.ndarray,
    port: int,
    batch: int,
    stack: int,
    enough: float,
    amplitude: float,
) -> tuple[int, bool, float]:
    """The stack to take from, whether by an early lift, and the cost of one container.

    The scan starts at `stack` and ends at a cost that is low `enough`, so a large ship is not scanned whole
    for each of many equal stacks. Half the time, stacks that look alike share their noise: otherwise a rare
    kind of stack would never win against hundreds of a common kind.
    """
    stacks, per_height = floors.shape[1], _HEIGHT_LEFT_COST / floors[port, 0]
    salt = spread = 0
    if amplitude > 0:
        salt, spread, stack = below(random, 2**52), below(random, 2), below(random, stacks)
    best, early, least = stack, False, np.inf
    for _ in range(stacks):
        slots = _slots_left(floors, kept, port, batch, stack)
        if slots > 0:
            top, count, blockers = floors[batch, stack] + slots, min(slots, wanted[batch]), 0
            later = batch + 1
            while floors[later, stack] < kept[port, stack]:
                blockers += max(0, _slots_left(floors, kept, port, later, stack) - max(0, wanted[later]))
                later += 1
            signature = (
                ((salt + spread * stack) * HASH_MULTIPLIER + slots) * HASH_MULTIPLIER + top
            ) * HASH_MULTIPLIER + kept[port, stack]
            cost = (
                blockers / count
                + per_height * (top - count)
                + _noise(amplitude, signature * HASH_MULTIPLIER + blockers)
            )
            if cost < least:
                best, early, least = stack, False, cost
            if top < kept[port, stack]:
                cost = _EARLY_LIFT_COST + per_height * (top - 1) + _noise(amplitude, signature)
                if cost < least:
                    best, early, least = stack, True, cost
            if least <= enough:
                break
        stack = stack + 1 if stack + 1 < stacks else 0
    return best, early, least


@kernel(allocates=False)
def _noise(amplitude: float, key: int) -> float:
    """A number from 0 to `amplitude` that depends only on the key."""
    return amplitude * (mix_bits(key * HASH_MULTIPLIER) >> 40 & 0xFFFFFF) / 2**24 if amplitude > 0 else 0.0


@kernel(allocates=False)
def mix_bits(key: int) -> int:
    return (key ^ (key >> 29)) * HASH_MULTIPLIER


@kernel(allocates=False)
def _cheapest_claim(
    unclaimed: np.ndarray, wanted: np.ndarray, random: np.ndarray, port: int, batch: int, amplitude: float
) -> tuple[int, float]:
    """A claim on a batch of which too many were lifted already saves a shift."""
    best, least = 0, np.inf
    for later in range(batch + 1, port):
        if unclaimed[batch, later] > 0:
            cost = (-1.0 if wanted[later] < 0 else _CLAIM_COST) + amplitude * uniform(random)
            if cost < least:
                best, least = later, cost
    return best, least


@kernel(allocates=False)
def _dig(
    floors: np.ndarray, kept: np.ndarray, wanted: np.ndarray, port: int, batch: int, stack: int, count: int
) -> None:
    for later in range(batch + 1, port):
        wanted[later] -= _slots_left(floors, kept, port, later, stack)
    wanted[batch] -= count
    kept[port, stack] = min(kept[port, stack], floors[batch + 1, stack]) - count


@kernel(allocates=False)
def _lift_early(floors: np.ndarray, kept: np.ndarray, batch: int, stack: int) -> int:
    """Give the batch's top slot to the batch that stands on it, which is returned."""
    top, later = floors[batch + 1, stack], batch
    while floors[later + 1, stack] == top:
        later += 1
        floors[later, stack] -= 1
    kept[later, stack] -= 1
    return later
