"""The quay as a bit mask for each period, and the cheapest insertion of a ship into it.

The periods go on past the horizon, at a penalty for each that outweighs any plan. So a ship always fits
somewhere, and a search can work its way from a plan that is too long to a valid one.
"""

from typing import NamedTuple, cast

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from solvers.bacap.arrays import (
    COLUMN,
    Record,
    Terminal,
    duration,
    ideal_position,
    last_useful_period,
    plan_cost_ceiling,
    visit_cost,
)
from solvers.core.errors import Declined
from solvers.core.search import Search
from solvers.engines.kernel import kernel

# A plain number as an argument would have numba compile the kernel once more, for just that value.
ANY = cast(int, np.int64(-1))
ON = cast(int, np.int64(1))
OFF = cast(int, np.int64(-1))
# 160 MB for a quay, of which a search holds more than one copy.
_MOST_WORDS = 2 * 10**7
# A word of the mask with all its 64 sections taken.
_ALL_BITS = np.uint64(2**64 - 1)
# Ships inserted between two looks at the clock, which compiled code cannot read.
_BATCH = 100

# Where a line of `Quay.periods` keeps each thing.
_DEPARTURES = 0
_CRANES = 1
_MASK = 2


class Quay(NamedTuple):
    """A line of `periods` holds the ships that leave, the cranes that are free, and the mask's words.

    `occupied` is working space: the sections that are taken at some time in the stay being tried.
    """

    periods: np.ndarray
    occupied: np.ndarray
    length: int
    horizon: int
    horizon_penalty: float


class InsertionGoal(NamedTuple):
    """A mode, a position to lie nearest to, and a start to follow soonest. `ANY` asks for the cheapest."""

    mode: int
    position: int | np.int64
    start: int | np.int64


def empty_quay(terminal: Terminal) -> Quay:
    count, words = last_useful_period(terminal) + 1, terminal.quay_length // 64 + 1
    if count * (words + _MASK) > _MOST_WORDS:
        size = f"{terminal.quay_length:,} sections by {count:,} periods"
        raise Declined(f"a plan could span {size}, which is too fine a grid: use longer sections or periods")
    periods = np.zeros((count, words + _MASK), dtype=np.int64)
    periods[:, _CRANES] = terminal.cranes
    within = terminal._replace(horizon=min(terminal.horizon, count))
    return Quay(
        periods,
        np.zeros(words, np.int64),
        terminal.quay_length,
        within.horizon,
        plan_cost_ceiling(within) + 1,
    )


def insert_by_arrival(terminal: Terminal, search: Search) -> np.ndarray | None:
    """Moor each ship, in order of eta, by cheapest insertion. None where the time runs out first."""
    quay, visits = empty_quay(terminal), np.zeros(len(terminal.ships), dtype=COLUMN)
    visits["ship"] = np.arange(len(visits))
    order = np.argsort(terminal.ships["eta"], kind="stable")
    for done in range(0, len(order), _BATCH):
        if done and search.stopped():
            return None
        _insert_in_order(terminal, quay, order[done : done + _BATCH], visits)
    return visits


@kernel(allocates=False)
def _insert_in_order(terminal: Terminal, quay: Quay, order: np.ndarray, visits: np.ndarray) -> None:
    for ship in order:
        anything = InsertionGoal(ANY, ANY, ANY)
        cheapest_insertion(terminal.ships[ship], terminal.modes, quay, anything, np.inf, visits[ship])
        moor(quay, visits[ship], ON)


@kernel(allocates=False)
def moor(quay: Quay, visit: Record, sign: int) -> None:
    """Put a visit on the quay with the `sign` `ON`, or take it `OFF`."""
    periods = quay.periods
    for word in range(visit.position >> 6, ((visit.right - 1) >> 6) + 1):
        low, high = max(visit.position - 64 * word, 0), min(visit.right - 64 * word, 64)
        bits = np.int64((_ALL_BITS >> np.uint64(64 - high + low)) << np.uint64(low))
        for period in range(visit.start, visit.end):
            periods[np.uint64(period), np.uint64(_MASK + word)] ^= bits
    for period in range(visit.start, visit.end):
        periods[np.uint64(period), _CRANES] -= sign * visit.cranes
    periods[visit.end, _DEPARTURES] += sign


