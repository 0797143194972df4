"""A good one-way plan in microseconds: the best blocks of tasks, then trades between neighbouring cranes."""

import numpy as np

from solvers.cranes.arrays import Quay, Schedule
from solvers.cranes.timetable import copy_plan, count_loads, timetable
from solvers.engines.kernel import kernel

_MOST_EFFORT = 400_000  # in tasks timed, times cranes
_PARTNERS = 8


@kernel(allocates=False)
def quick_sweep(quay: Quay, best: Schedule, trial: Schedule) -> int:
    """Leave the better of the two directions' plans in `best`, and return its makespan."""
    makespan = 0
    for way in range(2):
        found = sweep(quay, trial, way)
        if not way or found < makespan:
            makespan = found
            copy_plan(trial, best)
    return makespan


@kernel(allocates=False)
def sweep(quay: Quay, schedule: Schedule, way: int) -> int:
    """Plan with all cranes going right (way 0) or left (way 1), and return the makespan."""
    total = longest = 0
    for task in range(len(quay.bay)):
        schedule.leg[task] = way
        total, longest = total + quay.duration[task], max(longest, quay.duration[task])
    low = max(longest, total // len(quay.home))
    high = low + 1
    while not _blocks_fit(quay, schedule, way, high):
        low, high = high + 1, high + 4 * (high - low + 1)
    while low < high:
        middle = (low + high) // 2
        low, high = (low, middle) if _blocks_fit(quay, schedule, way, middle) else (middle + 1, high)
    _blocks_fit(quay, schedule, way, high)
    return _descend(quay, schedule)


@kernel(allocates=False)
def _blocks_fit(quay: Quay, schedule: Schedule, way: int, limit: int) -> bool:
    """From the left, give each crane the tasks that it could do by `limit` if it never waited."""
    crane = load = left = 0
    for task in range(len(quay.bay)):
        while quay.duration[task]:
            right = quay.bay[task]
            left = left if load else right
            walk = abs(quay.home[crane] - (right if way else left)) + right - left
            if quay.ready[crane] + load + quay.duration[task] + quay.travel * walk <= limit:
                break
            crane, load = crane + 1, 0
            if crane == len(quay.home):
                return False
        schedule.crane[task] = crane
        load += quay.duration[task]
    return True


@kernel(allocates=False)
def _descend(quay: Quay, schedule: Schedule) -> int:
    """Swap two tasks of neighbouring cranes, or hand one over, for as long as that shortens the plan."""
    tasks, load = len(quay.bay), schedule.load
    count_loads(quay, schedule)
    makespan, before, timings = timetable(quay, schedule), np.inf, _MOST_EFFORT // (tasks * len(load) + 1)
    while makespan < before:
        before = makespan
        for task in range(tasks):
            for partner in range(task, min(tasks, task + _PARTNERS)):
                for step in (-1, 1):
                    giver = schedule.crane[task]
                    taker = giver + step
                    if not quay.duration[task] or not 0 <= taker < len(load):
                        continue
                    if partner != task and (schedule.crane[partner] != taker or not quay.duration[partner]):
                        continue
                    given = quay.duration[task] - (quay.duration[partner] if partner != task else 0)
                    if max(load[taker] + given, load[giver] - given) >= makespan or not timings:
                        continue
                    timings -= 1
                    schedule.crane[partner], schedule.crane[task] = giver, taker
                    trial = timetable(quay, schedule)
                    if trial < makespan:
                        makespan, load[giver], load[taker] = trial, load[giver] - given, load[taker] + given
                    else:
                        schedule.crane[partner], schedule.crane[task] = taker, giver
    return timetable(quay, schedule)
