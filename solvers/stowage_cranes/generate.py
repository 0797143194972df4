"""The voyages of `stowage`, with cranes spread along the ship."""

from pydantic import Field

from solvers.core.schema import Whole
from solvers.cranes.generate import Rail
from solvers.stowage import generate as stowage
from solvers.stowage_cranes.model import MOST_BAYS, Instance


class Params(Rail, stowage.Params):
    bays: Whole = Field(5, ge=1, le=MOST_BAYS, description="bays of the ship")


def generate(params: Params, seed: int) -> Instance:
    return Instance(
        bays=params.bays,
        tiers=params.tiers,
        stacks=params.stacks,
        transport=stowage.transport_matrix(params, seed),
        cranes=params.spread_over(params.bays),
        travel_time=params.travel_time,
        safety_margin=params.safety_margin,
    )
