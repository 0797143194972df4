"""Small instances, and brute force on them that shares nothing with the methods."""

import math
from collections import Counter
from random import Random
from typing import NamedTuple

from solvers.bacap import PROBLEM

EXACT = {"gspp", "auto"}
PLANLESS = {"matching-bound"}
VARIANTS = {
    "gspp": [
        *({"reduce": name} for name in ("none", "simple", "pairs", "matching")),
        {"upper_bound": "auto"},
    ],
    "column-ranking": [{}, {"sigma": 0.05, "mu": 3}],
}
ITERATIONS = {"auto": 12}


class Column(NamedTuple):
    cost: float
    ship: int
    position: int
    right: int
    start: int
    end: int
    cranes: int


def tiny(seed, ships=None, horizon=16):
    """Ships that crowd a short quay, with every kind of cost and both kinds of duration."""
    random = Random(seed)
    fleet = [_tiny_ship(str(number), random) for number in range(ships or 4 + seed % 2)]
    constants = {"crane_cost": 0.1, "interference": 0.9, "deviation": 0.15}
    return PROBLEM.instance({"quay_length": 7, "horizon": horizon, "cranes": 4, "ships": fleet} | constants)


def _tiny_ship(name, random):
    length, eta, fewest = random.randint(2, 4), random.randint(0, 4), random.randint(1, 2)
    ship = {
        "id": name,
        "length": length,
        "preferred_position": random.randint(0, 7 - length),
        "min_cranes": fewest,
        "max_cranes": fewest + 1,
        "est": max(0, eta - random.randint(0, 2)),
        "eta": eta,
        "eft": eta + random.randint(1, 3),
        "lft": random.choice([None, eta + 4]),
        "speedup_cost": random.choice([0.5, 1, 2]),
        "waiting_cost": random.choice([0, 0.5, 1]),
        "delay_cost": random.choice([1, 2, 3]),
        "late_penalty": 3,
        "position_cost": random.choice([0, 0.3, 1]),
    }
    if random.random() < 0.3:
        return ship | {"handling": {str(fewest): random.randint(3, 4), str(fewest + 1): 2}}
    return ship | {"workload": random.randint(2, 5)}


def middling():
    return PROBLEM.generate({"ships": 8, "horizon": 60, "quay_length": 45, "cranes": 6}, 2)


def busy():
    return PROBLEM.generate({"ships": 40}, 0)


def impossible():
    """A ship short of time, one short of cranes, two short of quay, and three short of either."""
    ship = {
        "length": 3,
        "preferred_position": 0,
        "workload": 4,
        "min_cranes": 2,
        "max_cranes": 2,
        "eta": 0,
        "eft": 2,
    }
    terminals = [(1, 4, 1, 2), (1, 4, 9, 1), (2, 4, 3, 4), (3, 4, 5, 6), (3, 9, 5, 3)]
    return [
        PROBLEM.instance(
            {"quay_length": quay, "horizon": horizon, "cranes": cranes}
            | {"ships": [ship | {"id": str(number), "delay_cost": 1} for number in range(ships)]}
        )
        for ships, quay, horizon, cranes in terminals
    ]


def all_columns(instance):
    """For each ship, the cheapest first."""
    return [sorted(_columns(instance, index)) for index in range(instance.size)]


def _columns(instance, index):
    ship = instance.ships[index]
    for position in range(instance.quay_length - ship.length + 1):
        away = abs(position - ship.preferred_position)
        for cranes in range(ship.min_cranes, min(ship.max_cranes, instance.cranes) + 1):
            if ship.handling:
                stay = ship.handling[str(cranes)]
            else:
                stay = math.ceil(
                    (1 + instance.deviation * away) * ship.workload / cranes**instance.interference - 1e-9
                )
            for start in range(ship.earliest_start, instance.horizon - stay + 1):
                end, rate = start + stay, ship.waiting_cost if start > ship.eta else ship.speedup_cost
                cost = rate * abs(start - ship.eta) + ship.delay_cost * max(0, end - ship.eft)
                cost += ship.position_cost * away + instance.crane_cost * cranes * stay
                cost += ship.late_penalty if ship.lft is not None and end > ship.lft else 0
                yield Column(cost, index, position, position + ship.length, start, end, cranes)


def compatible(one, other):
    return (
        one.right <= other.position
        or other.right <= one.position
        or one.end <= other.start
        or other.end <= one.start
    )


def fits(instance, column, placed):
    if not all(compatible(column, other) for other in placed):
        return False
    used = Counter()
    for other in (column, *placed):
        used.update(dict.fromkeys(range(other.start, other.end), other.cranes))
    return max(used.values()) <= instance.cranes


def cheapest_plan(instance, choices):
    """The least cost of one column from each list of `choices`, each in order of cost."""
    best = math.inf

    def extend(placed, cost, left):
        nonlocal best
        if not left:
            best = cost
        elif all(left):
            rest = sum(columns[0].cost for columns in left[1:])
            for column in left[0]:
                if cost + column.cost + rest >= best - 1e-9:
                    break
                if fits(instance, column, placed):
                    narrowed = [
                        [other for other in columns if compatible(column, other)] for columns in left[1:]
                    ]
                    extend([*placed, column], cost + column.cost, narrowed)

    extend([], 0.0, choices)
    return best


def optimum(instance):
    return cheapest_plan(instance, all_columns(instance))
