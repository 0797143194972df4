"""The JSON forms of an instance of berth allocation with quay cranes, and of its plan."""

from typing import Annotated, Any, Literal

from pydantic import Field, field_validator, model_validator

from solvers.core.clock import Clock
from solvers.core.errors import InputError
from solvers.core.problem import InstanceForm
from solvers.core.schema import Form, Id, Real, Time, Whole, require_unique

# The limits lie far above any real terminal, so that a mistyped size is refused before it fills the memory.
MOST_SHIPS = 10_000
MOST_SECTIONS = 100_000
MOST_CRANES = 200

Span = Annotated[Time, Field(ge=1)]
Cranes = Annotated[Whole, Field(ge=1, le=MOST_CRANES)]
Cost = Annotated[Real, Field(ge=0)]


class Ship(Form):
    """`est` and `eta` are the earliest and expected start, `eft` and `lft` the expected and latest finish."""

    id: Id
    length: Whole = Field(ge=1)
    preferred_position: Whole = Field(ge=0)
    workload: Annotated[Real, Field(ge=0.001)] | None = None
    handling: dict[Id, Span] | None = None
    min_cranes: Cranes
    max_cranes: Cranes
    est: Time | None = None
    eta: Time
    eft: Time
    lft: Time | None = None
    speedup_cost: Cost = 0.0
    waiting_cost: Cost = 0.0
    delay_cost: Cost = 0.0
    late_penalty: Cost = 0.0
    position_cost: Cost = 0.0

    @property
    def earliest_start(self) -> int:
        return self.eta if self.est is None else self.est

    @field_validator("handling")
    @classmethod
    def _keyed_by_crane_count(cls, handling: Any) -> Any:
        for key in handling or ():
            if not (key.isascii() and key.isdigit()) or key.startswith("0"):
                raise ValueError(f"the key {key[:40]!r} is not a number of cranes")
        return handling

    @model_validator(mode="after")
    def _consistent(self) -> "Ship":
        if self.min_cranes > self.max_cranes:
            raise ValueError(f"min_cranes, {self.min_cranes}, is above max_cranes, {self.max_cranes}")
        if (self.workload is None) == (self.handling is None):
            raise ValueError("give exactly one of workload and handling")
        for cranes in range(self.min_cranes, self.max_cranes + 1):
            if self.handling is not None and str(cranes) not in self.handling:
                raise InputError(f"has no duration for {cranes} crane{'s' * (cranes > 1)}", "handling")
        return self


class Instance(InstanceForm):
    problem: Literal["bacap"] = "bacap"
    quay_length: Whole = Field(ge=1, le=MOST_SECTIONS)
    horizon: Span
    cranes: Cranes
    crane_cost: Cost = 0.0
    interference: Real = Field(1.0, ge=0, le=1)
    deviation: Real = Field(0.0, ge=0)
    ships: list[Ship] = Field(min_length=1, max_length=MOST_SHIPS)
    clock: Clock | None = None

    @property
    def size(self) -> int:
        return len(self.ships)

    @model_validator(mode="after")
    def _consistent(self) -> "Instance":
        require_unique((ship.id for ship in self.ships), "ships")
        quay = f"the quay, which has {self.quay_length} sections"
        for index, ship in enumerate(self.ships):
            place = f"ships[{index}] ({ship.id!r})"
            if ship.length > self.quay_length:
                raise InputError(f"{ship.length} is longer than {quay}", f"{place}.length")
            if ship.preferred_position > self.quay_length:
                raise InputError(f"{ship.preferred_position} is off {quay}", f"{place}.preferred_position")
        return self


class Visit(Form):
    ship: Id
    position: Whole
    start: Whole
    cranes: Whole


class Solution(Form):
    visits: list[Visit]
