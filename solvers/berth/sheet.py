"""Berth allocation in a planner's sheets: the columns of a ship list and of a plan."""

import re
from dataclasses import replace
from typing import Any

from solvers.core import limits
from solvers.core.errors import InputError, unknown
from solvers.io.sheets import layout
from solvers.io.sheets.cells import Cells
from solvers.io.sheets.headers import Column, Kind
from solvers.io.sheets.layout import Data, Layout

_HOURS = (Column("opens", Kind.MOMENT), Column("closes", Kind.MOMENT, latest=True))


def _berth_names(fields: Data) -> list[str]:
    berths = fields.get("berths")
    if type(berths) is int:
        return [str(number) for number in range(1, min(berths, limits.BERTHS) + 1)]
    return [str(_as_berth(berth).get("id")) for berth in berths] if isinstance(berths, list) else []


def _as_berth(berth: Any) -> Data:
    return berth if isinstance(berth, dict) else {"id": berth}


def _complete(data: Data, cells: Cells) -> Data:
    """Handling columns name the berths, unless the user does. Their order in the sheet plays no part."""
    berths, known = data.get("berths"), _berth_names(data)
    headed = sorted(cells.table.keys("handling"), key=_natural_order)
    if headed and (berths is None or (berths == len(headed) and set(headed) != set(known))):
        return data | {"berths": [{"id": name} for name in headed]}
    for heading in cells.table.headings:
        if known and heading.key is not None and heading.key not in known:
            raise InputError(unknown("berth", heading.key, known), cells.place(cells.table.header, heading))
    if isinstance(berths, list):
        return data | {"berths": [_with_hours(_as_berth(berth), cells) for berth in berths]}
    return data


def _with_hours(berth: Data, cells: Cells) -> Data:
    given = (column for column in _HOURS if berth.get(column.field) is not None)
    return berth | {column.field: cells.given(berth[column.field], column) for column in given}


def _natural_order(name: str) -> str:
    return re.sub(r"\d+", lambda digits: digits[0].zfill(12), name.casefold())


def _refine(data: Data, parts: int) -> Data:
    def finer(value: Any) -> Any:
        return (
            {berth: time * parts for berth, time in value.items()}
            if isinstance(value, dict)
            else value * parts
        )

    def refined(thing: Data, *times: str) -> Data:
        return thing | {name: finer(thing[name]) for name in times if name in thing}

    return data | {
        "berths": [refined(berth, "opens", "closes") for berth in data["berths"]],
        "ships": [refined(ship, "arrival", "handling", "deadline") for ship in data["ships"]],
    }


LAYOUT = Layout(
    ships=(
        layout.ID,
        Column("arrival", Kind.MOMENT, f"ETA, {layout.ARRIVAL_NAMES}", required=True),
        replace(layout.HANDLING, required=True, by=("berth", "berco")),
        Column("deadline", Kind.MOMENT, layout.DEADLINE_NAMES, last_resort="due", latest=True),
        Column("weight", Kind.NUMBER, "priority, peso, prioridade"),
    ),
    visits=(
        layout.SHIP,
        Column("berth", Kind.TEXT, "berço, cais, quay, berth id", required=True),
        layout.START,
    ),
    complete=_complete,
    keys=_berth_names,
    refine=_refine,
)
