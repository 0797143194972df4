"""What a problem says about its sheets, as `LAYOUT` in its `sheet.py`, and the columns that are shared."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cache
from importlib import import_module
from importlib.util import find_spec
from typing import Any

from solvers.core.registry import problems
from solvers.io.sheets.grid import Row
from solvers.io.sheets.headers import Column, Kind
from solvers.io.sheets.listing import Listing
from solvers.io.sheets.settings import Settings
from solvers.io.sheets.table import Table
from solvers.io.sheets.timeline import Timed

Data = dict[str, Any]

_SHIP = "vessel, navio, embarcação, ship name, vessel name, nome do navio, nome navio, ships, vessels, navios"
_SHIP_LAST_RESORT = (
    "id, name, nome, ship id, vessel id, id do navio, id navio, name of vessel, name of ship, "
    "nome da embarcação, "
    "vsl name, vsl, MV, cruise ship, buque, nombre del buque, nombre buque, nave, motonave, barco, navire, "
    "nom du navire, Schiff, Schiffsname, schip, 船名, 船舶名稱, 船舶名称, 船隻名稱, 英文船名, 中文船名"
)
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
    last_resort="duration, duração, operation, operação, service, serviço, hours, horas, "
    "duración, durée, Dauer, Liegezeit, berth hours, port stay, stay, estadia, permanência, "
    "作業時間, 作业时间",
)
DEADLINE_NAMES = "prazo, prazo final, limite, latest finish, latest departure, latest end, prazo limite"


@dataclass(frozen=True)
class Draft:
    """A list's instance in the JSON form, in which times are still `Timed`."""

    data: Data
    rows: Sequence[Sequence[Row]]
    """For each ship, the rows that it was read from."""
    intended: dict[str, tuple[str, Timed]] = field(default_factory=dict)
    """By ship, the berth and the start that the port intends."""


@dataclass(frozen=True)
class Layout:
    ships: tuple[Column, ...]
    visits: tuple[Column, ...]
    draft: Callable[[Listing, Data, Data], Draft]
    """From the list, the user's fields of the instance, and those that serve all ships."""
    claims: Callable[[Table], bool] = lambda table: False
    """Whether a table has columns that only this problem's lists have."""
    is_title: Callable[[str, Settings], bool] = lambda text, settings: False
    """Whether a text that stands alone in its row is the title of a section."""
    tidy: Callable[[Data], Data] = lambda data: data
    """Mend what rounding to the clock's unit has left."""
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
