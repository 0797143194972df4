"""Annealing over each task's crane and leg.

The cost is how far the cranes finish past a goal, added up, so that relieving any late crane counts. Most
moves fail on the cranes' work and travel alone, and only the others are timed in full.
"""

from typing import NamedTuple, cast

import numpy as np

from solvers.cranes.arrays import Quay, Schedule, new_schedule
from solvers.cranes.timetable import arrange, clear_cranes, copy_plan, count_loads, place, shortest_walk
from solvers.engines.annealing import tolerance
from solvers.engines.kernel import kernel
from solvers.engines.randomness import below, uniform

ANY_WAY = 2
LEGS = 4
_MOST_CHANGES = 64
_NO_CHANGES = cast(int, np.int64(0))  # for a plain 0, numba would compile each callee a second time
_REACH = 6  # how many tasks deep into a crane's stretch a trade may go
_FIT_CHANCE, _CHAIN_CHANCE = 0.6, 0.5


class Walker(NamedTuple):
    schedule: Schedule
    span: np.ndarray  # for each crane, two tasks between which all its own lie
    left_over: np.ndarray  # scratch: each crane's work that is not yet timed
    finish: np.ndarray  # scratch: the least time at which each crane can still end
    changes: np.ndarray  # of the move on trial: a task, and its crane and leg before
    random: np.ndarray


class Setting(NamedTuple):
    way: int  # the one leg that all tasks are on, or ANY_WAY
    goal: int
    thrift: float  # the weight on a crane's time before the goal


def new_walker(quay: Quay, random: np.ndarray) -> Walker:
    left_over, finish = np.zeros((2, len(quay.home)), np.int64)
    span, changes = np.zeros((len(quay.home), 2), np.int64), np.zeros((_MOST_CHANGES, 3), np.int64)
    return Walker(new_schedule(quay), span, left_over, finish, changes, random)


@kernel(allocates=False)
def anneal(
    quay: Quay, walker: Walker, setting: Setting, temperature: float, effort: int, best: Schedule
) -> bool:
    """Try moves until `effort` is spent. Returns True at once when a plan meets the goal: it is in `best`."""
    count_loads(quay, walker.schedule)
    for crane in range(len(quay.home)):
        walker.span[crane, 0], walker.span[crane, 1] = 0, len(quay.bay) - 1
    cost = _timed_cost(quay, walker, setting, np.inf)
    timing_effort = 1 + len(quay.bay) * len(quay.home) // 32
    while effort > 0:
        effort -= 1
        count = _propose(quay, walker, setting)
        allowed = cost + tolerance(walker.random, temperature)
        if count and _untimed_cost(quay, walker, setting) <= allowed:
            effort -= timing_effort
            trial = _timed_cost(quay, walker, setting, allowed)
            if trial <= allowed:
                cost = trial
                if _makespan(walker) <= setting.goal:
                    copy_plan(walker.schedule, best)
                    return True
                continue
        _undo(quay, walker, count)
    return False


@kernel(inline=True)
def _makespan(walker: Walker) -> int:
    makespan = 0
    for finish in walker.finish:
        makespan = max(makespan, finish)
    return makespan


@kernel(inline=True)
def _charge(finish: int, setting: Setting) -> float:
    return max(0, finish - setting.goal) + setting.thrift * finish


@kernel(inline=True)
def _untimed_cost(quay: Quay, walker: Walker, setting: Setting) -> float:
    cost = 0.0
    for crane in range(len(quay.home)):
        cost += _charge(_alone(quay, walker, setting.way, crane), setting)
    return cost


@kernel(inline=True)
def _alone(quay: Quay, walker: Walker, way: int, crane: int) -> int:
    """When a crane would finish if it never waited."""
    if not walker.schedule.load[crane]:
        return 0
    _tighten(walker, crane)
    home, left, right = quay.home[crane], quay.bay[walker.span[crane, 0]], quay.bay[walker.span[crane, 1]]
    walk = shortest_walk(home, left, right)
    if way != ANY_WAY:
        walk = abs(home - (right if way else left)) + right - left
    return quay.ready[crane] + walker.schedule.load[crane] + quay.travel * walk


@kernel(allocates=False)
def _timed_cost(quay: Quay, walker: Walker, setting: Setting, allowed: float) -> float:
    schedule, cost = walker.schedule, 0.0
    arrange(quay, schedule)
    clear_cranes(schedule)
    for crane in range(len(quay.home)):
        walker.left_over[crane] = walker.finish[crane] = walker.schedule.load[crane]
        cost += _charge(walker.finish[crane], setting)
    for task in schedule.order:
        crane = schedule.crane[task]
        walker.left_over[crane] -= quay.duration[task]
        finish = place(quay, schedule, task) + walker.left_over[crane]
        cost += _charge(finish, setting) - _charge(walker.finish[crane], setting)
        walker.finish[crane] = finish
        if cost > allowed:
            break
    return cost


@kernel(inline=True)
def _tighten(walker: Walker, crane: int) -> None:
    while walker.schedule.crane[walker.span[crane, 0]] != crane:
        walker.span[crane, 0] += 1
    while walker.schedule.crane[walker.span[crane, 1]] != crane:
        walker.span[crane, 1] -= 1


@kernel(inline=True)
def _hand(quay: Quay, walker: Walker, task: int, crane: int, leg: int) -> None:
    walker.schedule.load[walker.schedule.crane[task]] -= quay.duration[task]
    walker.schedule.load[crane] += quay.duration[task]
    walker.span[crane, 0] = min(walker.span[crane, 0], task)
    walker.span[crane, 1] = max(walker.span[crane, 1], task)
    walker.schedule.crane[task], walker.schedule.leg[task] = crane, leg


