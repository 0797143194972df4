"""Annealing that steadies a plan: stacks exchange what they carry above some level between two ports.

The ship's states are numbered through the voyage: 2 · port after the discharge, 2 · port + 1 on leaving.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from solvers.core.search import Search
from solvers.engines.annealing import geometric, tolerance
from solvers.engines.kernel import kernel
from solvers.engines.randomness import below, new_state, uniform
from solvers.stowage.model import Weights
from solvers.stowage.ship import Ship, Stowed, imbalance

_MOVES_PER_STEP = 20_000
_WHOLE_VOYAGE, _RECUT, _MEND = 0.03, 0.15, 0.8
# A shift is easier to make than to take back. So its price starts above the cost of an empty bay, takes a
# share of the budget to fall to its true weight, and is never less than some temperatures.
_PRICE_FALLS_FOR, _LEAST_SHIFT_PRICE = 0.5, 8.0
_DEAREST = 1e15


class Trim(NamedTuple):
    """A plan with the sums that its instability is computed from."""

    tiers: int
    stacks: int
    cells: np.ndarray
    heights: np.ndarray
    """[stack, state]"""
    sums: np.ndarray
    """[bay, state]: the three arguments of `imbalance`."""
    proposed: np.ndarray
    """Working space: the heights that a move would give its two stacks."""


def steadier(
    ship: Ship, start: Stowed, weights: Weights, hot: float, cold: float, search: Search
) -> Iterator[Stowed]:
    """One cooling over the budget, in units of instability. Yields the plan as it stands after each step."""
    trim, random = trim_of(ship, start), new_state(search)
    weight = min(weights.shifts / weights.instability, _DEAREST)
    forbidding = (ship.tiers**2 + ship.stacks**2) / 2
    while search.step():
        temperature = geometric(hot, cold, search.progress())
        shift_price = max(weight, _LEAST_SHIFT_PRICE * temperature)
        fallen = min(1.0, search.progress() / _PRICE_FALLS_FOR)
        shift_price = geometric(max(shift_price, forbidding), shift_price, fallen)
        _make_moves(trim, shift_price, temperature, random)
        yield stowed_of(trim)


def trim_of(ship: Ship, stowed: Stowed) -> Trim:
    heights = np.stack([stowed.kept.T, stowed.heights.T], axis=2, dtype=np.int64).reshape(
        len(stowed.kept.T), -1
    )
    by_bay = heights.reshape(ship.bays, ship.stacks, -1)
    arms = 2 * np.arange(ship.stacks)[:, None] + 1
    sums = np.stack([part.sum(axis=1) for part in (by_bay, by_bay**2, by_bay * arms)], axis=2)
    arrays = (stowed.cells, heights, sums, np.zeros((2, heights.shape[1]), np.int64))
    return Trim(ship.tiers, ship.stacks, *(array.copy() for array in arrays))


def stowed_of(trim: Trim) -> Stowed:
    kept, heights = (trim.heights[:, phase::2].T.astype(np.int32, order="C") for phase in range(2))
    return Stowed(trim.cells, heights, kept)


@kernel(allocates=False)
def _make_moves(trim: Trim, shift_price: float, temperature: float, random: np.ndarray) -> None:
    stacks, last = len(trim.heights), len(trim.cells) - 1
    for _ in range(_MOVES_PER_STEP):
        one, kind, allowed = below(random, stacks), uniform(random), tolerance(random, temperature)
        if kind < _RECUT or stacks == 1:
            if last > 1:
                _try_recut(trim, one, 1 + below(random, last - 1), shift_price, allowed, random)
            continue
        other = (one + 1 + below(random, stacks - 1)) % stacks
        first, end = _window(trim.heights, one, last, random)
        if kind > 1 - _WHOLE_VOYAGE:
            first, end = 0, last
        _try_exchange(trim, one, other, first, end, shift_price, allowed, random)


@kernel(allocates=False)
def _window(heights: np.ndarray, stack: int, last: int, random: np.ndarray) -> tuple[int, int]:
    """Two ports: often those between which a random container of the stack stays in its slot."""
    first = below(random, last)
    end, height = first + 1, heights[stack, 2 * first + 1]
    if height == 0 or uniform(random) < 0.25:
        return first, end + int(uniform(random) ** 3 * (last - first))
    tier = below(random, height)
    while heights[stack, 2 * first] > tier:
        first -= 1
    while heights[stack, 2 * end] > tier:
        end += 1
    return first, end


@kernel(allocates=False)
def _level(heights: np.ndarray, stack: int, first: int, end: int, random: np.ndarray) -> int:
    """A level that the stack keeps all through the window, and if possible is not kept above at its ends."""
    base = heights[stack, 2 * first + 1]
    for port in range(first + 1, end):
        base = min(base, heights[stack, 2 * port])
    free = max(heights[stack, 2 * first], heights[stack, 2 * end])
    if free > base or uniform(random) < 0.1:
        return below(random, base + 1)
    return free + below(random, base - free + 1)


@kernel(allocates=False)
def _try_exchange(
    trim: Trim,
    one: int,
    other: int,
    first: int,
    end: int,
    shift_price: float,
    allowed: float,
    random: np.ndarray,
) -> None:
    """Containers above the levels are shifted at `first` and `end`, unless their like takes their slots."""
    heights, proposed, pair = trim.heights, trim.proposed, (one, other)
    levels = (_level(heights, one, first, end, random), _level(heights, other, first, end, random))
    shifts, mend = 0, uniform(random) < _MEND
    for side in range(2):
        stack, donor, rise = pair[side], pair[1 - side], levels[side] - levels[1 - side]
        for state in range(2 * first + 1, 2 * end):
            proposed[side, state] = heights[donor, state] + rise
            if proposed[side, state] > trim.tiers:
                return
        for port, outside, inside in ((first, first - 1, first), (end, end, end - 1)):
            kept = min(heights[stack, 2 * port], levels[side])
            if mend and kept == levels[side] and outside >= 0:
                kept += _alike(trim, outside, stack, kept, inside, donor, levels[1 - side])
            proposed[side, 2 * port] = kept
            shifts += heights[stack, 2 * port] - kept
    change = shift_price * shifts
    for state in range(2 * first, 2 * end + 1):
        change += _change(trim, state, one, proposed[0, state], other, proposed[1, state])
    if change <= allowed:
        for port in range(first, end):
            _swap_cells(trim.cells, port, one, levels[0], other, levels[1])
        for state in range(2 * first, 2 * end + 1):
            _set_height(trim, state, one, proposed[0, state])
            _set_height(trim, state, other, proposed[1, state])


@kernel(allocates=False)
def _try_recut(
    trim: Trim, stack: int, port: int, shift_price: float, allowed: float, random: np.ndarray
) -> None:
    """Keep more or fewer of the containers that are in the same slots on arrival and on leaving."""
    kept = trim.heights[stack, 2 * port]
    height = below(random, kept + _alike(trim, port - 1, stack, kept, port, stack, kept) + 1)
    if shift_price * (kept - height) + _change(trim, 2 * port, stack, height, stack, kept) <= allowed:
        _set_height(trim, 2 * port, stack, height)


@kernel(allocates=False)
def _alike(
    trim: Trim, port: int, stack: int, level: int, other_port: int, other: int, other_level: int
) -> int:
    """How many containers match, from a level up, in two stacks as they leave two ports."""
    most = min(
        trim.heights[stack, 2 * port + 1] - level, trim.heights[other, 2 * other_port + 1] - other_level
    )
    for step in range(most):
        if trim.cells[port, stack, level + step] != trim.cells[other_port, other, other_level + step]:
            return step
    return most


@kernel(allocates=False)
def _change(trim: Trim, state: int, one: int, one_height: int, other: int, other_height: int) -> float:
    """The instability that new heights of two stacks add to one state."""
    if one_height == trim.heights[one, state] and other_height == trim.heights[other, state]:
        return 0.0
    first, second = _gain(trim, state, one, one_height), _gain(trim, state, other, other_height)
    bay, other_bay = one // trim.stacks, other // trim.stacks
    if bay == other_bay:
        return _bay_change(
            trim, state, bay, (first[0] + second[0], first[1] + second[1], first[2] + second[2])
        )
    return _bay_change(trim, state, bay, first) + _bay_change(trim, state, other_bay, second)


@kernel(allocates=False)
def _gain(trim: Trim, state: int, stack: int, height: int) -> tuple[int, int, int]:
    """What a new height adds to the bay's sums."""
    old = trim.heights[stack, state]
    return height - old, height * height - old * old, (height - old) * (2 * (stack % trim.stacks) + 1)


@kernel(allocates=False)
def _bay_change(trim: Trim, state: int, bay: int, gain: tuple[int, int, int]) -> float:
    count, squares, moment = trim.sums[bay, state, 0], trim.sums[bay, state, 1], trim.sums[bay, state, 2]
    after = imbalance(trim.tiers, trim.stacks, count + gain[0], squares + gain[1], moment + gain[2])
    return after - imbalance(trim.tiers, trim.stacks, count, squares, moment)


@kernel(allocates=False)
def _set_height(trim: Trim, state: int, stack: int, height: int) -> None:
    gain = _gain(trim, state, stack, height)
    for which in range(3):
        trim.sums[stack // trim.stacks, state, which] += gain[which]
    trim.heights[stack, state] = height


@kernel(allocates=False)
def _swap_cells(cells: np.ndarray, port: int, one: int, one_level: int, other: int, other_level: int) -> None:
    """A block fits both where it is and where it goes, so neither reaches beyond the cells swapped."""
    for step in range(cells.shape[2] - max(one_level, other_level)):
        here, there = (port, one, one_level + step), (port, other, other_level + step)
        cells[here], cells[there] = cells[there], cells[here]
