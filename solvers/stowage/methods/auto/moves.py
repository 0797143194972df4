"""The neighbourhood of the annealing. States are numbered as in `evaluator`.

- In an *exchange*, two stacks swap all that they carry above a *level* of each, through a *window* between
  two ports. It makes no shift where those containers are loaded and lifted within the window anyway.
- A *change of kept* lifts more or fewer of the containers that go back into the same slots at one port.
"""

import numpy as np

from solvers.engines.annealing import tolerance
from solvers.engines.kernel import kernel
from solvers.engines.randomness import below, uniform
from solvers.stowage.methods.auto.evaluator import MoveEvaluator, instability_delta, set_height

# A few milliseconds, after which the budget is asked again.
_MOVES_PER_STEP = 20_000
# That the window is the whole voyage. Such an exchange makes no shift, but takes the longest to evaluate.
_WHOLE_VOYAGE_CHANCE = 0.03
# A change of kept alters only one state of one stack, so most moves are exchanges.
_CHANGE_KEPT_CHANCE = 0.15
# That an exchange keeps the containers which match at the ends of its window. This mostly saves shifts, but
# lifting them may lower the instability.
_KEEP_ALIKE_CHANCE = 0.8
# That a window ignores the containers' stays, so that an exchange can also cut a stay short.
_RANDOM_WINDOW_CHANCE = 0.25
# That a level may cut through kept containers. It makes shifts, so it is seldom accepted.
_RANDOM_LEVEL_CHANCE = 0.1


@kernel(allocates=False)
def try_moves(evaluator: MoveEvaluator, shift_penalty: float, temperature: float, random: np.ndarray) -> None:
    """Try `_MOVES_PER_STEP` random moves. Each is made if it adds no more than Metropolis's rule allows."""
    stacks, last = len(evaluator.heights), len(evaluator.cells) - 1
    for _ in range(_MOVES_PER_STEP):
        one, kind, allowed = below(random, stacks), uniform(random), tolerance(random, temperature)
        if kind < _CHANGE_KEPT_CHANCE or stacks == 1:
            if last > 1:
                _try_change_kept(evaluator, one, 1 + below(random, last - 1), shift_penalty, allowed, random)
            continue
        other = (one + 1 + below(random, stacks - 1)) % stacks
        first, end = _draw_window(evaluator.heights, one, last, random)
        if kind > 1 - _WHOLE_VOYAGE_CHANCE:
            first, end = 0, last
        _try_exchange(evaluator, one, other, first, end, shift_penalty, allowed, random)


@kernel(allocates=False)
def _draw_window(heights: np.ndarray, stack: int, last: int, random: np.ndarray) -> tuple[int, int]:
    """Two ports: often those between which a random container of the stack stays in its slot."""
    first = below(random, last)
    end, height = first + 1, heights[stack, 2 * first + 1]
    if height == 0 or uniform(random) < _RANDOM_WINDOW_CHANCE:
        return first, end + int(uniform(random) ** 3 * (last - first))
    tier = below(random, height)
    while heights[stack, 2 * first] > tier:
        first -= 1
    while heights[stack, 2 * end] > tier:
        end += 1
    return first, end


@kernel(allocates=False)
def _draw_level(heights: np.ndarray, stack: int, first: int, end: int, random: np.ndarray) -> int:
    """A level that the stack keeps all through the window, and if possible is not kept above at its ends."""
    base = heights[stack, 2 * first + 1]
    for port in range(first + 1, end):
        base = min(base, heights[stack, 2 * port])
    free = max(heights[stack, 2 * first], heights[stack, 2 * end])
    if free > base or uniform(random) < _RANDOM_LEVEL_CHANCE:
        return below(random, base + 1)
    return free + below(random, base - free + 1)


@kernel(allocates=False)
def _try_exchange(
    evaluator: MoveEvaluator,
    one: int,
    other: int,
    first: int,
    end: int,
    shift_penalty: float,
    allowed: float,
    random: np.ndarray,
) -> None:
    """Containers above the levels are shifted at `first` and `end`, unless their like takes their slots."""
    heights, proposed, pair = evaluator.heights, evaluator.proposed, (one, other)
    levels = (_draw_level(heights, one, first, end, random), _draw_level(heights, other, first, end, random))
    shifts, keep_alike = 0, uniform(random) < _KEEP_ALIKE_CHANCE
    for side in range(2):
        stack, donor, rise = pair[side], pair[1 - side], levels[side] - levels[1 - side]
        for state in range(2 * first + 1, 2 * end):
            proposed[side, state] = heights[donor, state] + rise
            if proposed[side, state] > evaluator.tiers:
                return
        for port, outside, inside in ((first, first - 1, first), (end, end, end - 1)):
            kept = min(heights[stack, 2 * port], levels[side])
            if keep_alike and kept == levels[side] and outside >= 0:
                kept += _count_alike(evaluator, outside, stack, kept, inside, donor, levels[1 - side])
            proposed[side, 2 * port] = kept
            shifts += heights[stack, 2 * port] - kept
    delta = shift_penalty * shifts
    for state in range(2 * first, 2 * end + 1):
        delta += instability_delta(evaluator, state, one, proposed[0, state], other, proposed[1, state])
    if delta <= allowed:
        for port in range(first, end):
            _swap_cells(evaluator.cells, port, one, levels[0], other, levels[1])
        for state in range(2 * first, 2 * end + 1):
            set_height(evaluator, state, one, proposed[0, state])
            set_height(evaluator, state, other, proposed[1, state])


@kernel(allocates=False)
def _try_change_kept(
    evaluator: MoveEvaluator, stack: int, port: int, shift_penalty: float, allowed: float, random: np.ndarray
) -> None:
    """Keep more or fewer of the containers that are in the same slots on arrival and on leaving."""
    kept = evaluator.heights[stack, 2 * port]
    height = below(random, kept + _count_alike(evaluator, port - 1, stack, kept, port, stack, kept) + 1)
    if (
        shift_penalty * (kept - height) + instability_delta(evaluator, 2 * port, stack, height, stack, kept)
        <= allowed
    ):
        set_height(evaluator, 2 * port, stack, height)


@kernel(allocates=False)
def _count_alike(
    evaluator: MoveEvaluator, port: int, stack: int, level: int, other_port: int, other: int, other_level: int
) -> int:
    """How many containers match, from a level up, in two stacks as they leave two ports."""
    most = min(
        evaluator.heights[stack, 2 * port + 1] - level,
        evaluator.heights[other, 2 * other_port + 1] - other_level,
    )
    for step in range(most):
        if (
            evaluator.cells[port, stack, level + step]
            != evaluator.cells[other_port, other, other_level + step]
        ):
            return step
    return most


@kernel(allocates=False)
def _swap_cells(cells: np.ndarray, port: int, one: int, one_level: int, other: int, other_level: int) -> None:
    """A block fits both where it is and where it goes, so neither reaches beyond the cells swapped."""
    for step in range(cells.shape[2] - max(one_level, other_level)):
        here, there = (port, one, one_level + step), (port, other, other_level + step)
        cells[here], cells[there] = cells[there], cells[here]
