"""Instances by the recipe of Meisel and Bierwirth (2009)."""

import math
from random import Random
from typing import NamedTuple

from pydantic import Field

from solvers.bacap.model import MOST_CRANES, MOST_SECTIONS, MOST_SHIPS, Instance, Ship
from solvers.core.schema import Form, Time, Whole

# The recipe's cost of one crane for one period.
CRANE_COST = 0.1
# Its interference exponent, α: q cranes work as fast as q^α would without hindering each other.
INTERFERENCE = 0.9
# Its berth deviation factor, β: the extra work for each section away from the preferred position.
DEVIATION = 0.01


class ShipClass(NamedTuple):
    length: tuple[int, int]
    workload: tuple[int, int]
    cranes: tuple[int, int]
    cost: int


# The recipe's three classes.
FEEDER = ShipClass((8, 21), (5, 15), (1, 2), 1)
MEDIUM = ShipClass((21, 30), (15, 50), (2, 4), 2)
JUMBO = ShipClass((30, 40), (50, 65), (4, 6), 3)


class Params(Form):
    """The lower limits leave room for the largest ship."""

    ships: Whole = Field(20, ge=1, le=MOST_SHIPS, description="number of ships")
    horizon: Time = Field(168, ge=23, description="number of periods; a week has 168")
    quay_length: Whole = Field(100, ge=40, le=MOST_SECTIONS, description="number of quay sections")
    cranes: Whole = Field(10, ge=4, le=MOST_CRANES, description="number of quay cranes")


def generate(params: Params, seed: int) -> Instance:
    """60% feeders, 30% medium ships and 10% jumbos, as nearly as the count allows."""
    random = Random(seed)
    jumbos, mediums = (params.ships + 5) // 10, (3 * params.ships + 5) // 10
    classes = [FEEDER] * (params.ships - mediums - jumbos) + [MEDIUM] * mediums + [JUMBO] * jumbos
    return Instance(
        quay_length=params.quay_length,
        horizon=params.horizon,
        cranes=params.cranes,
        crane_cost=CRANE_COST,
        interference=INTERFERENCE,
        deviation=DEVIATION,
        ships=[_ship(str(number), kind, params, random) for number, kind in enumerate(classes, start=1)],
    )


def _ship(name: str, kind: ShipClass, params: Params, random: Random) -> Ship:
    length, workload = random.randint(*kind.length), random.randint(*kind.workload)
    shortest = math.ceil(workload / kind.cranes[1] ** INTERFERENCE)
    allowed = math.ceil(1.5 * shortest)
    eta = random.randint(0, params.horizon - allowed)
    return Ship(
        id=name,
        length=length,
        preferred_position=random.randint(0, params.quay_length - length),
        workload=workload,
        min_cranes=kind.cranes[0],
        max_cranes=kind.cranes[1],
        est=math.ceil(9 * eta / 10),
        eta=eta,
        eft=eta + shortest,
        lft=eta + allowed,
        speedup_cost=kind.cost,
        delay_cost=kind.cost,
        late_penalty=3 * kind.cost,
    )
