"""Lower bounds on the makespan, each from a relaxation. They hold whichever way the cranes move.

A task's *head* is the earliest time at which it can start. The relaxations keep only the precedence, only
the tasks within one safety margin, or only the cranes' work and travel, with preemption allowed.
"""

from bisect import bisect_left

import numpy as np

from solvers.cranes.arrays import Quay, first_moves
from solvers.cranes.methods.common.timetable import shortest_distance
from solvers.engines.kernel import kernel


def lower_bound(quay: Quay, upper: int) -> int:
    """The best of the bounds below, given the makespan of some plan."""
    if not quay.duration.any():
        return 0
    arrivals = first_moves(quay)
    heads = _heads(quay, arrivals.min(axis=1))
    # No task starts before its head, so no plan ends before a head plus that task's duration.
    lower = max(int((heads + quay.duration).max()), _clique_bound(quay, heads))
    available, work = arrivals.min(axis=0), quay.duration.sum()
    earliest_ready = int(quay.ready.min())

    def relaxations_fit(makespan: int) -> bool:
        # A crane does no work before it can reach its nearest task, and all the work must be done.
        work_fits = np.maximum(0, makespan - available).sum() >= work
        return bool(work_fits) and _preemptive_fits(quay, makespan - earliest_ready)

    # Both tests pass for the makespan of any plan and for all later times, so bisection finds a bound.
    return lower + bisect_left(range(lower, upper), True, key=relaxations_fit)


@kernel(allocates=False)
def _heads(quay: Quay, heads: np.ndarray) -> np.ndarray:
    """Raise each task's earliest start past its predecessors."""
    for pair in range(len(quay.pairs)):
        first, second = quay.pairs[pair, 0], quay.pairs[pair, 1]
        heads[second] = max(heads[second], heads[first] + quay.duration[first])
    return heads


@kernel(allocates=False)
def _clique_bound(quay: Quay, heads: np.ndarray) -> int:
    """Tasks within a safety margin of each other run one at a time, with a move between two bays."""
    bound = 0
    for first in range(len(quay.bay)):
        if first and quay.bay[first] == quay.bay[first - 1]:
            continue
        head, busy, task = heads[first], 0, first
        while task < len(quay.bay) and quay.bay[task] < quay.bay[first] + quay.spacing:
            moves = task > first and quay.bay[task] > quay.bay[task - 1]
            head, busy = min(head, heads[task]), busy + quay.duration[task] + moves * quay.travel
            bound = max(bound, head + busy)
            task += 1
    return bound


@kernel(allocates=False)
def _preemptive_fits(quay: Quay, time: int) -> bool:
    """Whether the cranes, all ready at once, finish in `time` if tasks may be split and nobody waits.

    Where two paths cross the cranes could trade the rest of them, so each crane may be taken to do one
    stretch of the ship, in the cranes' order, and does best to take as much as it can.
    """
    task, remaining = 0, quay.duration[0]
    for initial_bay in quay.initial_bay:
        first_bay, workload = quay.bay[task], 0
        while True:
            slack = time - workload - quay.travel * shortest_distance(initial_bay, first_bay, quay.bay[task])
            if slack < remaining:
                remaining -= max(0, slack)
                break
            workload, task = workload + remaining, task + 1
            if task == len(quay.bay):
                return True
            remaining = quay.duration[task]
    return False
