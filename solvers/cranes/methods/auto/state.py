"""The current solution of the annealing, which moves change in place.

A move is a few *changes*, each of which gives one task a crane and a sweep. They are logged, so that a
rejected move is undone without copying the schedule. Each crane's workload and *span*, the range of tasks
in which its own lie, are kept up to date, so that its work and travel are known without timing any task.
"""

from typing import NamedTuple

import numpy as np

from solvers.cranes.arrays import Quay, Schedule, new_schedule
from solvers.cranes.methods.common.timetable import shortest_distance
from solvers.engines.kernel import kernel

# Beside the directions 0 (right) and 1 (left): cranes may turn back.
ANY_DIRECTION = 2
# The length of the log, which is fixed because these kernels allocate nothing.
_MOST_CHANGES = 64


class State(NamedTuple):
    schedule: Schedule
    span: np.ndarray  # for each crane, two tasks between which all its own lie
    untimed_work: np.ndarray  # scratch: each crane's work that is not yet timed
    finish: np.ndarray  # scratch: the least time at which each crane can still end
    changes: np.ndarray  # of the move on trial: a task, and its crane and sweep before
    random: np.ndarray


class Subproblem(NamedTuple):
    direction: int  # the one sweep that all tasks are in, or ANY_DIRECTION
    deadline: int
    time_weight: float  # the weight on a crane's finishing time, where its tardiness weighs 1


def initial_state(quay: Quay, random: np.ndarray) -> State:
    untimed_work, finish = np.zeros((2, len(quay.initial_bay)), np.int64)
    span, changes = np.zeros((len(quay.initial_bay), 2), np.int64), np.zeros((_MOST_CHANGES, 3), np.int64)
    return State(new_schedule(quay), span, untimed_work, finish, changes, random)


@kernel(inline=True)
def finish_without_waiting(quay: Quay, state: State, direction: int, crane: int) -> int:
    """When a crane would finish if it never waited."""
    if not state.schedule.workload[crane]:
        return 0
    tighten_span(state, crane)
    initial_bay = quay.initial_bay[crane]
    left, right = quay.bay[state.span[crane, 0]], quay.bay[state.span[crane, 1]]
    distance = shortest_distance(initial_bay, left, right)
    if direction != ANY_DIRECTION:
        distance = abs(initial_bay - (right if direction else left)) + right - left
    return quay.ready[crane] + state.schedule.workload[crane] + quay.travel * distance


@kernel(inline=True)
def tighten_span(state: State, crane: int) -> None:
    """Narrow the span of a crane that has work to its first and last task."""
    while state.schedule.crane[state.span[crane, 0]] != crane:
        state.span[crane, 0] += 1
    while state.schedule.crane[state.span[crane, 1]] != crane:
        state.span[crane, 1] -= 1


@kernel(inline=True)
def _assign(quay: Quay, state: State, task: int, crane: int, sweep: int) -> None:
    state.schedule.workload[state.schedule.crane[task]] -= quay.duration[task]
    state.schedule.workload[crane] += quay.duration[task]
    state.span[crane, 0] = min(state.span[crane, 0], task)
    state.span[crane, 1] = max(state.span[crane, 1], task)
    state.schedule.crane[task], state.schedule.sweep[task] = crane, sweep


@kernel(inline=True)
def change_task(quay: Quay, state: State, count: int, task: int, crane: int, sweep: int) -> int:
    """Make one more change and return their count. A full log leaves the task as it is."""
    if count == _MOST_CHANGES:
        return count
    state.changes[count, 0] = task
    state.changes[count, 1], state.changes[count, 2] = state.schedule.crane[task], state.schedule.sweep[task]
    _assign(quay, state, task, crane, sweep)
    return count + 1


@kernel(inline=True)
def is_changed(state: State, count: int, task: int) -> bool:
    for index in range(count):  # noqa: SIM110
        if state.changes[index, 0] == task:
            return True
    return False


@kernel(inline=True)
def undo(quay: Quay, state: State, count: int) -> None:
    for index in range(count - 1, -1, -1):
        _assign(quay, state, state.changes[index, 0], state.changes[index, 1], state.changes[index, 2])
