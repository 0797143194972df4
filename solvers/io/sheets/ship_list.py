"""An instance from a sheet with one ship to a row, and the fields that the user adds."""

import re
from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any

from solvers.core.errors import InputError, unknown
from solvers.core.problem import InstanceForm
from solvers.core.registry import get_problem
from solvers.io.fields import set_fields
from solvers.io.notices import notify
from solvers.io.sheets.cells import Cells
from solvers.io.sheets.grid import Grid, Row
from solvers.io.sheets.headers import Column, Heading, Kind, fold
from solvers.io.sheets.layout import Data, Layout, layouts
from solvers.io.sheets.settings import Settings
from solvers.io.sheets.table import Table, find_table
from solvers.io.sheets.timeline import Timeline

_ORIGIN = Column("clock.origin", Kind.MOMENT)
_TOTALS = ("total", "totals", "totais", "totalgeral", "grandtotal", "sum", "soma")
_SHIP_IN_JSON = re.compile(r"ships\[(\d+)\]")


def read_ship_list(
    grids: Sequence[Grid], fields: Mapping[str, Any], settings: Settings, file: object
) -> InstanceForm:
    given = set_fields({}, fields)
    name, table = _choose(grids, given)
    problem, layout = get_problem(name), layouts()[name]
    for_all_ships = _take_ship_fields(given, layout, problem.instance_form)
    for column in table.missing:
        if column.field not in for_all_ships:
            raise table.lacks(column)
    _list_ignored(table, file)

    cells = Cells(table, _without_totals(table, file), settings)
    data = layout.complete(given | {"problem": name, "ships": _ships(cells, for_all_ships)}, cells)
    for field, form in problem.instance_form.model_fields.items():
        if form.is_required() and data.get(field) is None:
            raise InputError(f"a ship list does not give {field!r}; add it with --with {field}=N")
    timeline = Timeline(data, _with_origin_read(data.pop("clock", None), cells))
    data = layout.scale_rates(timeline.in_units(data), timeline.plain_seconds / timeline.seconds)
    try:
        instance = problem.instance(data | {"clock": timeline.clock})
    except InputError as error:
        raise _by_row(error, cells) from None
    _explain_clock(timeline, file)
    return instance


def _choose(grids: Sequence[Grid], given: Data) -> tuple[str, Table]:
    """The problem whose fields the user gave, or whose columns fit best, and the sheet that holds them."""
    names = list(layouts())
    if "problem" in given:
        if get_problem(given["problem"]).name not in names:
            raise InputError(f"a ship list is for {' or '.join(names)}, not for {given['problem']}")
        names = [given["problem"]]
    found = [
        (name, table)
        for name in names
        for grid in grids
        if (table := find_table(grid, layouts()[name].ships, layouts()[name].keys(given)))
    ]
    if not found:
        formats = "JSON, a public set's text format, or a ship list headed like 'ship, arrival, handling'"
        raise InputError(f"is in no format that Quaylab knows; expected {formats}", "line 1")

    def fit(choice: tuple[str, Table]) -> tuple[int, int]:
        return len(given.keys() & get_problem(choice[0]).instance_form.model_fields.keys()), choice[1].fit

    name, table = max(found, key=fit)
    complete = [other for each, other in found if each == name and other.grid.name and not other.missing]
    if len(complete) > 1:
        sheets = ", ".join(repr(other.grid.name) for other in complete)
        raise InputError(f"the sheets {sheets} each hold a ship list; choose one with --with sheet=NAME")
    return name, complete[0] if complete else table


def _take_ship_fields(given: Data, layout: Layout, form: type[InstanceForm]) -> Data:
    """A ship's field, given with `--with`, serves each ship that has none of its own."""
    of_ships = [column.field for column in layout.ships if column.field != "id"]
    known = [name for name in (*form.model_fields, *of_ships, *Settings.model_fields) if name != "ships"]
    for name in given:
        if name not in known:
            raise InputError(unknown("field", name, known), "--with")
    return {name: given.pop(name) for name in of_ships if name in given}


def _without_totals(table: Table, file: object) -> list[Row]:
    rows = table.rows()
    label = next(cell for cell in rows[-1].cells if cell is not None)
    if len(rows) > 1 and fold(str(label)) in _TOTALS:
        notify(f"{table.grid.place(rows.pop().number)} is taken for a row of totals, and left out", file)
    return rows


def _ships(cells: Cells, for_all_ships: Data) -> list[Data]:
    columns = cells.table.columns
    defaults = {
        column.field: cells.given(for_all_ships[column.field], column)
        for column in columns
        if for_all_ships.get(column.field) is not None
    }
    ships = [defaults | record for record in cells.records()]
    required = [column.field for column in columns if column.required]
    for row, ship in zip(cells.rows, ships, strict=True):
        for field in required:
            if field not in ship:
                who = f"ship {ship['id'][:60]!r}" if "id" in ship else "this ship"
                raise InputError(f"{who} has no {field}", cells.place(row, _only_heading(cells.table, field)))
    return ships


def _with_origin_read(clock: Any, cells: Cells) -> Any:
    """The user may write the origin as the list writes its dates."""
    origin = cells.given(clock.get("origin"), _ORIGIN) if isinstance(clock, dict) else None
    if origin and not isinstance(origin.value, datetime):
        raise InputError("expected a date, such as 2027-03-14", origin.place)
    return clock | {"origin": origin.value} if origin else clock


def _only_heading(table: Table, field: str) -> Heading | None:
    headings = [heading for heading in table.headings if heading.column.field == field]
    return headings[0] if len(headings) == 1 else None


def _by_row(error: InputError, cells: Cells) -> InputError:
    """Say "line 5" where the JSON form's validation said "ships[3]"."""
    cause, place = (
        _SHIP_IN_JSON.sub(lambda found: cells.place(cells.rows[int(found[1])]), text, count=1)
        if (found := _SHIP_IN_JSON.search(text)) and int(found[1]) < len(cells.rows)
        else text
        for text in (error.cause, error.place or "")
    )
    return InputError(cause, place.replace(").", "), ", 1) or None)


def _list_ignored(table: Table, file: object) -> None:
    listed = [
        f"{header!r} (did you mean {name!r}?)" if (name := table.resembled(header)) else repr(header)
        for header in table.ignored[:50]
    ]
    if more := len(table.ignored) - len(listed):
        listed.append(f"and {more} more")
    if listed:
        notify(f"ignoring the column{'s' * (len(listed) > 1)} {', '.join(listed)}", file)


def _explain_clock(timeline: Timeline, file: object) -> None:
    if timeline.undated:
        origin = f"{timeline.origin:%Y-%m-%d}"
        reason = (
            "fractions of an hour need a clock"
            if timeline.seconds < timeline.plain_seconds
            else "the clock needs it"
        )
        notify(f"time 0 is dated {origin}, as {reason}; --with clock.origin=DATE sets another", file)
    if timeline.rounded:
        count = f"{len(timeline.rounded):,} times, the first at {timeline.rounded[0]},"
        notify(f"{count} are rounded to the clock's unit: deadlines down, and the others up", file)
