"""The JSON forms of a berth instance and its plan."""

from typing import Annotated, Any, Literal

from pydantic import AfterValidator, Discriminator, Field, Tag, field_validator, model_validator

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
Measure = Annotated[Real, Field(gt=0)]


def _in_order(interval: tuple[int, int]) -> tuple[int, int]:
    if interval[1] < interval[0]:
        raise ValueError(f"ends at {interval[1]}, before it begins at {interval[0]}")
    return interval


Interval = Annotated[tuple[Time, Time], AfterValidator(_in_order)]


class Berth(Form):
    id: Id
    opens: Time = 0
    closes: Time | None = None
    length: Measure | None = None
    depth: Measure | None = None
    cargo: list[Id] | None = None
    closures: list[Interval] | None = None

    @field_validator("cargo", mode="before")
    @classmethod
    def _one_cargo(cls, value: Any) -> Any:
        return [value] if isinstance(value, str) else value


class Ship(Form):
    id: Id
    arrival: Time
    handling: Handling
    deadline: Time | None = None
    weight: Real = Field(1.0, ge=0)
    length: Measure | None = None
    draft: Measure | None = None
    cargo: Id | list[Id] | None = None
    tide: Literal["in", "out", "both"] | None = None
    berth: Id | None = None
    start: Time | None = None

    @property
    def cargoes(self) -> list[str]:
        return [self.cargo] if isinstance(self.cargo, str) else self.cargo or []

    @property
    def fixed(self) -> bool:
        """Whether both its berth and its start are pinned."""
        return self.berth is not None and self.start is not None

    def handling_at(self, berth: str) -> int | None:
        """None where the berth cannot take the ship."""
        return self.handling.get(berth) if isinstance(self.handling, dict) else self.handling

    def may_use(self, berth: Berth) -> bool:
        """Whether it fits the berth and is pinned to no other. For methods: the checker has its own test."""
        return (
            (self.berth is None or self.berth == berth.id)
            and (self.length is None or berth.length is None or self.length <= berth.length)
            and (self.draft is None or berth.depth is None or self.draft <= berth.depth)
            and (self.cargo is None or berth.cargo is None or set(self.cargoes) <= set(berth.cargo))
        )


class Instance(InstanceForm):
    problem: Literal["berth"] = "berth"
    objective: Literal["service", "waiting"] = "service"
    berths: list[Berth] = Field(min_length=1, max_length=limits.BERTHS)
    ships: list[Ship] = Field(min_length=1, max_length=limits.SHIPS)
    clock: Clock | None = None
    buffer: Time | None = None
    tides: list[Interval] | None = None
    now: Time | None = None

    @property
    def size(self) -> int:
        return len(self.ships)

    @property
    def scale(self) -> float:
        """What one unit of time counts in the objective: its length in hours where there is a clock."""
        return 1.0 if self.clock is None else self.clock.hours

    def when(self, time: int) -> str:
        """A time in a message: a date and time where there is a clock."""
        try:
            return f"{self.clock.at(time):%Y-%m-%d %H:%M}" if self.clock else str(time)
        except InputError:
            return f"time {time}"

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
            if ship.berth is not None and ship.berth not in known:
                raise InputError(unknown("berth", ship.berth, known), f"ships[{index}] ({ship.id!r}).berth")
            if ship.tide is not None and self.tides is None:
                cause = "the ship needs the tide, and there are no `tides`"
                raise InputError(cause, f"ships[{index}] ({ship.id!r}).tide")
        return self


class Visit(Form):
    ship: Id
    berth: Id
    start: Whole


class Solution(Form):
    visits: list[Visit]
