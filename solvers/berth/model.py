"""The JSON forms of a berth instance and its plan."""

from typing import Annotated, Any, Literal

from pydantic import Discriminator, Field, Tag, field_validator, model_validator

from solvers.core import limits
from solvers.core.clock import Clock
from solvers.core.errors import InputError, unknown
from solvers.core.problem import InstanceForm
from solvers.core.schema import Form, Id, Real, Time, Whole, require_unique

MOST_PAIRS = 5_000_000
"""The cap on ships × berths, since the methods keep several tables with an entry for each pair."""

Span = Annotated[Time, Field(ge=1)]
Handling = Annotated[
    Annotated[Span, Tag("any berth")] | Annotated[dict[Id, Span], Tag("by berth")],
    Discriminator(lambda value: "by berth" if isinstance(value, dict) else "any berth"),
]


class Berth(Form):
    id: Id
    opens: Time = 0
    closes: Time | None = None


class Ship(Form):
    id: Id
    arrival: Time
    handling: Handling
    deadline: Time | None = None
    weight: Real = Field(1.0, ge=0)

    def handling_at(self, berth: str) -> int | None:
        """None where the berth cannot take the ship."""
        return self.handling.get(berth) if isinstance(self.handling, dict) else self.handling


class Instance(InstanceForm):
    problem: Literal["berth"] = "berth"
    objective: Literal["service", "waiting"] = "service"
    berths: list[Berth] = Field(min_length=1, max_length=limits.BERTHS)
    ships: list[Ship] = Field(min_length=1, max_length=limits.SHIPS)
    clock: Clock | None = None

    @property
    def size(self) -> int:
        return len(self.ships)

    @property
    def scale(self) -> float:
        """What one unit of time counts in the objective: its length in hours where there is a clock."""
        return 1.0 if self.clock is None else self.clock.hours

    @field_validator("berths", mode="before")
    @classmethod
    def _numbered_berths(cls, value: Any) -> Any:
        if type(value) is not int:
            return value
        if not 1 <= value <= limits.BERTHS:
            raise ValueError(f"the number of berths must be from 1 to {limits.BERTHS:,}")
        return [{"id": str(number)} for number in range(1, value + 1)]

    @model_validator(mode="after")
    def _consistent(self) -> "Instance":
        if len(self.ships) * len(self.berths) > MOST_PAIRS:
            size = f"{len(self.ships):,} ships × {len(self.berths):,} berths"
            raise InputError(f"{size} is more than the {MOST_PAIRS:,} pairs that are read", "ships")
        require_unique((berth.id for berth in self.berths), "berths")
        require_unique((ship.id for ship in self.ships), "ships")
        for index, berth in enumerate(self.berths):
            if berth.closes is not None and berth.closes < berth.opens:
                cause = f"closes at {berth.closes}, before it opens at {berth.opens}"
                raise InputError(cause, f"berths[{index}] ({berth.id!r})")
        known = dict.fromkeys(berth.id for berth in self.berths)
        for index, ship in enumerate(self.ships):
            for name in ship.handling if isinstance(ship.handling, dict) else ():
                if name not in known:
                    raise InputError(unknown("berth", name, known), f"ships[{index}] ({ship.id!r}).handling")
        return self


class Visit(Form):
    ship: Id
    berth: Id
    start: Whole


class Solution(Form):
    visits: list[Visit]
