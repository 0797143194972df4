"""The JSON forms of a stowage instance and its plan."""

from itertools import accumulate
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from solvers.core.errors import InputError
from solvers.core.problem import InstanceForm
from solvers.core.schema import Form, Real, Whole

MOST_PORTS = 200  # a destination must fit in a byte
MOST_TIERS = 1_000  # a height must fit in 16 bits
MOST_SLOTS = 200_000  # far above any real ship, so that a faulty file does not fill the memory
MOST_CELLS = 4_000_000  # ports times slots, which is the size of a plan

Count = Annotated[Whole, Field(ge=0)]


class Voyage(InstanceForm):
    """A ship and its cargo: `transport[i][j]` containers board at port i + 1 for port j + 1."""

    bays: Whole = Field(ge=1)
    tiers: Whole = Field(ge=1, le=MOST_TIERS)
    stacks: Whole = Field(ge=1)
    transport: list[Annotated[list[Count], Field(max_length=MOST_PORTS)]] = Field(max_length=MOST_PORTS)

    @property
    def ports(self) -> int:
        return len(self.transport)

    @property
    def slots(self) -> int:
        return self.bays * self.tiers * self.stacks

    @property
    def size(self) -> int:
        return sum(map(sum, self.transport))

    @property
    def loads(self) -> list[int]:
        """The containers aboard on leaving each port."""
        leaving = map(sum, zip(*self.transport, strict=True))
        return list(accumulate(sum(row) - off for row, off in zip(self.transport, leaving, strict=True)))

    @model_validator(mode="after")
    def _cargo_fits(self) -> Self:
        require_size(self.ports, self.slots)
        for origin, row in enumerate(self.transport):
            _require_forward(origin, row, self.ports)
        for port, load in enumerate(self.loads, start=1):
            if load > self.slots:
                cause = f"the leg from port {port} to port {port + 1} overfills the ship"
                raise InputError(f"{cause}: {load:,} containers for {self.slots:,} slots", "transport")
        return self


def require_size(ports: int, slots: int) -> None:
    if not 2 <= ports <= MOST_PORTS:
        raise InputError(f"a voyage has from 2 to {MOST_PORTS} ports, and this one has {ports:,}")
    if slots > MOST_SLOTS:
        raise InputError(f"the ship has {slots:,} slots, and the limit is {MOST_SLOTS:,}")
    if ports * slots > MOST_CELLS:
        raise InputError(f"{ports} ports times {slots:,} slots is above the limit of {MOST_CELLS:,}")


def _require_forward(origin: int, row: list[int], ports: int) -> None:
    if len(row) != ports:
        cause = f"the row of port {origin + 1} has {len(row)} entries, and there are {ports} ports"
        raise InputError(cause, f"transport[{origin}]")
    for destination, count in enumerate(row[: origin + 1]):
        if count:
            cause = f"containers go from port {origin + 1} to port {destination + 1}"
            fault = "which is the same port" if destination == origin else "which is backwards"
            raise InputError(f"{cause}, {fault}", f"transport[{origin}][{destination}]")


class Weights(Form):
    shifts: Real = Field(0.0, ge=0)
    instability: Real = Field(0.0, ge=0)


class Instance(Voyage):
    problem: Literal["stowage"] = "stowage"
    weights: Weights = Field(default_factory=lambda: Weights(shifts=1))


class Call(Form):
    """`kept[bay][stack]` containers stay untouched; `layout[bay][stack]` is what leaves, bottom up."""

    port: Whole
    kept: list[list[Whole]]
    layout: list[list[list[Whole]]]


class Solution(Form):
    calls: list[Call]
