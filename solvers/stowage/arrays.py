"""A voyage and its plan as arrays, for compiled code.

Ports count from 0 here, and stacks are numbered through the bays: stack = bay · stacks + place in the bay.
"""

from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from solvers.engines.kernel import kernel
from solvers.stowage.model import Voyage


class Ship(NamedTuple):
    bays: int
    tiers: int
    stacks: int
    transport: np.ndarray
    aboard: np.ndarray
    """[port, destination]: the containers aboard on leaving."""


class Stowage(NamedTuple):
    """A plan. The first index of each array is the port."""

    cells: np.ndarray
    """[port, stack, tier]: destinations on leaving, a byte each. Those above a stack mean nothing."""
    heights: np.ndarray
    """[port, stack]: on leaving."""
    kept: np.ndarray
    """[port, stack]: the heights after the discharge."""


def ship_of(voyage: Voyage) -> Ship:
    transport = np.array(voyage.transport, dtype=np.int64)
    return Ship(voyage.bays, voyage.tiers, voyage.stacks, transport, np.triu(transport.cumsum(axis=0), 1))


def empty_plan(ship: Ship) -> Stowage:
    shape = (len(ship.transport), ship.bays * ship.stacks)
    cells = np.zeros((*shape, ship.tiers), np.uint8)
    return Stowage(cells, np.zeros(shape, np.int32), np.zeros(shape, np.int32))


def calls_of(ship: Ship, stowage: Stowage) -> list[dict[str, Any]]:
    """The `calls` of the plan's JSON form. Equal stacks share one list, as a large plan has few kinds."""
    listed: Callable[[bytes], list[int]] = cache(list)
    calls = []
    for port, (cells, heights, kept) in enumerate(zip(*stowage, strict=True), start=1):
        flat, floors = (cells + 1).tobytes(), range(0, cells.size, ship.tiers)
        stacks = [listed(flat[at : at + height]) for at, height in zip(floors, heights.tolist(), strict=True)]
        layout = [stacks[first : first + ship.stacks] for first in range(0, len(stacks), ship.stacks)]
        calls.append({"port": port, "kept": kept.reshape(ship.bays, -1).tolist(), "layout": layout})
    return calls


def count_shifts(ship: Ship, stowage: Stowage) -> int:
    return int(stowage.heights.sum() - stowage.kept.sum() - ship.transport.sum())


@kernel(allocates=False)
def bay_instability(tiers: int, stacks: int, count: int, squares: int, moment: int) -> float:
    """A bay's instability, from the sums over its stacks of height, height² and height · (2 · place + 1)."""
    half = 0.5 / max(count, 1)
    return (squares * half - tiers / 2) ** 2 + (moment * half - stacks / 2) ** 2


@kernel(allocates=False)
def state_instability(ship: Ship, heights: np.ndarray) -> float:
    """Of one state of the ship, given by the height of each stack."""
    total = 0.0
    for bay in range(ship.bays):
        in_bay = heights[bay * ship.stacks : (bay + 1) * ship.stacks]
        count = squares = moment = 0
        for place in range(len(in_bay)):
            count += in_bay[place]
            squares += in_bay[place] * in_bay[place]
            moment += in_bay[place] * (2 * place + 1)
        total += bay_instability(ship.tiers, ship.stacks, count, squares, moment)
    return total


@kernel(allocates=False)
def voyage_instability(ship: Ship, stowage: Stowage) -> float:
    total = state_instability(ship, stowage.heights[0])
    for port in range(1, len(stowage.kept) - 1):
        total += state_instability(ship, stowage.kept[port]) + state_instability(ship, stowage.heights[port])
    return total


@kernel(allocates=False)
def count_moves(ship: Ship, stowage: Stowage, port: int, moves: np.ndarray) -> None:
    """Write the containers that a call moves to `moves[phase, bay]`: phase 0 discharges and phase 1 loads."""
    for bay in range(ship.bays):
        off = on = 0
        for stack in range(bay * ship.stacks, (bay + 1) * ship.stacks):
            if port > 0:
                off += stowage.heights[port - 1, stack] - stowage.kept[port, stack]
            on += stowage.heights[port, stack] - stowage.kept[port, stack]
        moves[0, bay], moves[1, bay] = off, on
