"""Berth allocation with quay cranes in a planner's sheets: the columns of a ship list and of a plan."""

from dataclasses import replace
from typing import Any

from solvers.bacap.model import MOST_CRANES
from solvers.io.sheets import layout
from solvers.io.sheets.grid import Doubt
from solvers.io.sheets.headers import Column, Kind
from solvers.io.sheets.layout import Data, Draft, Layout
from solvers.io.sheets.listing import Listing
from solvers.io.sheets.table import Table

_CRANE_WORDS = ("crane", "cranes", "guindaste", "guindastes", "qc", "qcs")
_HORIZON = Column("horizon", Kind.MOMENT, latest=True)
_BY_THE_HOUR = ("speedup_cost", "waiting_cost", "delay_cost", "crane_cost")
_WORKLOAD = Column(
    "workload", Kind.NUMBER, "carga de trabalho, crane hours, horas de guindaste, work, trabalho"
)


def _draft(listing: Listing, data: Data, for_all_ships: Data) -> Draft:
    listing.require_columns(for_all_ships)
    cells, fields = listing.cells, listing.table.fields | for_all_ships.keys()
    if fields.isdisjoint(("workload", "handling")):
        raise listing.lacks(_WORKLOAD, ", or give a column of handling times for each number of cranes")
    defaults = {field: cells.given(value, listing.columns[field]) for field, value in for_all_ships.items()}
    ships, rows = [], []
    for row in listing.wanted_rows():
        with listing.reading([row]):
            ship = defaults | cells.record(row)
            for column in listing.columns.values():
                if column.required and column.field not in ship:
                    raise listing.absent(column.field, ship.get("id"), row)
            try:
                ships.append(_with_crane_range(ship))
            except KeyError as missing:
                field = missing.args[0]
                if field in fields:
                    raise listing.absent(field, ship["id"], row) from None
                error = listing.lacks(listing.columns[field], f", or add --with {field}=N")
                raise Doubt(error.cause, error.place) from None
            rows.append([row])
    listing.require_no_bad_rows(bool(ships))
    return Draft(data | {"ships": ships, "horizon": cells.given(data.get("horizon"), _HORIZON)}, rows)


def _claims(table: Table) -> bool:
    """Lengths and departures are in any list, and so is a position, which is often where the ship now is."""
    preferred = any(h.column.field == "preferred_position" and h.rank < 2 for h in table.headings)
    return preferred or not table.fields.isdisjoint(("min_cranes", "max_cranes"))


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
    draft=_draft,
    claims=_claims,
    scale_rates=_scale_rates,
)
