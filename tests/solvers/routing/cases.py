"""Routing's cases for the conformance suite."""

import math
import random
from functools import cache

from solvers.routing import PROBLEM
from tests.solvers.routing import enumeration
from tests.solvers.routing.builders import build, delivery, pickup, vessel

EXACT = {"auto", "mip"}
PLANLESS = {"constructive"}
VARIANTS = {"relax-and-fix": [{"polish": "voyages"}, {"strategy": "C", "construct": True}]}
ITERATIONS = {"relax-and-fix": 10}


def drawn(seed):
    """Two ships, two pickups and two deliveries, with every rule at risk. Many have no plan."""
    rng = random.Random(seed)

    def kilotonnes(low, high):
        return 1000 * rng.randint(low, high)

    def port():
        times = {"queue": rng.randint(0, 1), "operation": rng.randint(1, 3)}
        return times | {
            "draft": kilotonnes(20, 45),
            "cost": kilotonnes(5, 50),
            "max_vessels": rng.choice([1, 2, 2]),
        }

    def products():
        return rng.sample(["urea", "map"], rng.randint(1, 2))

    pickups = [
        pickup(name, {p: kilotonnes(3, 35) for p in products()}, opens=rng.randint(0, 3), closes=8, **port())
        for name in ("HAM", "RIX")
    ]
    deliveries = [
        delivery(
            name, {p: (kilotonnes(2, 20), rng.randint(14, 19)) for p in products()}, early=2, late=2, **port()
        )
        for name in ("SSZ", "RIG")
    ]
    ships = [
        {"capacity": kilotonnes(20, 40), "holds": rng.randint(1, 2), "daily_cost": kilotonnes(1, 10)}
        for _ in "12"
    ]
    fleet = [vessel("V1", **ships[0]), vessel("V2", **rng.choice(ships))]
    return build(pickups, deliveries, fleet, northbound=[["RIG", "SSZ"]], deviation_cost=kilotonnes(0, 12))


@cache
def drawn_optimum(seed):
    return enumeration.optimum(drawn(seed))


def tiny(seed):
    """The seed 0 gives one order and one ship, which even the construction plans."""
    if seed == 0:
        return build(
            [pickup("HAM", {"urea": 30000})], [delivery("RIG", {"urea": (24000, 20)})], [vessel("V1")]
        )
    return drawn(next(n for n in range(100 * seed, 100 * seed + 100) if drawn_optimum(n) < math.inf))


optimum = enumeration.optimum


def busy():
    return PROBLEM.generate({"size": "large", "products": "dense", "fleet": "uniform"}, seed=4)


def impossible():
    """Too little urea; and two ships that are both needed at a berth which is open for one."""
    order = [delivery("RIG", {"urea": (50000, 12)})]
    return [
        build([pickup("HAM", {"urea": 30000})], order, [vessel("V1"), vessel("V2")]),
        build([pickup("HAM", {"urea": 60000}, closes=4)], order, [vessel("V1"), vessel("V2")]),
    ]