@kernel(allocates=False)
def cheapest_insertion(
    ship: Record, modes: np.ndarray, quay: Quay, goal: InsertionGoal, ceiling: float, visit: Record
) -> bool:
    """Write into `visit` the cheapest one that fits and costs less than `ceiling`, if there is one."""
    visit.cost = ceiling
    ideal = ideal_position(ship, quay.length)
    aim = ideal if goal.position == ANY else int(goal.position)
    first = min(ship.ready, quay.horizon) if goal.start == ANY else int(goal.start)
    for index in range(ship.first_mode, ship.end_mode):
        if goal.mode not in (ANY, index):
            continue
        mode = modes[index]
        shortest = duration(ship, mode, ideal)
        start, to_beat = first, visit.cost
        while start + shortest < len(quay.periods) and (goal.start == ANY or visit.cost == to_beat):
            # The ideal position bounds the cost of a start, and that bound only rises once the ship is ready.
            if _penalised_cost(ship, mode, quay, ideal, start, start + shortest) < visit.cost:
                start = _try_start(ship, mode, quay, aim, start, shortest, visit)
            elif start >= ship.ready:
                break
            start += 1
            # Once ready, a ship gains nothing by waiting unless another has just left.
            while ship.ready < start < len(quay.periods) and not quay.periods[np.uint64(start), _DEPARTURES]:
                start += 1
        for start in range(first - 1, ship.est - 1 if goal.start == ANY else first, -1):
            # These two terms alone bound the cost of this start, and of every earlier one.
            if (
                ship.speedup_cost * (ship.eta - start) + ship.crane_cost * mode.cranes * shortest
                >= visit.cost
            ):
                break
            if _penalised_cost(ship, mode, quay, ideal, start, start + shortest) < visit.cost:
                _try_start(ship, mode, quay, aim, start, shortest, visit)
    return visit.cost < ceiling


@kernel(allocates=False)
def _penalised_cost(ship: Record, mode: Record, quay: Quay, position: int, start: int, end: int) -> float:
    return visit_cost(ship, mode.cranes, position, start, end) + quay.horizon_penalty * max(
        0, end - quay.horizon
    )


@kernel(allocates=False)
def _try_start(
    ship: Record, mode: Record, quay: Quay, aim: int, start: int, shortest: int, visit: Record
) -> int:
    """Improve `visit` if this start allows. Returns the last start that is now known to be of no use."""
    periods, occupied = quay.periods, quay.occupied
    # A period short of cranes also rules out each later start up to it, whose stay would cover it too.
    for period in range(start + shortest - 1, start - 1, -1):
        if periods[np.uint64(period), _CRANES] < mode.cranes:
            return period
    seen, end = start, start + shortest
    # The nearest gap may lengthen the stay, which may close that gap: go on until the two agree.
    while seen < end:
        for word in range(len(occupied)):
            taken = occupied[word] if seen > start else 0
            for period in range(seen, end):
                taken |= periods[np.uint64(period), np.uint64(_MASK + word)]
            occupied[word] = taken
        position = _nearest_gap(occupied, quay.length, ship.length, aim)
        if position < 0:
            return start
        seen, end = end, start + duration(ship, mode, position)
        cost = _penalised_cost(ship, mode, quay, position, start, end)
        if cost >= visit.cost or end >= len(periods):
            return start
        for period in range(seen, end):
            if periods[np.uint64(period), _CRANES] < mode.cranes:
                return start
    visit.position, visit.right, visit.start, visit.end = position, position + ship.length, start, end
    visit.cranes, visit.cost = mode.cranes, cost
    return start


@kernel(allocates=False)
def _nearest_gap(occupied: np.ndarray, quay_length: int, length: int, aim: int) -> int:
    """The position nearest to `aim` with `length` free sections, or −1."""
    nearest, free_from, carry = -1, 0, 0
    for word in range(len(occupied)):
        taken = occupied[word]
        if word == len(occupied) - 1:
            taken |= 1 << (quay_length & 63)
        edges = taken ^ (taken << 1 | carry)
        carry = taken >> 63 & 1
        while edges:
            bit = trailing_zeros(edges)
            edges &= edges - 1
            section = 64 * word + bit
            if not taken >> bit & 1:
                free_from = section
            elif section - free_from >= length:
                position = min(max(aim, free_from), section - length)
                if nearest < 0 or abs(position - aim) < abs(nearest - aim):
                    nearest = position
    return nearest
