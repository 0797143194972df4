"""A plan as a sequence of ships at each berth, with the delta evaluation of moves.

Each ship starts as early as its sequence lets it. The moves are those of Mauri et al. (2008): reorder a
sequence, relocate a ship to another berth, and swap two ships of different berths.
"""

from typing import NamedTuple

import numpy as np

from solvers.berth.arrays import Port
from solvers.berth.methods.common.relaxed_objective import (
    Incumbent,
    RelaxedObjective,
    closing_penalty,
    is_late,
    serve,
    set_incumbent,
)
from solvers.engines.kernel import kernel

NOBODY = -1  # in place of a ship
NOWHERE = -1  # in place of a berth or a place

# The neighbourhoods, numbered in the order in which the descent tries them.
REORDER = 0
RELOCATE = 1
SWAP = 2


class Sequences(NamedTuple):
    """`ships`, `free` and `rest` go by berth and place, with one more place after each last ship."""

    port: Port
    penalties: np.ndarray
    ships: np.ndarray
    free: np.ndarray  # when the ship ahead leaves
    rest: np.ndarray  # the cost of the sequence from here on, with its penalties
    length: np.ndarray
    late: np.ndarray  # by berth, whether any ship ends too late
    berths: np.ndarray  # by ship, as are the next two
    places: np.ndarray
    starts: np.ndarray


def empty_sequences(objective: RelaxedObjective) -> Sequences:
    ships, berths = objective.port.handling.shape
    queued, free = np.zeros((2, berths, ships + 1), np.int64)
    length, late = np.zeros((2, berths), np.int64)
    rest, by_ship = np.zeros((berths, ships + 1)), np.zeros((3, ships), np.int64)
    return Sequences(objective.port, objective.penalties, queued, free, rest, length, late, *by_ship)


def fcfs_sequences(objective: RelaxedObjective) -> Sequences:
    """By arrival, each ship to the berth where it adds least, even if it ends late there."""
    sequences = empty_sequences(objective)
    fill_sequences(
        sequences, objective.port.arrival.argsort(kind="stable"), np.full(len(sequences.berths), NOWHERE)
    )
    update_incumbent(sequences, objective.incumbent)
    objective.offer()
    return sequences


def oscillate_penalties(objective: RelaxedObjective, sequences: Sequences) -> None:
    """Fit the penalties to this plan, and evaluate it again."""
    objective.oscillate_penalties(bool(sequences.late.any()))
    fill_sequences(sequences, sequences.starts.argsort(kind="stable"), sequences.berths)


@kernel(allocates=False)
def fill_sequences(sequences: Sequences, order: np.ndarray, berths: np.ndarray) -> None:
    """Queue the ships in `order`, each at its berth or, where that is `NOWHERE`, where it adds least."""
    for berth in range(len(sequences.length)):
        sequences.length[berth], sequences.free[berth, 0] = 0, sequences.port.opens[berth]
    for ship in order:
        berth = _cheapest_berth(sequences, ship) if berths[ship] == NOWHERE else berths[ship]
        place = sequences.length[berth]
        sequences.ships[berth, place] = ship
        end, _ = serve(sequences.port, sequences.penalties, ship, berth, sequences.free[berth, place])
        sequences.free[berth, place + 1] = end
        sequences.length[berth] += 1
    for berth in range(len(sequences.length)):
        _refresh(sequences, berth)


@kernel(inline=True)
def _cheapest_berth(sequences: Sequences, ship: int) -> int:
    chosen, least = 0, np.inf
    for berth in range(len(sequences.length)):
        if sequences.port.handling[ship, berth]:
            end, cost = serve(
                sequences.port,
                sequences.penalties,
                ship,
                berth,
                sequences.free[berth, sequences.length[berth]],
            )
            cost += closing_penalty(sequences.port, sequences.penalties, berth, end)
            if cost < least:
                chosen, least = berth, cost
    return chosen