@kernel(inline=True)
def _change(quay: Quay, walker: Walker, count: int, task: int, crane: int, leg: int) -> int:
    if count == _MOST_CHANGES:
        return count
    walker.changes[count, 0] = task
    walker.changes[count, 1], walker.changes[count, 2] = (
        walker.schedule.crane[task],
        walker.schedule.leg[task],
    )
    _hand(quay, walker, task, crane, leg)
    return count + 1


@kernel(inline=True)
def _undo(quay: Quay, walker: Walker, count: int) -> None:
    for index in range(count - 1, -1, -1):
        _hand(quay, walker, walker.changes[index, 0], walker.changes[index, 1], walker.changes[index, 2])


@kernel(inline=True)
def _propose(quay: Quay, walker: Walker, setting: Setting) -> int:
    """Make a move, and return its number of changes. A trade's surplus may run down a chain of cranes."""
    cranes = len(quay.home)
    if setting.way == ANY_WAY and (cranes == 1 or uniform(walker.random) < 0.03):
        return _turn(quay, walker)
    if cranes == 1:
        return 0
    pick = below(walker.random, 2 * (cranes - 1))
    giver, step = pick // 2 + pick % 2, 1 - 2 * (pick % 2)
    count = _trade(quay, walker, setting, giver, giver + step)
    while uniform(walker.random) < _FIT_CHANCE:
        count = _fit(quay, walker, setting, count, giver, giver + step)
        giver += step
        if not 0 <= giver + step < cranes or uniform(walker.random) >= _CHAIN_CHANCE:
            break
    return count


@kernel(inline=True)
def _trade(quay: Quay, walker: Walker, setting: Setting, giver: int, taker: int) -> int:
    """Hand over a few tasks near the border, each from the crane that has so far given less."""
    random, count, given = walker.random, _NO_CHANGES, 0
    for _ in range(4):
        source, target = (giver, taker) if given <= 0 else (taker, giver)
        if not walker.schedule.load[source]:
            break
        _tighten(walker, source)
        depth = int(uniform(random) ** 2 * _REACH)
        inward = 1 if target < source else -1
        task, other = -1, walker.span[source, 0 if inward > 0 else 1]
        while depth >= 0 and walker.span[source, 0] <= other <= walker.span[source, 1]:
            if walker.schedule.crane[other] == source and not _changed(walker, count, other):
                task, depth = other, depth - 1
            other += inward
        if task < 0:
            break
        count = _pass_on(quay, walker, setting, count, task, target)
        given += quay.duration[task] if source == giver else -quay.duration[task]
        if uniform(random) < 0.5:
            break
    return count


@kernel(inline=True)
def _fit(quay: Quay, walker: Walker, setting: Setting, count: int, crane: int, neighbour: int) -> int:
    """Pass the one task between the two that brings `crane` nearest to finishing at the goal."""
    late = _alone(quay, walker, setting.way, crane) - setting.goal
    source, target = (crane, neighbour) if late > 0 else (neighbour, crane)
    left = right = quay.home[target]
    if walker.schedule.load[target]:
        _tighten(walker, target)
        left = min(left, quay.bay[walker.span[target, 0]])
        right = max(right, quay.bay[walker.span[target, 1]])
    chosen, least = -1, _misfit(late)
    for task in range(walker.span[source, 0], walker.span[source, 1] + 1):
        if walker.schedule.crane[task] == source:
            detour = quay.travel * max(0, left - quay.bay[task], quay.bay[task] - right)
            after = late - quay.duration[task] if late > 0 else late + quay.duration[task] + detour
            if _misfit(after) + detour < least and not _changed(walker, count, task):
                chosen, least = task, _misfit(after) + detour
    return count if chosen < 0 else _pass_on(quay, walker, setting, count, chosen, target)


@kernel(inline=True)
def _misfit(late: int) -> int:
    return 2 * late if late > 0 else -late


@kernel(inline=True)
def _changed(walker: Walker, count: int, task: int) -> bool:
    for index in range(count):  # noqa: SIM110
        if walker.changes[index, 0] == task:
            return True
    return False


@kernel(allocates=False)
def _pass_on(quay: Quay, walker: Walker, setting: Setting, count: int, task: int, target: int) -> int:
    """Give a task to another crane, mostly on the leg of that crane's nearest task."""
    leg = walker.schedule.leg[task]
    if setting.way == ANY_WAY and walker.schedule.load[target]:
        _tighten(walker, target)
        leg = walker.schedule.leg[walker.span[target, 1 if target < walker.schedule.crane[task] else 0]]
        if uniform(walker.random) < 0.15:
            leg = below(walker.random, LEGS)
    return _change(quay, walker, count, task, target, leg)


@kernel(allocates=False)
def _turn(quay: Quay, walker: Walker) -> int:
    """Move a stretch of one crane's tasks to another leg."""
    schedule, random = walker.schedule, walker.random
    first = last = below(random, len(quay.bay))
    crane, leg, kind = schedule.crane[first], below(random, LEGS), below(random, 6)
    if kind == 0 or kind == 2:
        first = walker.span[crane, 0]
    if kind == 1 or kind == 2:
        last = walker.span[crane, 1]
    if kind == 3:
        last = min(last + 1 + below(random, 3), len(quay.bay) - 1)
    count = _NO_CHANGES
    for task in range(first, last + 1):
        if schedule.crane[task] == crane:
            count = _change(quay, walker, count, task, crane, leg)
    return count
