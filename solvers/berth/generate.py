"""Random berth instances: Barbosa's (2014) family, a container terminal, and a port with all its rules."""

from random import Random
from typing import Any, Literal, Self

from pydantic import Field, model_validator

from solvers.berth.model import MOST_PAIRS, Instance
from solvers.core import limits
from solvers.core.errors import InputError
from solvers.core.schema import Form, Real, Whole, validate

_FAMILIES_OF = {
    "load": ("terminal", "port"),
    "handling": ("terminal", "port"),
    "refusal": ("terminal",),
    "slack": ("terminal",),
    "tidal": ("port",),
    "buffer": ("port",),
}
# The lunar tide's period in hours, which are the unit of family=port.
_TIDE_PERIOD = 12.42
# The hours around high water in which a deep ship can move.
_TIDE_WINDOW = 4
# Length and depth in metres of the berths for Capesize, Panamax and Handysize ships.
_BERTH_CLASSES = ((330, 17.5), (250, 14.0), (200, 11.0))
_CARGOES = ("grain", "containers", "fertiliser", "liquids")


class Params(Form):
    family: Literal["terminal", "barbosa", "port"] = Field("terminal", description="the kind of instance")
    ships: Whole = Field(20, ge=1, le=limits.SHIPS, description="ships; Barbosa's classes have 10 to 40")
    berths: Whole | None = Field(
        None, ge=1, le=limits.BERTHS, description="berths; by default 2 in barbosa and otherwise 4"
    )
    load: Real = Field(
        0.9, ge=0.05, le=100, description="terminal and port: work that arrives for each unit of berth time"
    )
    handling: Whole = Field(20, ge=2, le=10_000, description="terminal and port: the mean handling time")
    refusal: Real = Field(0.2, ge=0, le=1, description="terminal: the chance that a berth refuses a ship")
    slack: Real = Field(
        2.0, ge=0, le=100, description="terminal: room before the deadlines; 0 leaves none to a hidden plan"
    )
    tidal: Real = Field(0.3, ge=0, le=1, description="port: the share of ships that need the tide")
    buffer: Whole = Field(1, ge=0, le=10_000, description="port: the time between two ships at a berth")

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        for name, families in _FAMILIES_OF.items():
            if self.family not in families and getattr(self, name) != Params.model_fields[name].default:
                raise InputError(f"is a setting of family={' or '.join(families)} only", name)
        if self.ships * (self.berths or 1) > MOST_PAIRS:
            raise InputError(f"ships × berths must be at most {MOST_PAIRS:,}", "ships")
        return self


def generate(params: Params, seed: int) -> Instance:
    family = {"barbosa": _barbosa, "terminal": _terminal, "port": _port}[params.family]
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


def _port(params: Params, random: Random) -> dict[str, Any]:
    """Each ship fits a berth and has no deadline, and the tides outlast any plan, so there always is one."""
    count = params.berths or 4
    span = round(params.ships * params.handling / (count * params.load))
    berths = [_port_berth(number, span, params, random) for number in range(1, count + 1)]
    # About half the berths have a ship alongside at time 0.
    occupied = random.sample(berths, min(count // 2, params.ships // 4))
    ships = [
        _port_ship(berth, params, random) | {"arrival": 0, "berth": berth["id"], "start": 0}
        for berth in occupied
    ]
    for arrival in sorted(random.randint(0, span) for _ in range(params.ships - len(ships))):
        home = random.choice(berths)
        ship = _port_ship(home, params, random) | {"arrival": arrival}
        if random.random() < params.tidal:
            ship["tide"] = random.choice(("in", "out", "both"))
        if random.random() < 0.05:  # A few ships call at their owner's berth.
            ship["berth"] = home["id"]
        ships.append(ship)
    for berth, ship in zip(occupied, ships, strict=False):
        berth["closures"] = [
            [time + ship["handling"] for time in one] for one in berth.get("closures", ())
        ] or None
    # At worst one berth serves them all after the last closure, and each waits for two tides.
    last = span + 4 * params.handling + sum(s["handling"] + params.buffer + 2 * _TIDE_PERIOD for s in ships)
    highs = (round(turn * _TIDE_PERIOD) for turn in range(int(last / _TIDE_PERIOD) + 2))
    return {
        "buffer": params.buffer,
        "tides": [[high + 3, high + 3 + _TIDE_WINDOW] for high in highs],
        "berths": berths,
        "ships": [{"id": str(number)} | ship for number, ship in enumerate(ships, start=1)],
    }


def _port_berth(number: int, span: int, params: Params, random: Random) -> dict[str, Any]:
    """One berth in three closes once, for about one visit's time."""
    length, depth = random.choice(_BERTH_CLASSES)
    berth = {
        "id": str(number),
        "length": length,
        "depth": depth,
        "cargo": random.sample(_CARGOES, random.choice((1, 2))),
    }
    if random.random() < 1 / 3:
        begin = random.randint(0, span)
        berth["closures"] = [[begin, begin + round(params.handling * random.uniform(0.5, 1.5))]]
    return berth


def _port_ship(home: dict[str, Any], params: Params, random: Random) -> dict[str, Any]:
    """It fits the berth `home`, and perhaps others."""
    size = random.uniform(0.7, 0.98)
    return {
        "handling": max(1, round(params.handling * random.uniform(0.3, 1.7))),
        "weight": random.choice((1, 1, 1, 2, 2, 3)),
        "length": round(size * home["length"], 1),
        "draft": round(size * home["depth"], 1),
        "cargo": random.choice(home["cargo"]),
    }