@kernel(from_python=False)
def _refresh(sequences: Sequences, berth: int) -> None:
    """Work out a sequence's times and costs from the order of its ships."""
    port, length, late = sequences.port, sequences.length[berth], False
    free = port.opens[berth]
    for place in range(length):
        ship = sequences.ships[berth, place]
        sequences.free[berth, place] = free
        free, sequences.rest[berth, place] = serve(port, sequences.penalties, ship, berth, free)
        sequences.berths[ship], sequences.places[ship] = berth, place
        sequences.starts[ship] = free - port.handling[ship, berth]
        late |= is_late(port, ship, berth, free)
    sequences.late[berth], sequences.free[berth, length] = late, free
    sequences.rest[berth, length] = closing_penalty(port, sequences.penalties, berth, free)
    for place in range(length - 1, -1, -1):
        sequences.rest[berth, place] += sequences.rest[berth, place + 1]


@kernel(allocates=False)
def update_incumbent(sequences: Sequences, incumbent: Incumbent) -> float:
    """Returns the plan's cost with its penalties."""
    cost, late = 0.0, 0
    for berth in range(len(sequences.length)):
        cost += sequences.rest[berth, 0]
        late += sequences.late[berth]
    if not late and cost < incumbent.cost[0]:
        set_incumbent(incumbent, cost, sequences.berths, sequences.starts)
    return cost


@kernel(inline=True)
def place_at(sequences: Sequences, berth: int, time: int) -> int:
    """How many ships of a sequence start before `time`."""
    low, high = 0, sequences.length[berth]
    while low < high:
        middle = (low + high) >> 1
        if sequences.starts[sequences.ships[berth, middle]] < time:
            low = middle + 1
        else:
            high = middle
    return low


@kernel(inline=True)
def edit_delta(sequences: Sequences, berth: int, out: int, ship: int, into: int) -> float:
    """What it adds to a sequence's cost to empty the place `out` and put `ship` before the place `into`.

    It stops at the first place after the edit that the berth reaches when it did before, since all is
    unchanged from there on.
    """
    port, length = sequences.port, sequences.length[berth]
    first, last = into if out == NOWHERE else min(out, into), max(out + 1, into)
    free, delta = sequences.free[berth, first], -sequences.rest[berth, first]
    for place in range(first, length + 1):
        if place == into and ship != NOBODY:
            free, cost = serve(port, sequences.penalties, ship, berth, free)
            delta += cost
        if place >= last and free == sequences.free[berth, place]:
            return delta + sequences.rest[berth, place]
        if place != out and place < length:
            free, cost = serve(port, sequences.penalties, sequences.ships[berth, place], berth, free)
            delta += cost
    return delta + closing_penalty(port, sequences.penalties, berth, free)


@kernel(from_python=False)
def _edit(sequences: Sequences, berth: int, out: int, ship: int, into: int) -> None:
    if out != NOWHERE:
        sequences.length[berth] -= 1
        for place in range(out, sequences.length[berth]):
            sequences.ships[berth, place] = sequences.ships[berth, place + 1]
        into -= into > out
    if ship != NOBODY:
        for place in range(sequences.length[berth], into, -1):
            sequences.ships[berth, place] = sequences.ships[berth, place - 1]
        sequences.ships[berth, into] = ship
        sequences.length[berth] += 1
    _refresh(sequences, berth)


@kernel(inline=True)
def move_delta(sequences: Sequences, kind: int, ship: int, berth: int, place: int) -> float:
    """What it adds to the cost to take a ship to a place: before the ship there or, in a swap, in exchange.

    The berth must take the ship, and be its own just when reordering. Infinite for an impossible move.
    """
    home, out = sequences.berths[ship], sequences.places[ship]
    other, displaced, delta = NOBODY, NOWHERE, 0.0
    if place < 0 or place > sequences.length[berth] - (kind == SWAP):
        return np.inf
    if kind == SWAP:
        other, displaced = sequences.ships[berth, place], place
        if not sequences.port.handling[other, home]:
            return np.inf
    if kind != REORDER:
        delta = edit_delta(sequences, home, out, other, out)
    elif out <= place <= out + 1:
        return np.inf
    else:
        displaced = out
    return delta + edit_delta(sequences, berth, displaced, ship, place)


@kernel(from_python=False)
def make_move(sequences: Sequences, kind: int, ship: int, berth: int, place: int) -> None:
    home, out = sequences.berths[ship], sequences.places[ship]
    if kind != REORDER:
        _edit(sequences, home, out, sequences.ships[berth, place] if kind == SWAP else NOBODY, out)
    _edit(sequences, berth, out if kind == REORDER else place if kind == SWAP else NOWHERE, ship, place)
