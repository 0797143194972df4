"""Berth instances for the conformance suite, and their optima by brute force."""

import math
from itertools import permutations, product
from random import Random

from solvers.berth import PROBLEM

EXACT = {"auto", "gspp", "mip-routing", "mip-packing", "mip-scheduling"}
PLANLESS = {"fcfs"}
VARIANTS = {"brkga": [{"decoder": "order"}, {"decoder": "interval"}]}
ITERATIONS = {
    "brkga-cs": 3,
    "annealing": 8,
    "annealing-cs": 8,
    "atp-lp": 100,
}


def tiny(seed, ships=5):
    """Tight deadlines, refusals, weights and berth hours. The seed also sets the objective and clock."""
    random = Random(seed)
    while True:
        instance = _draw(random, seed, ships)
        if optimum(instance) < math.inf:
            return instance


def _draw(random, seed, count):
    berths = [
        {"id": "North", "opens": random.randint(0, 4)},
        {"id": "South", "closes": random.randint(18, 30)},
    ]
    berths += [{"id": "East", "opens": 6, "closes": 20}] * (seed % 3 == 2)
    ships = []
    for number in range(count):
        allowed = [berth["id"] for berth in berths if random.random() < 0.8] or ["North"]
        arrival = random.randint(0, 10)
        ships.append(
            {
                "id": f"ship {number}",
                "arrival": arrival,
                "handling": {name: random.randint(2, 9) for name in allowed},
                "deadline": arrival + random.randint(7, 16) if random.random() < 0.7 else None,
                "weight": random.choice([1, 1, 2, 3, 0.5]),
            }
        )
    clock = {"origin": "2027-03-14T00:00", "minutes": 20} if seed % 4 == 3 else None
    objective = "waiting" if seed % 2 else "service"
    return PROBLEM.instance({"objective": objective, "berths": berths, "ships": ships, "clock": clock})


def optimum(instance):
    """Every split of the ships among the berths, and every order at each. Infinite where there is no plan."""
    known = {}

    def best_at(berth, ships):
        key = (berth.id, *(ship.id for ship in ships))
        if key not in known:
            known[key] = min(_cost(instance, berth, order) for order in permutations(ships))
        return known[key]

    least = min(
        sum(
            best_at(berth, [ship for ship, at in zip(instance.ships, split, strict=True) if at is berth])
            for berth in instance.berths
        )
        for split in product(instance.berths, repeat=len(instance.ships))
    )
    return least * (instance.clock.minutes / 60 if instance.clock else 1)


def _cost(instance, berth, order):
    end, cost = berth.opens, 0
    for ship in order:
        handling = ship.handling_at(berth.id)
        if handling is None:
            return math.inf
        start = max(end, ship.arrival)
        end = start + handling
        if any(limit is not None and end > limit for limit in (ship.deadline, berth.closes)):
            return math.inf
        cost += ship.weight * ((end if instance.objective == "service" else start) - ship.arrival)
    return cost


def martin():
    """The six ships of Martin et al., whose optimum waits 24."""
    times = zip((12, 22, 27, 11, 21, 5), (7, 22, 13, 14, 7, 18), strict=True)
    ships = [{"id": str(n), "arrival": a, "handling": h} for n, (a, h) in enumerate(times, start=1)]
    return PROBLEM.instance({"objective": "waiting", "berths": 2, "ships": ships})


def middling():
    return PROBLEM.generate({"ships": 30, "berths": 4, "load": 1.3, "slack": 4}, 1)


def busy():
    return PROBLEM.generate({"ships": 60, "berths": 4, "load": 2, "handling": 8, "slack": 1}, 2)


def impossible():
    stranded = [{"id": "Aurora", "arrival": 5, "handling": 10, "deadline": 14}]
    crowded = [{"id": name, "arrival": 0, "handling": 5, "deadline": 9} for name in "ABC"]
    return [PROBLEM.instance({"berths": 2, "ships": ships}) for ships in (stranded, crowded)]
