"""The move evaluator of the annealing: what new heights of two stacks add to the instability.

A bay's instability follows from three sums over its stacks. They are kept for every bay and state, so a
change of height is evaluated in constant time, however wide the bay is. The ship's *states* are numbered
through the voyage: 2 · port after the discharge, 2 · port + 1 on leaving.
"""

from typing import NamedTuple

import numpy as np

from solvers.engines.kernel import kernel
from solvers.stowage.arrays import Ship, Stowage, bay_instability


class MoveEvaluator(NamedTuple):
    """A plan with the sums that its instability is computed from."""

    tiers: int
    stacks: int
    cells: np.ndarray
    heights: np.ndarray
    """[stack, state]"""
    sums: np.ndarray
    """[bay, state]: the three arguments of `bay_instability`."""
    proposed: np.ndarray
    """Working space: the heights that a move would give its two stacks."""


def new_evaluator(ship: Ship, stowage: Stowage) -> MoveEvaluator:
    heights = np.stack([stowage.kept.T, stowage.heights.T], axis=2, dtype=np.int64).reshape(
        len(stowage.kept.T), -1
    )
    by_bay = heights.reshape(ship.bays, ship.stacks, -1)
    arms = 2 * np.arange(ship.stacks)[:, None] + 1
    sums = np.stack([part.sum(axis=1) for part in (by_bay, by_bay**2, by_bay * arms)], axis=2)
    arrays = (stowage.cells, heights, sums, np.zeros((2, heights.shape[1]), np.int64))
    return MoveEvaluator(ship.tiers, ship.stacks, *(array.copy() for array in arrays))


def stowage_of(evaluator: MoveEvaluator) -> Stowage:
    kept, heights = (evaluator.heights[:, phase::2].T.astype(np.int32, order="C") for phase in range(2))
    return Stowage(evaluator.cells, heights, kept)


@kernel(allocates=False)
def instability_delta(
    evaluator: MoveEvaluator, state: int, one: int, one_height: int, other: int, other_height: int
) -> float:
    """The instability that new heights of two stacks add to one state."""
    if one_height == evaluator.heights[one, state] and other_height == evaluator.heights[other, state]:
        return 0.0
    first, second = (
        _sums_delta(evaluator, state, one, one_height),
        _sums_delta(evaluator, state, other, other_height),
    )
    bay, other_bay = one // evaluator.stacks, other // evaluator.stacks
    if bay == other_bay:
        return _bay_delta(
            evaluator, state, bay, (first[0] + second[0], first[1] + second[1], first[2] + second[2])
        )
    return _bay_delta(evaluator, state, bay, first) + _bay_delta(evaluator, state, other_bay, second)


@kernel(allocates=False)
def _sums_delta(evaluator: MoveEvaluator, state: int, stack: int, height: int) -> tuple[int, int, int]:
    """What a new height adds to the bay's sums."""
    old = evaluator.heights[stack, state]
    return height - old, height * height - old * old, (height - old) * (2 * (stack % evaluator.stacks) + 1)


@kernel(allocates=False)
def _bay_delta(evaluator: MoveEvaluator, state: int, bay: int, added: tuple[int, int, int]) -> float:
    count, squares, moment = (
        evaluator.sums[bay, state, 0],
        evaluator.sums[bay, state, 1],
        evaluator.sums[bay, state, 2],
    )
    after = bay_instability(
        evaluator.tiers, evaluator.stacks, count + added[0], squares + added[1], moment + added[2]
    )
    return after - bay_instability(evaluator.tiers, evaluator.stacks, count, squares, moment)


@kernel(allocates=False)
def set_height(evaluator: MoveEvaluator, state: int, stack: int, height: int) -> None:
    added = _sums_delta(evaluator, state, stack, height)
    for which in range(3):
        evaluator.sums[stack // evaluator.stacks, state, which] += added[which]
    evaluator.heights[stack, state] = height
