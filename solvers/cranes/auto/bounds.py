"""Lower bounds on the makespan. Each holds for every plan, whichever way its cranes move."""

from bisect import bisect_left

import numpy as np

from solvers.cranes.arrays import Quay, first_moves
from solvers.cranes.timetable import shortest_walk
from solvers.engines.kernel import kernel


def lower_bound(quay: Quay, upper: int) -> int:
    """The best of the bounds below, given the makespan of some plan."""
    if not quay.duration.any():
        return 0
    arrivals = first_moves(quay)
    heads = _heads(quay, arrivals.min(axis=1))
    lower = max(int((heads + quay.duration).max()), _crowded_bays(quay, heads))
    available, work = arrivals.min(axis=0), quay.duration.sum()
    earliest_ready = int(quay.ready.min())

    def enough(makespan: int) -> bool:
        in_all = np.maximum(0, makespan - available).sum() >= work
        return bool(in_all) and _split_work_fits(quay, makespan - earliest_ready)

    return lower + bisect_left(range(lower, upper), True, key=enough)


@kernel(allocates=False)
def _heads(quay: Quay, heads: np.ndarray) -> np.ndarray:
    """Raise each task's earliest start past its predecessors."""
    for pair in range(len(quay.pairs)):
        first, second = quay.pairs[pair, 0], quay.pairs[pair, 1]
        heads[second] = max(heads[second], heads[first] + quay.duration[first])
    return heads


@kernel(allocates=False)
def _crowded_bays(quay: Quay, heads: np.ndarray) -> int:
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
def _split_work_fits(quay: Quay, time: int) -> bool:
    """Whether the cranes, all ready at once, finish in `time` if tasks may be split and nobody waits.

    Where two paths cross the cranes could trade the rest of them, so each crane may be taken to do one
    stretch of the ship, in the cranes' order, and does best to take as much as it can.
    """
    task, left = 0, quay.duration[0]
    for home in quay.home:
        first_bay, load = quay.bay[task], 0
        while True:
            room = time - load - quay.travel * shortest_walk(home, first_bay, quay.bay[task])
            if room < left:
                left -= max(0, room)
                break
            load, task = load + left, task + 1
            if task == len(quay.bay):
                return True
            left = quay.duration[task]
    return False
