"""A plan as a line of ships at each berth, in which a move is priced by its change in cost.

Each ship starts as early as its line lets it. The moves are those of Mauri et al. (2008): reorder a line,
relocate a ship to another line, and swap two ships of different lines.
"""

from typing import NamedTuple

import numpy as np

from solvers.berth.arrays import Port
from solvers.berth.heuristics.pricing import Best, Pricing, closing_fine, is_late, keep, serve
from solvers.engines.kernel import kernel

NOBODY = NOWHERE = -1
REORDER, RELOCATE, SWAP = range(3)


class Lines(NamedTuple):
    """`ships`, `free` and `rest` go by berth and place, with one more place after each line's last ship."""

    port: Port
    fines: np.ndarray
    ships: np.ndarray
    free: np.ndarray  # when the ship ahead leaves
    rest: np.ndarray  # the cost of the line from here on, with its fines
    length: np.ndarray
    late: np.ndarray  # by berth, whether any ship ends too late
    berths: np.ndarray  # by ship, as are the next two
    places: np.ndarray
    starts: np.ndarray


def empty_lines(pricing: Pricing) -> Lines:
    ships, berths = pricing.port.handling.shape
    queued, free = np.zeros((2, berths, ships + 1), np.int64)
    length, late = np.zeros((2, berths), np.int64)
    rest, by_ship = np.zeros((berths, ships + 1)), np.zeros((3, ships), np.int64)
    return Lines(pricing.port, pricing.fines, queued, free, rest, length, late, *by_ship)


def first_come_lines(pricing: Pricing) -> Lines:
    """By arrival, each ship to the berth where it adds least, even if it ends late there."""
    lines = empty_lines(pricing)
    line_up(lines, pricing.port.arrival.argsort(kind="stable"), np.full(len(lines.berths), NOWHERE))
    keep_if_best(lines, pricing.best)
    pricing.offer()
    return lines


def swing_fines(pricing: Pricing, lines: Lines) -> None:
    """Fit the fines to this plan, and price it again."""
    pricing.swing_fines(bool(lines.late.any()))
    line_up(lines, lines.starts.argsort(kind="stable"), lines.berths)


@kernel(allocates=False)
def line_up(lines: Lines, order: np.ndarray, berths: np.ndarray) -> None:
    """Queue the ships in `order`, each at its berth or, where that is `NOWHERE`, where it adds least."""
    for berth in range(len(lines.length)):
        lines.length[berth], lines.free[berth, 0] = 0, lines.port.opens[berth]
    for ship in order:
        berth = _cheapest_berth(lines, ship) if berths[ship] == NOWHERE else berths[ship]
        place = lines.length[berth]
        lines.ships[berth, place] = ship
        lines.free[berth, place + 1] = serve(lines.port, lines.fines, ship, berth, lines.free[berth, place])[
            0
        ]
        lines.length[berth] += 1
    for berth in range(len(lines.length)):
        _refresh(lines, berth)


@kernel(inline=True)
def _cheapest_berth(lines: Lines, ship: int) -> int:
    chosen, least = 0, np.inf
    for berth in range(len(lines.length)):
        if lines.port.handling[ship, berth]:
            end, cost = serve(lines.port, lines.fines, ship, berth, lines.free[berth, lines.length[berth]])
            cost += closing_fine(lines.port, lines.fines, berth, end)
            if cost < least:
                chosen, least = berth, cost
    return chosen


@kernel(from_python=False)
def _refresh(lines: Lines, berth: int) -> None:
    """Work out a line's times and costs from the order of its ships."""
    port, length, late = lines.port, lines.length[berth], False
    free = port.opens[berth]
    for place in range(length):
        ship = lines.ships[berth, place]
        lines.free[berth, place] = free
        free, lines.rest[berth, place] = serve(port, lines.fines, ship, berth, free)
        lines.berths[ship], lines.places[ship] = berth, place
        lines.starts[ship] = free - port.handling[ship, berth]
        late |= is_late(port, ship, berth, free)
    lines.late[berth], lines.free[berth, length] = late, free
    lines.rest[berth, length] = closing_fine(port, lines.fines, berth, free)
    for place in range(length - 1, -1, -1):
        lines.rest[berth, place] += lines.rest[berth, place + 1]


