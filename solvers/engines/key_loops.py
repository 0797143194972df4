"""The inner loops over a compiled decoder. They return to Python only for a new best solution."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numba
import numpy as np

from solvers.core.mistakes import is_compiled
from solvers.engines.annealing import accepts
from solvers.engines.brkga import sort_keys
from solvers.engines.kernel import kernel, kernel_factory
from solvers.engines.randomness import below, uniform


class Loops(NamedTuple):
    """Each evaluates until `cursor[0]` reaches `last`, and returns False.

    It returns True sooner, with the keys in `trial`, at a cost that is below `record` or is NaN. The cursor
    moves before each evaluation, so a loop can go on after a decoder has raised `BrokenRule`.
    """

    rows: Callable[..., bool]
    moves: Callable[..., bool]


def loops_for(decode: Any, cost: Any) -> Loops | None:
    """None unless both functions are compiled."""
    return _loops(decode, cost) if is_compiled(decode) and is_compiled(cost) else None


@kernel_factory
def _loops(decode: Any, cost: Any) -> Loops:
    """Each process compiles them, since no cache could tell that a user's function has changed."""

    @numba.njit
    def cost_of(instance: Any, keys: np.ndarray, given: np.ndarray, sign: float) -> float:
        _copy(keys, given)  # The decoder may change the keys that it is given.
        objective = float(cost(instance, decode(instance, given)))
        return math.inf if math.isinf(objective) else sign * objective

    @numba.njit
    def rows(
        instance: Any, frame: Any, last: int, record: float, keys: np.ndarray, costs: np.ndarray
    ) -> bool:
        cursor, trial, given, sign = frame
        while cursor[0] < last:
            row = cursor[0]
            cursor[0] += 1
            found = cost_of(instance, keys[row], given, sign)
            if not found >= record:
                _copy(keys[row], trial)
                return True
            costs[row] = found
        return False

    @numba.njit
    def moves(instance: Any, frame: Any, last: int, record: float, walk: Any, temperature: float) -> bool:
        cursor, trial, given, sign = frame
        keys, current, state = walk
        while cursor[0] < last:
            cursor[0] += 1
            propose(keys, trial, state)
            found = cost_of(instance, trial, given, sign)
            if not found >= record:
                return True
            consider(keys, current, state, trial, found, temperature)
        return False

    return Loops(rows, moves)


@kernel
def propose(keys: np.ndarray, trial: np.ndarray, state: np.ndarray) -> None:
    """A swap of two keys suits a decoder that sorts them, and a fresh key one that reads their values."""
    _copy(keys, trial)
    one, other = below(state, len(keys)), below(state, len(keys))
    if one != other and below(state, 2):
        trial[one], trial[other] = keys[other], keys[one]
    else:
        trial[one] = uniform(state)


@kernel
def consider(
    keys: np.ndarray,
    current: np.ndarray,
    state: np.ndarray,
    trial: np.ndarray,
    cost: float,
    temperature: float,
) -> None:
    """Move to the trial by Metropolis's rule. Until a valid solution is met, every move is taken."""
    if current[0] == math.inf or accepts(state, cost - current[0], temperature):
        _copy(trial, keys)
        current[0] = cost


@kernel
def order(keys: np.ndarray) -> np.ndarray:
    """The indices that sort the keys, like a stable `argsort`, but in linear time for keys in [0, 1).

    A compiled decoder may call it.
    """
    for key in keys:
        if not 0 <= key <= 1:
            return np.argsort(keys, kind="mergesort")
    indices = np.empty(len(keys), np.int64)
    sort_keys(keys, indices, np.empty(len(keys) + 1, np.int64))
    return indices


@kernel
def _copy(source: np.ndarray, target: np.ndarray) -> None:
    """A slice assignment takes numba seconds to compile."""
    for gene in range(len(source)):
        target[gene] = source[gene]
