"""The neighbourhood of the annealing.

Cranes cannot cross, so good moves pass tasks between neighbours. There are three kinds.

- An *exchange* transfers a few tasks each way near the border between two cranes.
- An *ejection chain* may follow it: the crane transfers the task that best fits the deadline to the next
  crane, which does the same, so that surplus work travels along the ship in one move.
- A *change of sweep* lets a crane do a stretch of its tasks on another pass, and so turn back.
"""

from typing import cast

import numpy as np

from solvers.cranes.arrays import Quay
from solvers.cranes.methods.auto.state import (
    ANY_DIRECTION,
    State,
    Subproblem,
    change_task,
    finish_without_waiting,
    is_changed,
    tighten_span,
)
from solvers.engines.kernel import kernel
from solvers.engines.randomness import below, uniform

# Right, left, right, left: a crane may start either way and still turn back twice.
_SWEEPS = 4
# For a plain 0, numba would compile each callee a second time.
_NO_CHANGES = cast(int, np.int64(0))
# How many tasks deep into a crane's span an exchange may go. Deeper ones make the cranes wait for each other.
_EXCHANGE_DEPTH = 6
# Two tasks each way give many more differences of workload than one swap.
_MOST_EXCHANGED = 4
# That an exchange ends after each task, so that small exchanges are the most common.
_STOP_CHANCE = 0.5
# That a best-fit transfer follows. A random exchange alone seldom leaves a crane near the deadline.
_FIT_CHANCE = 0.6
# That the ejection chain goes on to the next crane, so that short chains are the most common.
_CHAIN_CHANCE = 0.5
# Turning back adds travel and seldom pays, so few moves try it.
_SWEEP_CHANGE_CHANCE = 0.03
# That a transferred task takes a random sweep, and not its neighbour's, so that a transfer can add a turn.
_RANDOM_SWEEP_CHANCE = 0.15


@kernel(inline=True)
def propose(quay: Quay, state: State, subproblem: Subproblem) -> int:
    """Make a move, and return its number of changes."""
    cranes = len(quay.initial_bay)
    if subproblem.direction == ANY_DIRECTION and (
        cranes == 1 or uniform(state.random) < _SWEEP_CHANGE_CHANCE
    ):
        return _change_sweep(quay, state)
    if cranes == 1:
        return 0
    pick = below(state.random, 2 * (cranes - 1))
    giver, step = pick // 2 + pick % 2, 1 - 2 * (pick % 2)
    count = _exchange(quay, state, subproblem, giver, giver + step)
    while uniform(state.random) < _FIT_CHANCE:
        count = _transfer_best_fit(quay, state, subproblem, count, giver, giver + step)
        giver += step
        if not 0 <= giver + step < cranes or uniform(state.random) >= _CHAIN_CHANCE:
            break
    return count


@kernel(inline=True)
def _exchange(quay: Quay, state: State, subproblem: Subproblem, giver: int, taker: int) -> int:
    """Transfer a few tasks near the border, each from the crane that has so far given less."""
    random, count, given = state.random, _NO_CHANGES, 0
    for _ in range(_MOST_EXCHANGED):
        source, target = (giver, taker) if given <= 0 else (taker, giver)
        if not state.schedule.workload[source]:
            break
        tighten_span(state, source)
        depth = int(uniform(random) ** 2 * _EXCHANGE_DEPTH)
        inward = 1 if target < source else -1
        task, other = -1, state.span[source, 0 if inward > 0 else 1]
        while depth >= 0 and state.span[source, 0] <= other <= state.span[source, 1]:
            if state.schedule.crane[other] == source and not is_changed(state, count, other):
                task, depth = other, depth - 1
            other += inward
        if task < 0:
            break
        count = _transfer(quay, state, subproblem, count, task, target)
        given += quay.duration[task] if source == giver else -quay.duration[task]
        if uniform(random) < _STOP_CHANCE:
            break
    return count


@kernel(inline=True)
def _transfer_best_fit(
    quay: Quay, state: State, subproblem: Subproblem, count: int, crane: int, neighbour: int
) -> int:
    """Transfer the one task between the two that brings `crane` nearest to finishing at the deadline."""
    lateness = finish_without_waiting(quay, state, subproblem.direction, crane) - subproblem.deadline
    source, target = (crane, neighbour) if lateness > 0 else (neighbour, crane)
    left = right = quay.initial_bay[target]
    if state.schedule.workload[target]:
        tighten_span(state, target)
        left = min(left, quay.bay[state.span[target, 0]])
        right = max(right, quay.bay[state.span[target, 1]])
    chosen, least = -1, _deviation(lateness)
    for task in range(state.span[source, 0], state.span[source, 1] + 1):
        if state.schedule.crane[task] == source:
            detour = quay.travel * max(0, left - quay.bay[task], quay.bay[task] - right)
            after = (
                lateness - quay.duration[task] if lateness > 0 else lateness + quay.duration[task] + detour
            )
            if _deviation(after) + detour < least and not is_changed(state, count, task):
                chosen, least = task, _deviation(after) + detour
    return count if chosen < 0 else _transfer(quay, state, subproblem, count, chosen, target)


@kernel(inline=True)
def _deviation(lateness: int) -> int:
    """How far a crane ends from the deadline. Late counts double, since only that is tardiness."""
    return 2 * lateness if lateness > 0 else -lateness


@kernel(allocates=False)
def _transfer(quay: Quay, state: State, subproblem: Subproblem, count: int, task: int, target: int) -> int:
    """Give a task to another crane, mostly in the sweep of that crane's nearest task."""
    sweep = state.schedule.sweep[task]
    if subproblem.direction == ANY_DIRECTION and state.schedule.workload[target]:
        tighten_span(state, target)
        sweep = state.schedule.sweep[state.span[target, 1 if target < state.schedule.crane[task] else 0]]
        if uniform(state.random) < _RANDOM_SWEEP_CHANCE:
            sweep = below(state.random, _SWEEPS)
    return change_task(quay, state, count, task, target, sweep)


@kernel(allocates=False)
def _change_sweep(quay: Quay, state: State) -> int:
    """Move a stretch of one crane's tasks to another sweep."""
    schedule, random = state.schedule, state.random
    first = last = below(random, len(quay.bay))
    crane, sweep, kind = schedule.crane[first], below(random, _SWEEPS), below(random, 6)
    # The stretch runs to the crane's left end (0), right end (1), both (2), or a few tasks on (3).
    if kind == 0 or kind == 2:
        first = state.span[crane, 0]
    if kind == 1 or kind == 2:
        last = state.span[crane, 1]
    if kind == 3:
        last = min(last + 1 + below(random, 3), len(quay.bay) - 1)
    count = _NO_CHANGES
    for task in range(first, last + 1):
        if schedule.crane[task] == crane:
            count = change_task(quay, state, count, task, crane, sweep)
    return count
