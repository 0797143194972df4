"""Depth-first branch and bound for a plan that ends by a deadline, whichever way its cranes move.

The first levels of the tree give each task a crane, from left to right. The others put the tasks in order
of their starts, each as early as the rules allow. Starting a task earlier never lengthens a plan, so these
*semi-active* schedules include an optimal one, and an exhausted tree proves that no plan meets the deadline.
The path is kept in arrays, so the search can pause and go on.
"""

from typing import NamedTuple

import numpy as np

from solvers.cranes.arrays import Quay, Schedule, new_schedule
from solvers.cranes.methods.common.timetable import clear_cranes, earliest_start, place, shortest_distance
from solvers.engines.kernel import kernel

# The outcomes of `explore`.
FOUND = 0
PAUSED = 1
NO_PLAN = 2


class Tree(NamedTuple):
    """`schedule.workload` is the work that each crane has been given and that is not yet timed."""

    schedule: Schedule
    deadline: int
    depth: np.ndarray  # one number: the level that is open
    choice: np.ndarray  # at each level, the crane or the task last tried
    first_bay: np.ndarray  # of each crane
    head: np.ndarray  # scratch: the earliest start of each task


def new_tree(quay: Quay, deadline: int) -> Tree:
    tasks, cranes = len(quay.bay), len(quay.initial_bay)
    depth, first_bay, head = (np.zeros(size, np.int64) for size in (1, cranes, tasks))
    tree = Tree(new_schedule(quay), deadline, depth, np.full(2 * tasks + 1, -1), first_bay, head)
    clear_cranes(tree.schedule)
    return tree


@kernel(allocates=False)
def explore(quay: Quay, tree: Tree, effort: int) -> int:
    """Search until `effort` is spent. A plan that is FOUND is in `tree.schedule`."""
    tasks, depth = len(quay.bay), tree.depth[0]
    while 0 <= depth < 2 * tasks and effort > 0:
        tree.choice[depth] += 1
        choice = tree.choice[depth]
        effort -= 1
        if choice == (len(quay.initial_bay) if depth < tasks else tasks):
            tree.choice[depth] = -1
            depth -= 1
            if depth >= 0:
                _backtrack(quay, tree, depth)
            continue
        if depth < tasks:
            promising = _assign(quay, tree, depth, choice)
        elif _can_be_next(quay, tree, depth, choice):
            effort -= tasks
            place(quay, tree.schedule, choice)
            tree.schedule.workload[tree.schedule.crane[choice]] -= quay.duration[choice]
            promising = tree.schedule.end[choice] <= tree.deadline and _rest_fits(quay, tree, choice)
        else:
            continue
        if promising:
            depth += 1
        else:
            _backtrack(quay, tree, depth)
    tree.depth[0] = depth
    return NO_PLAN if depth < 0 else FOUND if depth == 2 * tasks else PAUSED


@kernel(inline=True)
def _backtrack(quay: Quay, tree: Tree, depth: int) -> None:
    schedule = tree.schedule
    if depth < len(quay.bay):
        schedule.workload[schedule.crane[depth]] -= quay.duration[depth]
    else:
        task = tree.choice[depth]
        schedule.workload[schedule.crane[task]] += quay.duration[task]
        schedule.latest[schedule.crane[task]] = schedule.previous[task]
        schedule.end[task] = 0


@kernel(inline=True)
def _assign(quay: Quay, tree: Tree, task: int, crane: int) -> bool:
    """Give a task to a crane, and say whether the cranes still have time for all the work."""
    schedule = tree.schedule
    if not schedule.workload[crane]:
        tree.first_bay[crane] = quay.bay[task]
    schedule.crane[task] = crane
    schedule.workload[crane] += quay.duration[task]
    if _slack(quay, tree, crane, quay.bay[task]) < 0:
        return False
    if task + 1 == len(quay.bay):
        return True
    # The tasks that are left lie in the next bay or further right, so they must fit in the cranes' slack
    # at that bay. Whoever does the last task must also get there, which takes `least_extra` or more of it.
    surplus, least_extra = 0, np.inf
    for other in range(len(quay.initial_bay)):
        slack = _slack(quay, tree, other, quay.bay[task + 1])
        surplus += max(0, slack)
        at_the_end = _slack(quay, tree, other, quay.bay[-1])
        if at_the_end >= quay.duration[-1]:
            least_extra = min(least_extra, slack - at_the_end)
    for later in range(task + 1, len(quay.bay)):
        surplus -= quay.duration[later]
    return surplus >= least_extra


@kernel(inline=True)
def _slack(quay: Quay, tree: Tree, crane: int, bay: int) -> int:
    """The time that a crane has to spare at most, if it works in `bay` or further right.

    It counts only the crane's work and its shortest travel, to which waiting can only add.
    """
    initial_bay, workload = quay.initial_bay[crane], tree.schedule.workload[crane]
    distance = (
        shortest_distance(initial_bay, tree.first_bay[crane], bay) if workload else max(0, bay - initial_bay)
    )
    return tree.deadline - quay.ready[crane] - workload - quay.travel * distance


@kernel(inline=True)
def _can_be_next(quay: Quay, tree: Tree, depth: int, task: int) -> bool:
    """Each plan is met once: with its tasks in order of their starts, and of their numbers in a tie."""
    schedule = tree.schedule
    if schedule.end[task]:
        return False
    for pair in range(quay.pairs_into[task, 0], quay.pairs_into[task, 1]):
        if not schedule.end[quay.pairs[pair, 0]]:
            return False
    if depth == len(quay.bay):
        return True
    last = tree.choice[depth - 1]
    lead = earliest_start(quay, schedule, task) - (schedule.end[last] - quay.duration[last])
    return lead > 0 or (lead == 0 and task > last)


@kernel(allocates=False)
def _rest_fits(quay: Quay, tree: Tree, last: int) -> bool:
    """Whether each crane, and each clique of tasks, can do what is left after `last` starts.

    Tasks are placed in order of their starts, so none of the rest starts before `last`, and placing more of
    them only delays the others. Tasks within a safety margin run one at a time, from their least head on.
    """
    schedule = tree.schedule
    now = schedule.end[last] - quay.duration[last]
    for task in range(len(quay.bay)):
        if not schedule.end[task]:
            tree.head[task] = max(now, earliest_start(quay, schedule, task))
    for crane in range(len(quay.initial_bay)):
        if schedule.workload[crane] and not _crane_finishes(quay, tree, crane):
            return False
    for first in range(len(quay.bay)):
        start, work, task = tree.deadline, 0, first
        while task < len(quay.bay) and quay.bay[task] < quay.bay[first] + quay.spacing:
            if not schedule.end[task]:
                start, work = min(start, tree.head[task]), work + quay.duration[task]
            task += 1
        if start + work > tree.deadline:
            return False
    return True


@kernel(inline=True)
def _crane_finishes(quay: Quay, tree: Tree, crane: int) -> bool:
    """Whether some task can be the crane's next: from its head on come all the work and the travel left."""
    schedule = tree.schedule
    left = right = 0
    for task in range(len(quay.bay)):
        if schedule.crane[task] == crane and not schedule.end[task]:
            left, right = left or quay.bay[task], quay.bay[task]
    for task in range(len(quay.bay)):
        if schedule.crane[task] == crane and not schedule.end[task]:
            distance = shortest_distance(quay.bay[task], left, right)
            if tree.head[task] + schedule.workload[crane] + quay.travel * distance <= tree.deadline:
                return True
    return False
