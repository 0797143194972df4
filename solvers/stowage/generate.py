"""Random transport matrices of the kinds in Avriel et al. (1998), on the ship of Azevedo et al. (2014)."""

import random
from itertools import pairwise
from typing import Literal, Self

from pydantic import Field, model_validator

from solvers.core.schema import Form, Whole
from solvers.stowage.model import MOST_PORTS, MOST_TIERS, Instance, require_size


class Params(Form):
    ports: Whole = Field(10, ge=2, le=MOST_PORTS, description="ports of the voyage")
    bays: Whole = Field(5, ge=1, description="bays of the ship")
    tiers: Whole = Field(6, ge=1, le=MOST_TIERS, description="slots in a stack")
    stacks: Whole = Field(50, ge=1, description="stacks in a bay")
    matrix: Literal["mixed", "long", "short", "full"] = Field(
        "mixed", description="how far containers travel; `full` fills the ship at every port"
    )

    @property
    def slots(self) -> int:
        return self.bays * self.tiers * self.stacks

    @model_validator(mode="after")
    def _within_limits(self) -> Self:
        require_size(self.ports, self.slots)
        return self


def generate(params: Params, seed: int) -> Instance:
    transport = transport_matrix(params, seed)
    return Instance(bays=params.bays, tiers=params.tiers, stacks=params.stacks, transport=transport)


def transport_matrix(params: Params, seed: int) -> list[list[int]]:
    rng = random.Random(seed)
    transport = [[0] * params.ports for _ in range(params.ports)]
    free = params.slots
    for port, row in enumerate(transport[:-1]):
        free += sum(earlier[port] for earlier in transport)
        later = list(range(port + 1, params.ports))
        if params.matrix == "long":
            later.reverse()
        elif params.matrix == "mixed":
            rng.shuffle(later)
        draw = _fill if params.matrix == "full" else _take_in_turn
        for destination, count in zip(later, draw(rng, free, len(later)), strict=True):
            row[destination] = count
        free -= sum(row)
    return transport


def _take_in_turn(rng: random.Random, free: int, destinations: int) -> list[int]:
    counts = []
    for _ in range(destinations):
        counts.append(rng.randint(0, free))
        free -= counts[-1]
    return counts


def _fill(rng: random.Random, free: int, destinations: int) -> list[int]:
    """Cut the free space at random points, so that no destination is favoured."""
    cuts = sorted(rng.randint(0, free) for _ in range(destinations - 1))
    return [high - low for low, high in pairwise([0, *cuts, free])]
