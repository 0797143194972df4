"""Random berth instances: Barbosa's (2014) family, and a container terminal of any size."""

from random import Random
from typing import Any, Literal, Self

from pydantic import Field, model_validator

from solvers.berth.model import MOST_PAIRS, Instance
from solvers.core import limits
from solvers.core.errors import InputError
from solvers.core.schema import Form, Real, Whole, validate


class Params(Form):
    family: Literal["terminal", "barbosa"] = Field("terminal", description="the kind of instance")
    ships: Whole = Field(20, ge=1, le=limits.SHIPS, description="ships; Barbosa's classes have 10 to 40")
    berths: Whole | None = Field(
        None, ge=1, le=limits.BERTHS, description="berths; by default 2 in barbosa and 4 in terminal"
    )
    load: Real = Field(
        0.9, ge=0.05, le=100, description="terminal: work that arrives for each unit of berth time"
    )
    handling: Whole = Field(20, ge=2, le=10_000, description="terminal: the mean handling time")
    refusal: Real = Field(0.2, ge=0, le=1, description="terminal: the chance that a berth refuses a ship")
    slack: Real = Field(
        2.0, ge=0, le=100, description="terminal: room before the deadlines; 0 leaves none to a hidden plan"
    )

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        for name in ("load", "handling", "refusal", "slack"):
            if self.family == "barbosa" and getattr(self, name) != Params.model_fields[name].default:
                raise InputError("is a setting of family=terminal only", name)
        if self.ships * (self.berths or 1) > MOST_PAIRS:
            raise InputError(f"ships × berths must be at most {MOST_PAIRS:,}", "ships")
        return self


def generate(params: Params, seed: int) -> Instance:
    family = _barbosa if params.family == "barbosa" else _terminal
    return validate(Instance, family(params, Random(seed)))


def _barbosa(params: Params, random: Random) -> dict[str, Any]:
    ships = [
        {
            "id": str(number),
            "arrival": random.randint(0, 25),
            "handling": max(1, random.getrandbits(16).bit_count()),
        }
        for number in range(1, params.ships + 1)
    ]
    return {"objective": "waiting", "berths": params.berths or 2, "ships": ships}


def _terminal(params: Params, random: Random) -> dict[str, Any]:
    berths = params.berths or 4
    span = round(params.ships * params.handling / (berths * params.load))
    arrivals = sorted(random.randint(0, span) for _ in range(params.ships))
    ships = [
        {
            "id": str(number),
            "arrival": arrival,
            "handling": _handling_times(params, berths, random),
            "weight": random.choice((1, 1, 1, 2, 2, 3)),
        }
        for number, arrival in enumerate(arrivals, start=1)
    ]
    _set_deadlines(params, ships, random)
    return {"berths": berths, "ships": ships}


def _handling_times(params: Params, berths: int, random: Random) -> dict[str, int]:
    """A ship is quickest at the berth by its containers, and up to 60% slower at the far end of the quay."""
    home = random.randrange(berths)
    quickest = params.handling * random.uniform(0.3, 1.5)
    return {
        str(berth + 1): max(1, round(quickest * (1 + 0.6 * abs(berth - home) / max(1, berths - 1))))
        for berth in range(berths)
        if berth == home or random.random() >= params.refusal
    }


def _set_deadlines(params: Params, ships: list[dict[str, Any]], random: Random) -> None:
    """Deadlines that a hidden plan meets. It serves the ships in roughly their order of arrival."""
    free: dict[str, int] = {}
    for ship in sorted(ships, key=lambda ship: ship["arrival"] + random.uniform(0, params.handling)):
        end, berth = min(
            (max(ship["arrival"], free.get(berth, 0)) + time, berth)
            for berth, time in ship["handling"].items()
        )
        free[berth] = end
        room = params.slack * random.uniform(0.5, 1.5) * (end - ship["arrival"] + params.handling)
        ship["deadline"] = end + round(room)
