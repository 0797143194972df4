"""A complete search for a plan that ends by a goal, whichever way its cranes move.

The first levels of the tree give each task a crane, from left to right. The others put the tasks in order
of their starts. The path is kept in arrays, so the search can pause and go on.
"""

from typing import NamedTuple

import numpy as np

from solvers.cranes.arrays import Quay, Schedule, new_schedule
from solvers.cranes.timetable import clear_cranes, earliest_start, place, shortest_walk
from solvers.engines.kernel import kernel

FOUND, PAUSED, NO_PLAN = 0, 1, 2


class Tree(NamedTuple):
    """`schedule.load` is the work that each crane has been given and that is not yet timed."""

    schedule: Schedule
    goal: int
    depth: np.ndarray  # one number: the level that is open
    choice: np.ndarray  # at each level, the crane or the task last tried
    first_bay: np.ndarray  # of each crane
    soonest: np.ndarray  # scratch: when each task can start


def new_tree(quay: Quay, goal: int) -> Tree:
    tasks, cranes = len(quay.bay), len(quay.home)
    depth, first_bay, soonest = (np.zeros(size, np.int64) for size in (1, cranes, tasks))
    tree = Tree(new_schedule(quay), goal, depth, np.full(2 * tasks + 1, -1), first_bay, soonest)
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
        if choice == (len(quay.home) if depth < tasks else tasks):
            tree.choice[depth] = -1
            depth -= 1
            if depth >= 0:
                _take_back(quay, tree, depth)
            continue
        if depth < tasks:
            promising = _assign(quay, tree, depth, choice)
        elif _can_be_next(quay, tree, depth, choice):
            effort -= tasks
            place(quay, tree.schedule, choice)
            tree.schedule.load[tree.schedule.crane[choice]] -= quay.duration[choice]
            promising = tree.schedule.end[choice] <= tree.goal and _rest_fits(quay, tree, choice)
        else:
            continue
        if promising:
            depth += 1
        else:
            _take_back(quay, tree, depth)
    tree.depth[0] = depth
    return NO_PLAN if depth < 0 else FOUND if depth == 2 * tasks else PAUSED


@kernel(inline=True)
def _take_back(quay: Quay, tree: Tree, depth: int) -> None:
    schedule = tree.schedule
    if depth < len(quay.bay):
        schedule.load[schedule.crane[depth]] -= quay.duration[depth]
    else:
        task = tree.choice[depth]
        schedule.load[schedule.crane[task]] += quay.duration[task]
        schedule.latest[schedule.crane[task]] = schedule.previous[task]
        schedule.end[task] = 0


@kernel(inline=True)
def _assign(quay: Quay, tree: Tree, task: int, crane: int) -> bool:
    """Give a task to a crane, and say whether the cranes still have time for all the work."""
    schedule = tree.schedule
    if not schedule.load[crane]:
        tree.first_bay[crane] = quay.bay[task]
    schedule.crane[task] = crane
    schedule.load[crane] += quay.duration[task]
    if _room(quay, tree, crane, quay.bay[task]) < 0:
        return False
    if task + 1 == len(quay.bay):
        return True
    # Each crane's room is counted at the next bay, and whoever does the last task must also get there.
    surplus, least_extra = 0, np.inf
    for other in range(len(quay.home)):
        room = _room(quay, tree, other, quay.bay[task + 1])
        surplus += max(0, room)
        at_the_end = _room(quay, tree, other, quay.bay[-1])
        if at_the_end >= quay.duration[-1]:
            least_extra = min(least_extra, room - at_the_end)
    for later in range(task + 1, len(quay.bay)):
        surplus -= quay.duration[later]
    return surplus >= least_extra


@kernel(inline=True)
def _room(quay: Quay, tree: Tree, crane: int, bay: int) -> int:
    """The time that a crane has to spare at most, if it works in `bay` or further right."""
    home, load = quay.home[crane], tree.schedule.load[crane]
    walk = shortest_walk(home, tree.first_bay[crane], bay) if load else max(0, bay - home)
    return tree.goal - quay.ready[crane] - load - quay.travel * walk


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
    """Whether each crane, and each stretch that holds one crane, can do what is left after `last` starts."""
    schedule = tree.schedule
    now = schedule.end[last] - quay.duration[last]
    for task in range(len(quay.bay)):
        if not schedule.end[task]:
            tree.soonest[task] = max(now, earliest_start(quay, schedule, task))
    for crane in range(len(quay.home)):
        if schedule.load[crane] and not _crane_finishes(quay, tree, crane):
            return False
    for first in range(len(quay.bay)):
        start, work, task = tree.goal, 0, first
        while task < len(quay.bay) and quay.bay[task] < quay.bay[first] + quay.spacing:
            if not schedule.end[task]:
                start, work = min(start, tree.soonest[task]), work + quay.duration[task]
            task += 1
        if start + work > tree.goal:
            return False
    return True


@kernel(inline=True)
def _crane_finishes(quay: Quay, tree: Tree, crane: int) -> bool:
    schedule = tree.schedule
    left = right = 0
    for task in range(len(quay.bay)):
        if schedule.crane[task] == crane and not schedule.end[task]:
            left, right = left or quay.bay[task], quay.bay[task]
    for task in range(len(quay.bay)):
        if schedule.crane[task] == crane and not schedule.end[task]:
            walk = shortest_walk(quay.bay[task], left, right)
            if tree.soonest[task] + schedule.load[crane] + quay.travel * walk <= tree.goal:
                return True
    return False
