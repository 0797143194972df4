"""From a crane and a sweep for each task to the earliest times that keep every rule.

A crane's *lane position* is its bay less the room that the cranes on its left need. In those terms two
cranes are in each other's way exactly when the left one's position is the greater.
"""

from solvers.cranes.arrays import Quay, Schedule
from solvers.engines.kernel import kernel


@kernel(allocates=False)
def timetable(quay: Quay, schedule: Schedule) -> int:
    """Time every task, and return the makespan."""
    sort_tasks(quay, schedule)
    return time_in_order(quay, schedule)


@kernel(allocates=False)
def time_in_order(quay: Quay, schedule: Schedule) -> int:
    """Time the tasks in `schedule.order`, which must keep the precedence, and return the makespan."""
    clear_cranes(schedule)
    makespan = 0
    for task in schedule.order:
        schedule.end[task] = 0
        if quay.duration[task]:
            makespan = max(makespan, place(quay, schedule, task))
    return makespan


@kernel(allocates=False)
def sort_tasks(quay: Quay, schedule: Schedule) -> None:
    """Order the tasks sweep by sweep along the rail, each after its predecessors.

    Within a sweep this gives way to the crane in front, as a unidirectional schedule must.
    """
    key, order = schedule.key, schedule.order
    for task in range(len(key)):
        position = quay.bay[task] - quay.spacing * schedule.crane[task]
        along = -position if schedule.sweep[task] & 1 else position
        # The limits of an instance keep a task within 20 bits, and a position within the 24 above them.
        key[task] = (schedule.sweep[task] << 44) + (along << 20) + task
    for pair in range(len(quay.pairs)):
        first, second = quay.pairs[pair, 0], quay.pairs[pair, 1]
        key[second] = max(key[second], key[first] + 1)
    # The last order is nearly right or nearly backwards, which suits an insertion sort.
    if len(order) and key[order[0]] > key[order[-1]]:
        for index in range(len(order) // 2):
            order[index], order[-1 - index] = order[-1 - index], order[index]
    for index in range(1, len(order)):
        task, slot = order[index], index
        while slot and key[order[slot - 1]] > key[task]:
            order[slot] = order[slot - 1]
            slot -= 1
        order[slot] = task


@kernel(inline=True)
def clear_cranes(schedule: Schedule) -> None:
    for crane in range(len(schedule.latest)):
        schedule.latest[crane] = -1


@kernel(inline=True)
def place(quay: Quay, schedule: Schedule, task: int) -> int:
    """Put a task after all those placed so far that it cannot overlap, and return its end."""
    crane = schedule.crane[task]
    schedule.end[task] = earliest_start(quay, schedule, task) + quay.duration[task]
    schedule.previous[task] = schedule.latest[crane]
    schedule.latest[crane] = task
    return schedule.end[task]


@kernel(inline=True)
def earliest_start(quay: Quay, schedule: Schedule, task: int) -> int:
    crane, bay = schedule.crane[task], quay.bay[task]
    last = schedule.latest[crane]
    if last < 0:
        start = quay.ready[crane] + quay.travel * abs(bay - quay.initial_bay[crane])
    else:
        start = schedule.end[last] + quay.travel * abs(bay - quay.bay[last])
    for pair in range(quay.pairs_into[task, 0], quay.pairs_into[task, 1]):
        start = max(start, schedule.end[quay.pairs[pair, 0]])
    for other in range(len(schedule.latest)):
        blocker = schedule.latest[other] if other != crane else -1
        side = 1 if other > crane else -1
        # A crane's earlier tasks clear the way no later than its later ones, so the scan can stop early.
        while blocker >= 0:
            overlap = side * (bay - quay.bay[blocker] + quay.spacing * (other - crane))
            clear = schedule.end[blocker] + overlap * quay.travel
            if clear <= start:
                break
            if overlap > 0:
                start = clear
                break
            blocker = schedule.previous[blocker]
    return start


@kernel(inline=True)
def shortest_distance(initial_bay: int, left: int, right: int) -> int:
    """The bays that a crane travels from `initial_bay` to visit both `left` and `right`."""
    return min(abs(initial_bay - left), abs(initial_bay - right)) + right - left


@kernel(allocates=False)
def copy_plan(source: Schedule, target: Schedule) -> None:
    for task in range(len(source.crane)):
        target.crane[task], target.sweep[task] = source.crane[task], source.sweep[task]
        target.end[task] = source.end[task]


@kernel(inline=True)
def count_workloads(quay: Quay, schedule: Schedule) -> None:
    for crane in range(len(quay.initial_bay)):
        schedule.workload[crane] = 0
    for task in range(len(quay.bay)):
        schedule.workload[schedule.crane[task]] += quay.duration[task]
