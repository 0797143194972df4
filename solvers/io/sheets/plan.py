"""A plan from a sheet with one visit to a row."""

import math
from collections.abc import Sequence
from datetime import datetime

from pydantic import BaseModel

from solvers.core.clock import Clock
from solvers.core.errors import InputError
from solvers.core.problem import InstanceForm
from solvers.core.registry import get_problem
from solvers.io.sheets.cells import Cells
from solvers.io.sheets.grid import Grid
from solvers.io.sheets.headers import HOUR, Column, Kind, fold
from solvers.io.sheets.layout import Data, layouts
from solvers.io.sheets.settings import Settings
from solvers.io.sheets.table import Table, find_table, table_under
from solvers.io.sheets.timeline import UNDATED, Timed, seconds_after


def read_plan_sheet(
    grids: Sequence[Grid], instance: InstanceForm, settings: Settings
) -> tuple[InstanceForm, BaseModel]:
    """The plan, and the instance on a clock that is fine enough for each start to be whole."""
    table = _table(grids, instance.problem, settings.sheet)
    cells = Cells(table, table.rows(), settings)
    visits = _visits(cells, instance)
    clock: Clock = getattr(instance, "clock", None) or Clock(origin=UNDATED)
    starts = [_start(visit["start"], clock) for visit in visits]
    return with_whole_starts(instance, visits, starts)


def with_whole_starts(
    instance: InstanceForm, visits: Sequence[Data], starts: Sequence[float]
) -> tuple[InstanceForm, BaseModel]:
    """The visits at `starts`, in the instance's units, and the instance on a clock that fits them."""
    problem, layout = get_problem(instance.problem), layouts()[instance.problem]
    clock: Clock = getattr(instance, "clock", None) or Clock(origin=UNDATED)
    unit = max(1, round(clock.minutes * 60))
    parts = unit // math.gcd(unit, *(round(start * unit) for start in starts))
    if parts > 1 and layout.refine:
        finer = {"origin": clock.origin, "minutes": clock.minutes / parts}
        instance = problem.instance(layout.refine(instance.to_dict(), parts) | {"clock": finer})
    elif parts > 1:
        place = next(visit["start"].place for visit, start in zip(visits, starts, strict=True) if start % 1)
        raise InputError(f"falls inside a period; the periods are {clock.minutes:g} minutes long", place)
    whole = [visit | {"start": round(start * parts)} for visit, start in zip(visits, starts, strict=True)]
    return instance, problem.solution({"visits": whole})


def _table(grids: Sequence[Grid], problem: str, preferred: str | None) -> Table:
    columns = layouts()[problem].visits
    tables = [_ours_first(table) for grid in grids if (table := find_table(grid, columns))]
    if not tables:
        header = ", ".join(column.field for column in columns)
        raise InputError(f"is neither JSON nor a sheet under a header such as {header!r}", "line 1")
    best = max(tables, key=lambda table: (table.fit, table.grid.name == preferred))
    if best.missing:
        raise best.lacks(best.missing[0])
    rivals = [repr(table.grid.name) for table in tables if table.grid.name and not table.missing]
    if len(rivals) > 1 and best.grid.name != preferred:
        raise InputError(
            f"the sheets {', '.join(rivals)} each hold a plan; choose one with --with sheet=NAME"
        )
    return best


def _ours_first(table: Table) -> Table:
    """A plan that we wrote has the list's own columns after ours, and their berths and times play no part."""
    header = list(table.header.cells)
    ours = {header.index(c.field): c for c in table.columns if c.field in header}
    if len(ours) < len(table.columns) or header[0] != "ship":
        return table
    return table_under(table.grid, table.header, table.columns, chosen=ours)


def _visits(cells: Cells, instance: InstanceForm) -> list[Data]:
    """A row with only a ship's name is a ship that is not planned, which the checker will say."""
    columns = cells.table.columns
    spellings = {c.field: _Spellings(instance, c) for c in columns if c.kind is Kind.TEXT}
    visits = []
    for row, record in zip(cells.rows, cells.records(), strict=True):
        if record.keys() <= {"ship"}:
            continue
        for heading in cells.table.headings:
            if heading.column.field not in record:
                raise InputError("is blank", cells.place(row, heading))
        visits.append(record | {field: known.id_for(record[field]) for field, known in spellings.items()})
    return visits


class _Spellings:
    """An id as a sheet may show it: in another case, without its accents, or as "Berth 2"."""

    def __init__(self, instance: InstanceForm, column: Column) -> None:
        self._labels = ["", *map(fold, column.names)]
        self._alike: dict[str, list[str]] = {}
        for thing in getattr(instance, f"{column.field}s"):
            self._alike.setdefault(fold(thing.id), []).append(thing.id)

    def id_for(self, text: str) -> str:
        folded = fold(text)
        alike = next(filter(None, (self._alike.get(folded.removeprefix(each)) for each in self._labels)), [])
        return alike[0] if len(alike) == 1 else text


def _start(timed: Timed, clock: Clock) -> float:
    """In the instance's units. So is a plain number, unless it is hours in a list that has no dates."""
    undated = clock.origin == UNDATED
    if isinstance(timed.value, datetime) and undated and timed.value.year > UNDATED.year + 9:
        raise InputError("is a date, and the instance has none; add --with clock.origin=DATE", timed.place)
    if isinstance(timed.value, float) and not undated:
        return timed.value
    return seconds_after(clock.origin, timed, HOUR) / (clock.minutes * 60)
