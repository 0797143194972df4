"""What a problem says about its sheets, as `LAYOUT` in its `sheet.py`, and the columns that are shared."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from importlib.util import find_spec
from typing import Any

from solvers.core.registry import problems
from solvers.io.sheets.cells import Cells
from solvers.io.sheets.headers import Column, Kind

Data = dict[str, Any]

_SHIP = "vessel, navio, embarcação, ship name, vessel name, nome do navio, nome navio, ships, vessels, navios"
_SHIP_LAST_RESORT = "id, name, nome, ship id, vessel id, id do navio, id navio"
ID = Column("id", Kind.TEXT, f"ship, {_SHIP}", required=True, last_resort=_SHIP_LAST_RESORT)
SHIP = Column("ship", Kind.TEXT, _SHIP, required=True, last_resort=_SHIP_LAST_RESORT)
START = Column(
    "start",
    Kind.MOMENT,
    "ETB, início, atracação, berthing, starts, begin, começo, início do atendimento, início da operação",
    required=True,
)
ARRIVAL_NAMES = "chegada, previsão de chegada, arrives, arrivals"
HANDLING = Column(
    "handling",
    Kind.DURATION,
    "processamento, atendimento, processing, service time, tempo de serviço, tempo de operação",
    last_resort="duration, duração, operation, operação, service, serviço, hours, horas",
)
DEADLINE_NAMES = "prazo, prazo final, limite, latest finish, latest departure, latest end, prazo limite"


@dataclass(frozen=True)
class Layout:
    ships: tuple[Column, ...]
    visits: tuple[Column, ...]
    complete: Callable[[Data, Cells], Data]
    """From the ships and the user's fields to the JSON form, in which times are still `Timed`."""
    keys: Callable[[Data], list[str]] = lambda fields: []
    """The names, among the user's fields, that may head a column."""
    scale_rates: Callable[[Data, float], Data] = lambda data, units: data
    """Restate what the sheet gives by the hour, where an hour has become so many units."""
    refine: Callable[[Data, int], Data] | None = None
    """The same instance with each unit of time cut into so many, where that leaves every cost as it is."""


@cache
def layouts() -> dict[str, Layout]:
    modules = {name: f"{problem.package}.sheet" for name, problem in problems().items()}
    return {name: import_module(module).LAYOUT for name, module in modules.items() if find_spec(module)}
