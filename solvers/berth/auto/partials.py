"""Partial plans, which grow by one ship at a time in order of start: the kernels of the beam search.

No later ship starts before the last one did, so a berth that is free earlier counts as free from then.
"""

from typing import NamedTuple

import numpy as np

from solvers.berth.auto.outlook import Outlook
from solvers.engines.kernel import kernel

STEP = np.dtype([("parent", "i4"), ("ship", "i2"), ("group", "i2")])
TIE = 1e-9  # costs this close differ only by rounding
_COMPARISONS = 24


class Quay(NamedTuple):
    """The port, with a line of berths in which each group lies between two `edges`."""

    options: np.ndarray  # by group and ship
    weight: np.ndarray
    edges: np.ndarray
    senior: np.ndarray  # by ship: one that is alike and may be served before it at no loss, or −1
    keys: np.ndarray  # a random number for each ship, then one for each berth
    fine: float  # for each unit of lateness


class Level(NamedTuple):
    """Partial plans that have served equally many ships."""

    waiting: np.ndarray  # by plan and ship: 1 if it is not served yet
    free: np.ndarray  # by plan and berth, ascending within each group
    cost: np.ndarray  # with the prices of the ships that are not served
    first: np.ndarray  # the first ship that is not served
    key: np.ndarray  # a hash of `waiting`


class Brood(NamedTuple):
    """The ways to extend a level, each with a lower bound on any plan that it leads to."""

    steps: np.ndarray
    bounds: np.ndarray


@kernel(allocates=False)
def extend(
    quay: Quay, outlook: Outlook, level: Level, first: int, last: int, limit: float, brood: Brood, count: int
) -> tuple[int, int]:
    """Add to `brood` the steps from parents `first` up to `last` whose bound is at most `limit`.

    Ends early if `brood` could overflow. Returns the next parent and the new count.
    """
    for parent in range(first, last):
        if count + quay.options.size > len(brood.bounds):
            return parent, count
        for group in range(len(quay.options)):
            count = _extend_at(quay, outlook, level, parent, group, limit, brood, count)
    return last, count


@kernel(inline=True)
def _extend_at(
    quay: Quay,
    outlook: Outlook,
    level: Level,
    parent: int,
    group: int,
    limit: float,
    brood: Brood,
    count: int,
) -> int:
    free, spent = level.free[parent, quay.edges[group]], level.cost[parent]
    now, period, paths, delays, own, others = -1, 0, 0.0, 0.0, 0.0, 0
    for ship in range(level.first[parent], len(quay.weight)):
        option = quay.options[group, ship]
        if not level.waiting[parent, ship] or option["handling"] == 0:
            continue
        start = max(free, option["earliest"])
        if start != now:
            now, period = start, _period(outlook, start)
            paths, others = _paths_from(quay, outlook, level, parent, group, start)
            delays = _delays(outlook, level, parent, period)
            own = _onward(outlook, group, start)
            if spent + paths + delays > limit:
                break
        if quay.senior[ship] >= 0 and level.waiting[parent, quay.senior[ship]]:
            continue
        end = start + option["handling"]
        cost = _cost(quay, option, ship, start) - outlook.prices[ship]
        bound = spent + paths + cost + _onward(outlook, group, end) - own
        if bound + delays - outlook.delay[period, ship] > limit:
            continue
        following = _period(outlook, min(end, others))
        level.waiting[parent, ship] = 0
        bound += _delays(outlook, level, parent, following)
        level.waiting[parent, ship] = 1
        if bound <= limit:
            step = brood.steps[count]
            step["parent"], step["ship"], step["group"], brood.bounds[count] = parent, ship, group, bound
            count += 1
    return count


@kernel(inline=True)
def _cost(quay: Quay, option: np.void, ship: int, start: int) -> float:
    cost = option["base"] + quay.weight[ship] * (start - option["earliest"])
    return cost + quay.fine * max(0, start - option["latest"])


@kernel(inline=True)
def _paths_from(
    quay: Quay, outlook: Outlook, level: Level, parent: int, chosen: int, time: int
) -> tuple[float, int]:
    """All berths' best paths from `time` on, and when one other than the chosen group's first is free."""
    paths, soonest = 0.0, 2**62
    for group in range(len(quay.options)):
        for berth in range(quay.edges[group], quay.edges[group + 1]):
            free = max(time, level.free[parent, berth])
            paths += _onward(outlook, group, free)
            if berth != quay.edges[chosen]:
                soonest = min(soonest, free)
    return paths, soonest