@kernel(allocates=False)
def keep_if_best(lines: Lines, best: Best) -> float:
    """Returns the plan's cost with its fines."""
    cost, late = 0.0, 0
    for berth in range(len(lines.length)):
        cost += lines.rest[berth, 0]
        late += lines.late[berth]
    if not late and cost < best.cost[0]:
        keep(best, cost, lines.berths, lines.starts)
    return cost


@kernel(inline=True)
def place_at(lines: Lines, berth: int, time: int) -> int:
    """How many ships of a line start before `time`."""
    low, high = 0, lines.length[berth]
    while low < high:
        middle = (low + high) >> 1
        if lines.starts[lines.ships[berth, middle]] < time:
            low = middle + 1
        else:
            high = middle
    return low


@kernel(inline=True)
def edit_change(lines: Lines, berth: int, out: int, ship: int, into: int) -> float:
    """What it adds to a line's cost to empty the place `out` and put `ship` before the place `into`.

    Pricing stops at the first place after the edit that the berth reaches when it did before.
    """
    port, length = lines.port, lines.length[berth]
    first, last = into if out == NOWHERE else min(out, into), max(out + 1, into)
    free, change = lines.free[berth, first], -lines.rest[berth, first]
    for place in range(first, length + 1):
        if place == into and ship != NOBODY:
            free, cost = serve(port, lines.fines, ship, berth, free)
            change += cost
        if place >= last and free == lines.free[berth, place]:
            return change + lines.rest[berth, place]
        if place != out and place < length:
            free, cost = serve(port, lines.fines, lines.ships[berth, place], berth, free)
            change += cost
    return change + closing_fine(port, lines.fines, berth, free)


@kernel(from_python=False)
def _edit(lines: Lines, berth: int, out: int, ship: int, into: int) -> None:
    if out != NOWHERE:
        lines.length[berth] -= 1
        for place in range(out, lines.length[berth]):
            lines.ships[berth, place] = lines.ships[berth, place + 1]
        into -= into > out
    if ship != NOBODY:
        for place in range(lines.length[berth], into, -1):
            lines.ships[berth, place] = lines.ships[berth, place - 1]
        lines.ships[berth, into] = ship
        lines.length[berth] += 1
    _refresh(lines, berth)


@kernel(inline=True)
def move_change(lines: Lines, kind: int, ship: int, berth: int, place: int) -> float:
    """What it adds to the cost to take a ship to a place: before the ship there or, in a swap, in exchange.

    The berth must take the ship, and be its own just when reordering. Infinite for an impossible move.
    """
    home, out = lines.berths[ship], lines.places[ship]
    other, displaced, change = NOBODY, NOWHERE, 0.0
    if place < 0 or place > lines.length[berth] - (kind == SWAP):
        return np.inf
    if kind == SWAP:
        other, displaced = lines.ships[berth, place], place
        if not lines.port.handling[other, home]:
            return np.inf
    if kind != REORDER:
        change = edit_change(lines, home, out, other, out)
    elif out <= place <= out + 1:
        return np.inf
    else:
        displaced = out
    return change + edit_change(lines, berth, displaced, ship, place)


@kernel(from_python=False)
def make_move(lines: Lines, kind: int, ship: int, berth: int, place: int) -> None:
    home, out = lines.berths[ship], lines.places[ship]
    if kind != REORDER:
        _edit(lines, home, out, lines.ships[berth, place] if kind == SWAP else NOBODY, out)
    _edit(lines, berth, out if kind == REORDER else place if kind == SWAP else NOWHERE, ship, place)
