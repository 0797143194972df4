"""Partial plans (the labels of the dynamic program), and their extension by one ship.

Every plan can be built in order of start, so only that order is tried. No later ship then starts before the
last one did, and a berth that is free earlier counts as free from then. A candidate's bound is its cost so
far plus its completion bound, and it is dropped if that is above the limit.
"""

from typing import NamedTuple

import numpy as np

from solvers.berth.methods.auto.calendar import Calendar, first_visit
from solvers.berth.methods.auto.completion_bounds import CompletionBounds
from solvers.engines.kernel import kernel

# A candidate: the partial plan that it extends, and which ship goes to which group of berths.
STEP = np.dtype([("parent", "i4"), ("ship", "i2"), ("group", "i2")])
TIE = 1e-9  # costs this close differ only by rounding


class PortTables(NamedTuple):
    """The port, with the berths numbered so that each group lies between two `edges`."""

    options: np.ndarray  # by group and ship
    weight: np.ndarray
    edges: np.ndarray
    predecessor: np.ndarray  # by ship: one that is alike and may be served before it at no loss, or −1
    keys: np.ndarray  # a random number for each ship, then one for each berth
    penalty: float  # for each unit of lateness
    calendar: Calendar | None
    representatives: np.ndarray  # by group: one of its berths in the calendar


class Level(NamedTuple):
    """Partial plans that have served equally many ships."""

    waiting: np.ndarray  # by plan and ship: 1 if it is not served yet
    free: np.ndarray  # by plan and berth, ascending within each group
    cost: np.ndarray  # with the multipliers of the ships that are not served
    first: np.ndarray  # the first ship that is not served
    key: np.ndarray  # a hash of `waiting`


class Candidates(NamedTuple):
    """The ways to extend a level, each with a lower bound on any plan that it leads to."""

    steps: np.ndarray
    bounds: np.ndarray


@kernel(allocates=False)
def extend(
    tables: PortTables,
    completion: CompletionBounds,
    level: Level,
    first: int,
    last: int,
    limit: float,
    candidates: Candidates,
    count: int,
) -> tuple[int, int]:
    """Add to `candidates` the steps from parents `first` up to `last` whose bound is at most `limit`.

    Ends early if `candidates` could overflow. Returns the next parent and the new count.
    """
    for parent in range(first, last):
        if count + tables.options.size > len(candidates.bounds):
            return parent, count
        for group in range(len(tables.options)):
            count = _extend_at(tables, completion, level, parent, group, limit, candidates, count)
    return last, count


@kernel(inline=True)
def _extend_at(
    tables: PortTables,
    completion: CompletionBounds,
    level: Level,
    parent: int,
    group: int,
    limit: float,
    candidates: Candidates,
    count: int,
) -> int:
    """A group's berths are identical, so only the one that is free first is tried."""
    free, spent = level.free[parent, tables.edges[group]], level.cost[parent]
    now, period, paths, delays, own, others = -1, 0, 0.0, 0.0, 0.0, 0
    for ship in range(level.first[parent], len(tables.weight)):
        option = tables.options[group, ship]
        if not level.waiting[parent, ship] or option["handling"] == 0:
            continue
        ready = max(free, option["earliest"])
        start, end, cost = visit_from(tables, group, ship, ready)
        if start != now:
            now, period = start, _period(completion, start)
            paths, others = _paths_from(tables, completion, level, parent, group, start)
            delays = _delays(completion, level, parent, period)
            own = _cost_to_go(completion, group, start)
            # Later ships are ready no sooner, and the completion bound never falls with time.
            if spent + paths + delays > limit and start == ready:
                break
        # Some best plan serves ships that are alike in their order of arrival.
        if tables.predecessor[ship] >= 0 and level.waiting[parent, tables.predecessor[ship]]:
            continue
        cost -= completion.multipliers[ship]
        bound = spent + paths + cost + _cost_to_go(completion, group, end) - own
        # A quick test first: the other ships' delays at this start are no more than at the next.
        if bound + delays - completion.delay[period, ship] > limit:
            continue
        # No other ship starts before a berth is free.
        following = _period(completion, min(end, others))
        level.waiting[parent, ship] = 0
        bound += _delays(completion, level, parent, following)
        level.waiting[parent, ship] = 1
        if bound <= limit:
            step = candidates.steps[count]
            step["parent"], step["ship"], step["group"], candidates.bounds[count] = parent, ship, group, bound
            count += 1
    return count


@kernel(inline=True)
def visit_from(tables: PortTables, group: int, ship: int, ready: int) -> tuple[int, int, float]:
    """The start, the end and the cost of a ship's first visit from `ready` on."""
    option, berth = tables.options[group, ship], tables.representatives[group]
    start, end, tide_cost = first_visit(tables.calendar, berth, ship, option["handling"], ready)
    cost = option["base"] + tables.weight[ship] * (start - option["earliest"]) + tide_cost
    return start, end, cost + tables.penalty * max(0, start - option["latest"])


@kernel(inline=True)
def _paths_from(
    tables: PortTables, completion: CompletionBounds, level: Level, parent: int, chosen: int, time: int
) -> tuple[float, int]:
    """All berths' best paths from `time` on, and when one other than the chosen group's first is free."""
    paths, soonest = 0.0, 2**62
    for group in range(len(tables.options)):
        for berth in range(tables.edges[group], tables.edges[group + 1]):
            free = max(time, level.free[parent, berth])
            paths += _cost_to_go(completion, group, free)
            if berth != tables.edges[chosen]:
                soonest = min(soonest, free)
    return paths, soonest


@kernel(inline=True)
def _cost_to_go(completion: CompletionBounds, group: int, time: int) -> float:
    cell = time if completion.grid == 1 else time // completion.grid
    return completion.cost_to_go[group, min(cell, completion.cost_to_go.shape[1] - 1)]


@kernel(inline=True)
def _period(completion: CompletionBounds, time: int) -> int:
    return min(time if completion.period == 1 else time // completion.period, len(completion.delay) - 1)


@kernel(inline=True, fastmath=True)
def _delays(completion: CompletionBounds, level: Level, plan: int, period: int) -> float:
    total = 0.0
    for ship in range(np.uint64(level.first[plan]), np.uint64(completion.delayed[period])):
        total += completion.delay[period, ship] * level.waiting[plan, ship]
    return total
