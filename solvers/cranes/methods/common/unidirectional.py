"""A good unidirectional schedule in microseconds: blocks of tasks, then a local search.

A schedule is *unidirectional* when all cranes move along the ship the same way (Bierwirth and Meisel 2009).
The assignment of tasks to cranes then fixes every time. Bisection finds the blocks of neighbouring tasks
that would end soonest if no crane waited, and a descent exchanges tasks between neighbouring cranes.
"""

import numpy as np

from solvers.cranes.arrays import Quay, Schedule
from solvers.cranes.methods.common.timetable import copy_plan, count_workloads, timetable
from solvers.engines.kernel import kernel

# In tasks timed, times cranes. Compiled code has no clock, so a descent must end within milliseconds.
_MOST_EFFORT = 400_000
# A task is swapped only within this many tasks along the ship, since a distant one adds travel.
_SWAP_WINDOW = 8


@kernel(allocates=False)
def unidirectional_heuristic(quay: Quay, best: Schedule, trial: Schedule) -> int:
    """Leave the better of the two directions' plans in `best`, and return its makespan."""
    makespan = 0
    for direction in range(2):
        found = unidirectional_schedule(quay, trial, direction)
        if not direction or found < makespan:
            makespan = found
            copy_plan(trial, best)
    return makespan


@kernel(allocates=False)
def unidirectional_schedule(quay: Quay, schedule: Schedule, direction: int) -> int:
    """Plan with all cranes going right (direction 0) or left (1), and return the makespan."""
    total = longest = 0
    for task in range(len(quay.bay)):
        schedule.sweep[task] = direction
        total, longest = total + quay.duration[task], max(longest, quay.duration[task])
    # No plan is shorter than its longest task, or than an equal share of the work.
    low = max(longest, total // len(quay.initial_bay))
    high = low + 1
    while not _blocks_fit(quay, schedule, direction, high):
        low, high = high + 1, high + 4 * (high - low + 1)
    while low < high:
        middle = (low + high) // 2
        low, high = (low, middle) if _blocks_fit(quay, schedule, direction, middle) else (middle + 1, high)
    _blocks_fit(quay, schedule, direction, high)
    return _descend(quay, schedule)


@kernel(allocates=False)
def _blocks_fit(quay: Quay, schedule: Schedule, direction: int, limit: int) -> bool:
    """From the left, give each crane the tasks that it could do by `limit` if it never waited."""
    crane = workload = left = 0
    for task in range(len(quay.bay)):
        while quay.duration[task]:
            right = quay.bay[task]
            left = left if workload else right
            distance = abs(quay.initial_bay[crane] - (right if direction else left)) + right - left
            if quay.ready[crane] + workload + quay.duration[task] + quay.travel * distance <= limit:
                break
            crane, workload = crane + 1, 0
            if crane == len(quay.initial_bay):
                return False
        schedule.crane[task] = crane
        workload += quay.duration[task]
    return True


@kernel(allocates=False)
def _descend(quay: Quay, schedule: Schedule) -> int:
    """Swap two tasks of neighbouring cranes, or transfer one, for as long as that shortens the plan."""
    tasks, workload = len(quay.bay), schedule.workload
    count_workloads(quay, schedule)
    makespan, before, timings = timetable(quay, schedule), np.inf, _MOST_EFFORT // (tasks * len(workload) + 1)
    while makespan < before:
        before = makespan
        for task in range(tasks):
            for partner in range(task, min(tasks, task + _SWAP_WINDOW)):
                for step in (-1, 1):
                    giver = schedule.crane[task]
                    taker = giver + step
                    if not quay.duration[task] or not 0 <= taker < len(workload):
                        continue
                    if partner != task and (schedule.crane[partner] != taker or not quay.duration[partner]):
                        continue
                    given = quay.duration[task] - (quay.duration[partner] if partner != task else 0)
                    # A crane cannot finish before its workload is done, so such a move cannot improve.
                    if max(workload[taker] + given, workload[giver] - given) >= makespan or not timings:
                        continue
                    timings -= 1
                    schedule.crane[partner], schedule.crane[task] = giver, taker
                    trial = timetable(quay, schedule)
                    if trial < makespan:
                        makespan, workload[giver], workload[taker] = (
                            trial,
                            workload[giver] - given,
                            workload[taker] + given,
                        )
                    else:
                        schedule.crane[partner], schedule.crane[task] = taker, giver
    return timetable(quay, schedule)
