"""What all berth methods share, in plain Python: where a ship fits, and the JSON form of a plan."""

import math
from collections.abc import Iterable, Iterator
from fractions import Fraction

from solvers.berth.model import Berth, Instance, Ship
from solvers.core.record import Plan
from solvers.core.search import Search


def feasible_berths(ship: Ship, berths: list[Berth]) -> Iterator[tuple[int, int, int, float]]:
    """The index, handling time, earliest start and latest start of each berth that could serve the ship."""
    deadline = math.inf if ship.deadline is None else ship.deadline
    for index, berth in enumerate(berths):
        if (handling := ship.handling_at(berth.id)) is not None:
            earliest = max(ship.arrival, berth.opens)
            latest = (deadline if berth.closes is None else min(deadline, berth.closes)) - handling
            if earliest <= latest:
                yield index, handling, earliest, latest


def proven_infeasible(instance: Instance, search: Search) -> bool:
    """Whether some ship fits nowhere even in an empty port. If so, report that the instance has no plan.

    Other ships can only take berth time away, so such a ship fits in no plan.
    """
    stranded = [ship for ship in instance.ships if next(feasible_berths(ship, instance.berths), None) is None]
    if stranded:
        more = f" (and {len(stranded) - 5} more ships)" if len(stranded) > 5 else ""
        search.infeasible("; ".join(map(_why_stranded, stranded[:5])) + more)
    return bool(stranded)


def _why_stranded(ship: Ship) -> str:
    if ship.handling == {}:
        return f"no berth can take ship {ship.id!r}"
    if ship.deadline is None:
        return f"ship {ship.id!r} fits into the hours of no berth"
    return f"ship {ship.id!r} can meet its deadline at no berth within that berth's hours"


def plan_of(instance: Instance, berths: Iterable[int], starts: Iterable[int]) -> Plan:
    """From each ship's berth, by its index, and start."""
    visits = zip(instance.ships, berths, starts, strict=True)
    return {
        "visits": [
            {"ship": ship.id, "berth": instance.berths[berth].id, "start": int(start)}
            for ship, berth, start in visits
        ]
    }


def placements(instance: Instance, plan: Plan) -> tuple[list[int], list[int]]:
    """The reverse of `plan_of`."""
    index = {berth.id: number for number, berth in enumerate(instance.berths)}
    by_ship = {visit["ship"]: visit for visit in plan["visits"]}
    visits = [by_ship[ship.id] for ship in instance.ships]
    return [index[visit["berth"]] for visit in visits], [visit["start"] for visit in visits]


def cost_unit(instance: Instance) -> float:
    """A number of which every plan's objective is a multiple, or 0 where the weights have no such measure.

    Times are whole, so what divides every weight divides every objective. A bound may be rounded up to it.
    """
    weights = {ship.weight for ship in instance.ships}
    fractions = [Fraction(weight).limit_denominator(1000) for weight in weights]
    if set(map(float, fractions)) != weights:
        return 0.0
    common = math.gcd(*(f.numerator for f in fractions)) / math.lcm(*(f.denominator for f in fractions))
    return instance.scale * common
