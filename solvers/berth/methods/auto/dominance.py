"""Dominance among partial plans, and the selection of the beam's next level.

One partial plan *dominates* another if it has served the same ships for no more, and frees no berth later.
Whatever completes the other then completes it too, with no ship starting later, so the other can be dropped.
"""

import numpy as np

from solvers.berth.methods.auto.partial_plans import TIE, Level, PortTables, visit_from
from solvers.engines.kernel import kernel

# The most rivals in one hash chain that a plan is compared with. A dominance missed costs only a place.
_COMPARISONS = 24


@kernel(allocates=False)
def select_undominated(
    tables: PortTables,
    multipliers: np.ndarray,
    parents: Level,
    steps: np.ndarray,
    order: np.ndarray,
    level: Level,
    buckets: np.ndarray,
    links: np.ndarray,
) -> tuple[int, int]:
    """Take `steps` in `order` into `level` until it is full, but for those that an earlier plan dominates.

    `buckets` and `links` chain the plans by two hashes: of the ships served, and of the times too. Returns
    how many steps were looked at, and how many plans `level` now holds. `order` then begins with theirs.
    """
    count = 0
    for index in range(len(order)):
        if count == len(level.cost):
            return index, count
        times = _apply_step(tables, multipliers, parents, steps[order[index]], level, count)
        same_ships = (level.key[count] >> 20) & (buckets.shape[1] - 1)
        same_times = ((level.key[count] + times) >> 20) & (buckets.shape[1] - 1)
        if _dominated(level, count, buckets[0, same_times], links[0]):
            continue
        if _dominated(level, count, buckets[1, same_ships], links[1]):
            continue
        links[0, count], links[1, count] = buckets[0, same_times], buckets[1, same_ships]
        buckets[0, same_times] = buckets[1, same_ships] = count
        order[count] = order[index]
        count += 1
    return len(order), count


@kernel(inline=True)
def _apply_step(
    tables: PortTables, multipliers: np.ndarray, parents: Level, step: np.void, level: Level, plan: int
) -> int:
    """Write the plan that a step leads to. Returns a hash of its times."""
    parent, ship, berth = step["parent"], step["ship"], tables.edges[step["group"]]
    ready = max(parents.free[parent, berth], tables.options[step["group"], ship]["earliest"])
    start, end, cost = visit_from(tables, step["group"], ship, ready)
    for other in range(len(tables.weight)):
        level.waiting[plan, other] = parents.waiting[parent, other]
    for other in range(level.free.shape[1]):
        level.free[plan, other] = max(start, parents.free[parent, other])
    level.waiting[plan, ship] = 0
    level.key[plan] = parents.key[parent] ^ tables.keys[ship]
    level.cost[plan], first = parents.cost[parent] + (cost - multipliers[ship]), parents.first[parent]
    while first < len(tables.weight) and not level.waiting[plan, first]:
        first += 1
    level.first[plan] = first
    while berth + 1 < tables.edges[step["group"] + 1] and level.free[plan, berth + 1] < end:
        level.free[plan, berth] = level.free[plan, berth + 1]
        berth += 1
    level.free[plan, berth] = end
    times = 0
    for other in range(level.free.shape[1]):
        times += level.free[plan, other] * tables.keys[len(tables.weight) + other]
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
