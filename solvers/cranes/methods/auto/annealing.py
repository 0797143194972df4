"""Simulated annealing over each task's crane and sweep, towards a deadline.

The makespan alone gives no credit for relieving any crane but the last. So the cost is the cranes' total
*tardiness*: how far they finish past the deadline, added up. Most moves fail on the cranes' work and travel
alone, and only the others are timed in full.
"""

import numpy as np

from solvers.cranes.arrays import Quay, Schedule
from solvers.cranes.methods.auto.moves import propose
from solvers.cranes.methods.auto.state import State, Subproblem, finish_without_waiting, undo
from solvers.cranes.methods.common.timetable import (
    clear_cranes,
    copy_plan,
    count_workloads,
    place,
    sort_tasks,
)
from solvers.engines.annealing import tolerance
from solvers.engines.kernel import kernel

# Timing this many tasks against one crane each counts as one move, so that slices take similar times.
_TIMINGS_PER_MOVE = 32


@kernel(allocates=False)
def anneal(
    quay: Quay, state: State, subproblem: Subproblem, temperature: float, effort: int, incumbent: Schedule
) -> bool:
    """Try moves until `effort` is spent, or return True once `incumbent` gets a plan within the deadline."""
    count_workloads(quay, state.schedule)
    for crane in range(len(quay.initial_bay)):
        state.span[crane, 0], state.span[crane, 1] = 0, len(quay.bay) - 1
    cost = _timed_cost(quay, state, subproblem, np.inf)
    timing_effort = 1 + len(quay.bay) * len(quay.initial_bay) // _TIMINGS_PER_MOVE
    while effort > 0:
        effort -= 1
        count = propose(quay, state, subproblem)
        allowed = cost + tolerance(state.random, temperature)
        if count and _cost_without_waiting(quay, state, subproblem) <= allowed:
            effort -= timing_effort
            trial = _timed_cost(quay, state, subproblem, allowed)
            if trial <= allowed:
                cost = trial
                if _makespan(state) <= subproblem.deadline:
                    copy_plan(state.schedule, incumbent)
                    return True
                continue
        undo(quay, state, count)
    return False


@kernel(inline=True)
def _makespan(state: State) -> int:
    makespan = 0
    for finish in state.finish:
        makespan = max(makespan, finish)
    return makespan


@kernel(inline=True)
def _crane_cost(finish: int, subproblem: Subproblem) -> float:
    """The crane's tardiness, plus a weight on all its time, which keeps slack for later moves."""
    return max(0, finish - subproblem.deadline) + subproblem.time_weight * finish


@kernel(inline=True)
def _cost_without_waiting(quay: Quay, state: State, subproblem: Subproblem) -> float:
    """The cost if no crane waited, which rejects most moves before they are timed.

    Waiting only delays a crane, so this is a lower bound, unless a precedence turns a crane back in a
    unidirectional round. A good move may then be lost, and no proof rests on it.
    """
    cost = 0.0
    for crane in range(len(quay.initial_bay)):
        cost += _crane_cost(finish_without_waiting(quay, state, subproblem.direction, crane), subproblem)
    return cost


@kernel(allocates=False)
def _timed_cost(quay: Quay, state: State, subproblem: Subproblem, allowed: float) -> float:
    """Time the tasks and return the cost, or some cost above `allowed` as soon as that is certain.

    A crane's finish is its last end plus its untimed work. That never falls, so neither does the cost.
    """
    schedule, cost = state.schedule, 0.0
    sort_tasks(quay, schedule)
    clear_cranes(schedule)
    for crane in range(len(quay.initial_bay)):
        state.untimed_work[crane] = state.finish[crane] = state.schedule.workload[crane]
        cost += _crane_cost(state.finish[crane], subproblem)
    for task in schedule.order:
        crane = schedule.crane[task]
        state.untimed_work[crane] -= quay.duration[task]
        finish = place(quay, schedule, task) + state.untimed_work[crane]
        cost += _crane_cost(finish, subproblem) - _crane_cost(state.finish[crane], subproblem)
        state.finish[crane] = finish
        if cost > allowed:
            break
    return cost
