"""Tiny ports with every rule, and their optima by a brute force that steps through time."""

import math
from functools import cache
from itertools import combinations
from random import Random

from solvers.berth import PROBLEM

HORIZON = 260


def drawn(seed, ships=6):
    """Each rule is present or not, so that they also meet in every combination. Some have no plan."""
    random = Random(seed)

    def maybe(chance, value):
        return value if random.random() < chance else None

    rate = {rule: random.choice((0, 0.4, 0.4)) for rule in ("fit", "pinned", "closure", "tide", "deadline")}
    alike = random.random() < 0.4
    berths = [
        {
            "id": name,
            "opens": 0 if alike else random.choice((0, 0, 5)),
            "closes": maybe(rate["deadline"] / 2, random.randint(40, 70)),
            "length": maybe(rate["fit"], random.choice((200, 300.5))),
            "depth": maybe(rate["fit"], random.choice((11, 15.5))),
            "cargo": maybe(rate["fit"], random.sample(["grain", "salt", "ore"], 2)),
            "closures": maybe(
                2 * rate["closure"],
                [[begin, begin + random.randint(0, 9)] for begin in random.sample(range(35), 2)],
            ),
        }
        for name in "ABC"[: random.randint(1, 3)]
    ]
    calls = []
    for number in range(ships):
        arrival = random.randint(0, 20)
        by_berth = {berth["id"]: random.randint(1, 9) for berth in berths}
        calls.append(
            {
                "id": f"ship {number}",
                "arrival": arrival,
                "handling": random.choice((3, 6)) if alike else by_berth,
                "weight": 1 if alike else random.choice((1, 2, 0.5, 0)),
                "deadline": maybe(rate["deadline"], arrival + random.randint(15, 45)),
                "length": maybe(rate["fit"], random.choice((150, 200, 200.1))),
                "draft": maybe(rate["fit"], random.choice((9, 11, 14))),
                "cargo": maybe(rate["fit"], random.choice(("grain", "salt"))),
                "tide": maybe(rate["tide"], random.choice(("in", "out", "both"))),
                "berth": maybe(rate["pinned"], random.choice(berths)["id"]),
                "start": maybe(rate["pinned"] / 2, arrival + random.randint(0, 12)),
            }
        )
    period, width, first = random.randint(6, 13), random.randint(0, 4), random.randint(0, 5)
    return PROBLEM.instance(
        {
            "objective": random.choice(("service", "waiting")),
            "buffer": random.choice((None, 1, 3)),
            "now": maybe(0.2, 7),
            "tides": [[time, time + width] for time in range(first, random.choice((45, 120)), period)],
            "berths": berths,
            "ships": calls,
        }
    )


def retimed(instance, factor, origin):
    """The same port in a unit `factor` times finer, from another origin."""

    def moved(name, value):
        if isinstance(value, list):
            return [moved(name, item) for item in value]
        if isinstance(value, dict):
            return {key: moved(name if name == "handling" else key, item) for key, item in value.items()}
        if name in ("handling", "buffer"):
            return factor * value
        moments = ("opens", "closes", "closures", "arrival", "deadline", "start", "now", "tides")
        return origin + factor * value if name in moments else value

    return PROBLEM.instance(moved("", instance.to_dict()))


def optimum(instance):
    """Every split of the ships among the berths, and every order and start at each. Infinite with no plan."""
    high = {time for begin, end in instance.tides for time in range(begin, end + 1)}

    @cache
    def stays(ship, berth):
        ship, berth = instance.ships[ship], instance.berths[berth]
        found = (_stay(instance, high, ship, berth, start) for start in range(HORIZON))
        return [stay for stay in found if stay]

    @cache
    def at(berth, ships, free):
        costs = [
            cost + at(berth, ships - {ship}, end + (instance.buffer or 0))
            for ship in ships
            # Two starts, so that the claim that the first is best is tested too.
            for _, end, cost in [stay for stay in stays(ship, berth) if stay[0] >= free][:2]
        ]
        return min(costs, default=math.inf) if ships else 0

    @cache
    def split(berth, ships):
        if berth == len(instance.berths) - 1:
            return at(berth, ships, 0)
        subsets = (frozenset(some) for size in range(len(ships) + 1) for some in combinations(ships, size))
        return min(at(berth, some, 0) + split(berth + 1, ships - some) for some in subsets)

    return split(0, frozenset(range(instance.size)))


def _stay(instance, high, ship, berth, start):
    end = start + ship.handling_at(berth.id)
    if ship.tide in ("out", "both"):
        end = min((time for time in high if time >= end), default=None)
    closed = {time for begin, until in berth.closures or () for time in range(begin, until)}
    allowed = (
        end is not None
        and (ship.length or 0) <= (berth.length or math.inf)
        and (ship.draft or 0) <= (berth.depth or math.inf)
        and (ship.cargo is None or berth.cargo is None or ship.cargo in berth.cargo)
        and ship.berth in (None, berth.id)
        and (start >= (instance.now or 0) if ship.start is None else start == ship.start)
        and start >= max(ship.arrival, berth.opens)
        and end <= min(ship.deadline or math.inf, berth.closes or math.inf)
        and (ship.tide not in ("in", "both") or start in high)
        and closed.isdisjoint(range(start, end))
    )
    if allowed:
        return start, end, ship.weight * ((end if instance.objective == "service" else start) - ship.arrival)
    return None
