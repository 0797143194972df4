"""The four dispatch rules: each crane gets a block of neighbouring bays, and all sweep the same way."""

from solvers.cranes.arrays import Quay, Schedule, new_schedule
from solvers.cranes.methods.common.timetable import timetable
from solvers.engines.kernel import kernel

RULES = 4  # two kinds of block, times two directions


@kernel(allocates=False)
def follow_rule(quay: Quay, rule: int, schedule: Schedule) -> int:
    """Schedule by a rule, and return the makespan.

    Rules 1 and 2 make equal blocks of bays, 3 and 4 blocks of equal work. Odd rules sweep left to right.
    """
    if rule <= 2:
        _equal_bays(quay, schedule)
    else:
        _equal_work(quay, schedule)
    for task in range(len(schedule.sweep)):
        schedule.sweep[task] = (rule - 1) % 2
    return timetable(quay, schedule)


def best_rule(quay: Quay) -> Schedule:
    schedules = [new_schedule(quay) for _ in range(RULES)]
    makespans = [follow_rule(quay, rule, schedule) for rule, schedule in enumerate(schedules, start=1)]
    return schedules[makespans.index(min(makespans))]


@kernel(allocates=False)
def _equal_bays(quay: Quay, schedule: Schedule) -> None:
    """The bays from the first with work to the last are cut into a block for each crane."""
    first = last = 0
    for task in range(len(quay.bay)):
        if quay.duration[task]:
            first, last = first or quay.bay[task], quay.bay[task]
    for task in range(len(quay.bay)):
        middle = 2 * (quay.bay[task] - first) + 1 if quay.duration[task] else 0
        schedule.crane[task] = middle * len(quay.initial_bay) // (2 * (last - first + 1))


@kernel(allocates=False)
def _equal_work(quay: Quay, schedule: Schedule) -> None:
    """Laid end to end, the work is cut into equal shares. A bay goes to the share that holds its middle."""
    total = done = first = 0
    for duration in quay.duration:
        total += duration
    while first < len(quay.bay):
        beyond, work = first, 0
        while beyond < len(quay.bay) and quay.bay[beyond] == quay.bay[first]:
            work += quay.duration[beyond]
            beyond += 1
        for task in range(first, beyond):
            schedule.crane[task] = (2 * done + work) * len(quay.initial_bay) // (2 * total) if work else 0
        done, first = done + work, beyond
