"""What all berth methods share, in plain Python: the JSON form of a plan, and the unit of its cost."""

import math
from collections.abc import Iterable
from fractions import Fraction

from solvers.berth.model import Instance
from solvers.core.record import Plan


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