@kernel(inline=True)
def _onward(outlook: Outlook, group: int, time: int) -> float:
    cell = time if outlook.grid == 1 else time // outlook.grid
    return outlook.onward[group, min(cell, outlook.onward.shape[1] - 1)]


@kernel(inline=True)
def _period(outlook: Outlook, time: int) -> int:
    return min(time if outlook.period == 1 else time // outlook.period, len(outlook.delay) - 1)


@kernel(_nrt=False, fastmath=True, forceinline=True)
def _delays(outlook: Outlook, level: Level, plan: int, period: int) -> float:
    total = 0.0
    for ship in range(np.uint64(level.first[plan]), np.uint64(outlook.delayed[period])):
        total += outlook.delay[period, ship] * level.waiting[plan, ship]
    return total


@kernel(allocates=False)
def settle(
    quay: Quay,
    prices: np.ndarray,
    parents: Level,
    steps: np.ndarray,
    order: np.ndarray,
    level: Level,
    table: np.ndarray,
    links: np.ndarray,
) -> tuple[int, int]:
    """Take `steps` in `order` into `level` until it is full, but for those that an earlier plan dominates.

    `table` and `links` chain the plans by two hashes: of the ships served, and of the times too. Returns
    how many steps were looked at, and how many plans `level` now holds. `order` then begins with theirs.
    """
    count = 0
    for index in range(len(order)):
        if count == len(level.cost):
            return index, count
        times = _take(quay, prices, parents, steps[order[index]], level, count)
        same_ships = (level.key[count] >> 20) & (table.shape[1] - 1)
        same_times = ((level.key[count] + times) >> 20) & (table.shape[1] - 1)
        if _dominated(level, count, table[0, same_times], links[0]):
            continue
        if _dominated(level, count, table[1, same_ships], links[1]):
            continue
        links[0, count], links[1, count] = table[0, same_times], table[1, same_ships]
        table[0, same_times] = table[1, same_ships] = count
        order[count] = order[index]
        count += 1
    return len(order), count


@kernel(inline=True)
def _take(quay: Quay, prices: np.ndarray, parents: Level, step: np.void, level: Level, plan: int) -> int:
    """Write the plan that a step leads to. Returns a hash of its times."""
    parent, ship, berth = step["parent"], step["ship"], quay.edges[step["group"]]
    option = quay.options[step["group"], ship]
    start = max(parents.free[parent, berth], option["earliest"])
    for other in range(len(quay.weight)):
        level.waiting[plan, other] = parents.waiting[parent, other]
    for other in range(level.free.shape[1]):
        level.free[plan, other] = max(start, parents.free[parent, other])
    level.waiting[plan, ship] = 0
    level.key[plan] = parents.key[parent] ^ quay.keys[ship]
    cost = _cost(quay, option, ship, start)
    level.cost[plan], first = parents.cost[parent] + (cost - prices[ship]), parents.first[parent]
    while first < len(quay.weight) and not level.waiting[plan, first]:
        first += 1
    level.first[plan] = first
    end = start + option["handling"]
    while berth + 1 < quay.edges[step["group"] + 1] and level.free[plan, berth + 1] < end:
        level.free[plan, berth] = level.free[plan, berth + 1]
        berth += 1
    level.free[plan, berth] = end
    times = 0
    for other in range(level.free.shape[1]):
        times += level.free[plan, other] * quay.keys[len(quay.weight) + other]
    return times


@kernel(inline=True)
def _dominated(level: Level, plan: int, rival: int, links: np.ndarray) -> bool:
    """Whether a plan in the chain from `rival` served the same ships for no more, and no later."""
    for _ in range(_COMPARISONS):
        if rival < 0:
            break
        if level.key[rival] == level.key[plan] and level.cost[rival] <= level.cost[plan] + TIE:
            worse = False
            for berth in range(level.free.shape[1]):
                worse |= level.free[rival, berth] > level.free[plan, berth]
            if not worse:
                for ship in range(level.waiting.shape[1]):
                    worse |= level.waiting[rival, ship] != level.waiting[plan, ship]
                if not worse:
                    return True
        rival = links[rival]
    return False
