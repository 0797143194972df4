"""Berth allocation with quay cranes in a planner's sheets: the columns of a ship list and of a plan."""

from dataclasses import replace
from typing import Any

from solvers.bacap.model import MOST_CRANES
from solvers.core.errors import InputError
from solvers.io.sheets import layout
from solvers.io.sheets.cells import Cells
from solvers.io.sheets.headers import Column, Kind
from solvers.io.sheets.layout import Data, Layout

_CRANE_WORDS = ("crane", "cranes", "guindaste", "guindastes", "qc", "qcs")
_HORIZON = Column("horizon", Kind.MOMENT, latest=True)
_BY_THE_HOUR = ("speedup_cost", "waiting_cost", "delay_cost", "crane_cost")
_WORKLOAD = Column(
    "workload", Kind.NUMBER, "carga de trabalho, crane hours, horas de guindaste, work, trabalho"
)


def _complete(data: Data, cells: Cells) -> Data:
    if not any("workload" in ship or "handling" in ship for ship in data["ships"]):
        raise cells.table.lacks(_WORKLOAD, ", or give a column of handling times for each number of cranes")
    ships = []
    for row, ship in zip(cells.rows, data["ships"], strict=True):
        try:
            ships.append(_with_crane_range(ship))
        except KeyError as missing:
            column = next(column for column in cells.table.columns if column.field == missing.args[0])
            if column.field not in cells.table.fields:
                raise cells.table.lacks(column, f", or add --with {column.field}=N") from None
            raise InputError(f"ship {ship['id'][:60]!r} has no {column.field}", cells.place(row)) from None
    return data | {"ships": ships, "horizon": cells.given(data.get("horizon"), _HORIZON)}


def _with_crane_range(ship: Data) -> Data:
    """Handling columns by crane count give the range, and one handling time holds for all of it."""
    handling = ship.get("handling")
    if isinstance(handling, dict) and (counts := [int(key) for key in handling if key.isdecimal()]):
        ship = {"min_cranes": min(counts), "max_cranes": max(counts)} | ship
    fewest, most = ship["min_cranes"], ship["max_cranes"]
    if handling is None or isinstance(handling, dict):
        return ship
    return ship | {
        "handling": {str(count): handling for count in range(1, MOST_CRANES + 1) if fewest <= count <= most}
    }


def _scale_rates(data: Data, periods: float) -> Data:
    """A sheet's workloads and costs are by the hour, so that one half hour in it changes no other cost."""

    def scaled(thing: Data) -> Data:
        factors = dict.fromkeys(_BY_THE_HOUR, 1 / periods) | {"workload": periods}
        return thing | {name: thing[name] * by for name, by in factors.items() if _is_number(thing.get(name))}

    return data if periods == 1 else scaled(data) | {"ships": [scaled(ship) for ship in data["ships"]]}


def _is_number(value: Any) -> bool:
    """Anything else is left as it is, for the model to refuse."""
    return type(value) in (int, float) and abs(value) <= 1e15


def _cranes(field: str, english: str, portuguese: str) -> Column:
    names = [
        f"{english} cranes",
        f"{portuguese} de guindastes",
        f"guindastes {portuguese}",
        f"{portuguese} guindastes",
    ]
    short = [f"cranes {field[:3]}", f"{field[:3]} guindastes", f"guindastes {field[:3]}", f"{field[:3]} QC"]
    return Column(field, Kind.NUMBER, ", ".join([*names, *short]))


LAYOUT = Layout(
    ships=(
        layout.ID,
        Column("length", Kind.NUMBER, "LOA, comprimento, ship length", required=True),
        Column(
            "preferred_position",
            Kind.NUMBER,
            "posição preferida, posição preferencial, desired position, posição desejada",
            required=True,
            last_resort="position, posição",
        ),
        _WORKLOAD,
        _cranes("min_cranes", "minimum", "mínimo"),
        _cranes("max_cranes", "maximum", "máximo"),
        replace(layout.HANDLING, by=_CRANE_WORDS),
        Column("est", Kind.MOMENT, "earliest start, earliest arrival, início mais cedo, chegada mais cedo"),
        Column("eta", Kind.MOMENT, f"arrival, {layout.ARRIVAL_NAMES}", required=True),
        Column(
            "eft",
            Kind.MOMENT,
            "ETD, due, expected finish, término previsto, saída prevista, departure, saída, partida",
            required=True,
            latest=True,
        ),
        Column("lft", Kind.MOMENT, f"deadline, {layout.DEADLINE_NAMES}", latest=True),
        Column("speedup_cost", Kind.NUMBER, "custo de aceleração, custo de antecipação"),
        Column("waiting_cost", Kind.NUMBER, "custo de espera"),
        Column("delay_cost", Kind.NUMBER, "custo de atraso"),
        Column("late_penalty", Kind.NUMBER, "penalty, multa, multa por atraso, penalidade"),
        Column("position_cost", Kind.NUMBER, "custo de posição, custo de desvio"),
    ),
    visits=(
        layout.SHIP,
        Column("position", Kind.NUMBER, "posição", required=True),
        layout.START,
        Column("cranes", Kind.NUMBER, "guindastes", required=True),
    ),
    complete=_complete,
    scale_rates=_scale_rates,
)
