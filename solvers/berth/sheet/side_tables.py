"""A line-up's tables of berths and of tides, each a file or a sheet of its workbook."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

from solvers.berth.sheet import columns
from solvers.core import limits
from solvers.core.errors import InputError, located
from solvers.io.sheets import pairs
from solvers.io.sheets.cells import Cells
from solvers.io.sheets.delimited import delimited_grids, one_column_grid
from solvers.io.sheets.finding import headers_listed, is_wordy, likeliest_header
from solvers.io.sheets.grid import Grid, Row, is_blank, is_workbook
from solvers.io.sheets.headers import Column, fold, recognise
from solvers.io.sheets.layout import ID, Data
from solvers.io.sheets.listing import Listing
from solvers.io.sheets.sections import is_last_total, is_note
from solvers.io.sheets.settings import side_file
from solvers.io.sheets.table import Table, find_table, table_under, top_rows
from solvers.io.sheets.timeline import Timed, seconds_of
from solvers.io.text import decode, read_bytes

_TIDES = (columns.TIDE_FROM, columns.TIDE_TO)
_SHEET_NAMES = {
    "berths": re.compile("berth|berco|cais|quay|muelle|poste|liegepl|泊位"),
    "tides": re.compile("tid[ea]|mare|gezeit|window|janela|潮"),
}
_BERTH_HEADERS = "Berth, Length, Depth, Cargo, Closed from, Closed until"
_PLAIN_NAMES = ("id", "name", "nome")
_ANY_CARGO = ("", "any", "all", "todos", "todas", "qualquer", "tous", "alle")
_UNIT = re.compile(r"[(\[]?(?:m|metres|meters|metros)[)\]]?")
_UNTIL = re.compile(r"\s+(?:to|until|a|até|bis|[-–/])\s+|\s*(?:–|\.\.)\s*|(?<=:\d\d)/(?=\d{4})")


def read_berths(listing: Listing, name: Any) -> list[Data] | None:
    """The berths in the file or sheet of that name, or with no name in any sheet that has them."""
    with _side_table(listing, "berths", name, columns.BERTHS) as cells:
        if cells is None:
            return None
        berths: dict[str, Data] = {}
        for row in cells.rows:
            record = cells.record(row)
            if "berth" not in record or not record["berth"].strip("-–—"):
                raise InputError("this berth has no name", cells.place(row))
            # A berth has a row for each of its closures.
            berth = berths.setdefault(fold(record["berth"]) or record["berth"], {"id": record["berth"]})
            _add_to_berth(berth, record, cells, row)
        if len(berths) > limits.BERTHS:
            raise InputError(f"has more than the limit of {limits.BERTHS:,} berths")
        fields = cells.table.fields
        if cells.table.ignored and (len(fields) == 1 or len(fields & {"closed_from", "closed_until"}) == 1):
            listing.account.say(
                f"a table of berths states its limits under headers such as {_BERTH_HEADERS!r}"
            )
        return list(berths.values())


def berth_sheet(listing: Listing) -> str | None:
    """The name of a sheet that is called after the berths."""
    names = (grid.name for grid in _grids(listing, "berths", None)[1])
    return next((name for name in names if _SHEET_NAMES["berths"].search(fold(name))), None)


def read_tides(listing: Listing, name: Any) -> list[list[Timed]] | None:
    with _side_table(listing, "tides", name, _TIDES) as cells:
        if cells is None:
            return None
        windows = []
        for row in cells.rows:
            record = cells.record(row)
            if len(record) == 1:
                raise InputError("a window needs both its beginning and its end", cells.place(row))
            if record:
                windows.append(interval(record["from"], _past_midnight(record["from"], record["to"], cells)))
        return windows


def interval(begin: Timed, end: Timed) -> list[Timed]:
    if seconds_of(end) < seconds_of(begin):
        raise InputError("ends before it begins", end.place)
    return [begin, end]


def cargoes_in(text: str) -> list[str]:
    return list(filter(None, map(str.strip, re.split(r"[,;/|+\n、]", text))))


def _past_midnight(begin: Timed, end: Timed, cells: Cells) -> Timed:
    """Under one column of dates, a window from 23:00 to 01:00 ends on the next day."""
    if (
        pairs.day_column(cells.table.header) is not None
        and isinstance(end.value, datetime)
        and seconds_of(end) < seconds_of(begin)
    ):
        return end._replace(value=end.value + timedelta(days=1))
    return end


def _add_to_berth(berth: Data, record: Data, cells: Cells, row: Row) -> None:
    for field in ("length", "depth", "opens", "closes"):
        if field in record:
            first, value = berth.setdefault(field, record[field]), record[field]
            if getattr(first, "value", first) != getattr(value, "value", value):
                raise InputError(
                    f"berth {berth['id'][:60]!r} has another {field} in an earlier row", cells.place(row)
                )
            if field in ("length", "depth") and value <= 0:
                raise InputError(
                    f"the {field} must be more than 0; leave it blank for no limit", cells.place(row)
                )
    if not is_blank(cargo := record.get("cargo", "")) and fold(cargo) not in _ANY_CARGO:
        berth["cargo"] = list(dict.fromkeys([*berth.get("cargo", ()), *cargoes_in(cargo)]))
    spans = [(record.get("closed_from"), record.get("closed_until"))]
    for text in () if is_blank(record.get("closures")) else re.split(r"[;|\n]", record["closures"]):
        spans.append(_closure(text.strip(), cells, row))
    for begin, end in spans:
        if begin and end:
            if seconds_of(begin) == seconds_of(end):
                raise InputError("the closure ends as it begins; a date alone means 00:00", end.place)
            berth.setdefault("closures", []).append(interval(begin, end))
        elif begin or end:
            # With no end it is closed for good, and with no beginning it is closed already.
            berth["closes" if begin else "opens"] = begin or end


def _closure(text: str, cells: Cells, row: Row) -> tuple[Timed, Timed]:
    ends, place = _UNTIL.split(text), cells.place(row)
    if len(ends) != 2 or any(map(is_blank, ends)):
        example = "2027-03-15 10:00 to 2027-03-15 22:00"
        raise InputError(f"expected a closure such as {example!r}, got {text[:60]!r}", place)
    return cells.given(ends[0], columns.CLOSED_FROM, place), cells.given(ends[1], columns.CLOSED_UNTIL, place)


@contextmanager
def _side_table(listing: Listing, setting: str, name: Any, known: Sequence[Column]) -> Iterator[Cells | None]:
    """A table's cells, which are read as the list's are where they leave a doubt. Errors name its file."""
    file, grids = _grids(listing, setting, name)
    with located(file):
        table = _find(grids, setting, known, sought=name is None)
        if table is None:
            yield None
            return
        try:
            rows = [row for row in table.rows() if not _is_aside(row)]
        except InputError as error:
            raise InputError(error.cause.replace("no ship", "nothing"), error.place) from None
        if len(rows) > 1 and is_wordy(rows[0]) and len(recognise(rows[0].cells, known)) >= 2:
            del rows[0]  # The header again, in another language.
        if (day := pairs.day_column(table.header)) is not None:
            rows = [_with_day(row, day) for row in rows]
        calendar = listing.cells.calendar
        cells = Cells(table, rows, listing.settings, [calendar.near])
        cells.calendar.order = cells.calendar.order or calendar.order
        read = ", ".join(f"{heading.text!r} is {heading.column.field}" for heading in table.headings)
        ignored = [repr(text) for text in table.ignored if day is None or text != table.header.cells[day]]
        where = f"sheet {table.grid.name!r}" if file is None else file.name
        listing.account.say(
            f"{setting} from {where}: {read}" + f"; ignoring {', '.join(ignored)}" * bool(ignored)
        )
        yield cells


def _grids(listing: Listing, setting: str, name: Any) -> tuple[Path | None, Sequence[Grid]]:
    """The file, unless it is the list's own, and its sheets. A file may also lie beside the list."""
    source = listing.source
    if name is None:
        return None, [grid for grid in source.sheets() if grid.name not in listing.sheet_names]
    file = side_file(name, source.file)
    if file is None:
        if sheets := [grid for grid in source.sheets() if fold(grid.name) == fold(str(name))]:
            return None, sheets
        others = ", a number or a list such as [North, South]" * (setting == "berths")
        raise InputError(
            f"there is no file {str(name)[:200]!r}; expected the name of a table{others}", setting
        )
    with located(file):
        content = read_bytes(file)
        if is_workbook(content):
            from solvers.io.sheets.workbook import workbook_grids

            return file, workbook_grids(content, None)
        text = decode(content, file)
        return file, delimited_grids(text) or [one_column_grid(text)]


def _find(grids: Sequence[Grid], setting: str, known: Sequence[Column], sought: bool) -> Table | None:
    """`sought` is true where the user has not named the table, so that there may be none."""

    def titled(grid: Grid) -> bool:
        return _SHEET_NAMES[setting].search(fold(grid.name)) is not None

    tables = []
    for grid in grids:
        table = find_table(grid, known)
        if table is None and (titled(grid) or not sought) and (first := next(top_rows(grid), None)):
            table = table_under(grid, first, known)
        if table is None or table.missing:
            continue
        ships = [
            h for h in table_under(grid, table.header, [ID]).headings if fold(h.text) not in _PLAIN_NAMES
        ]
        plain = not any(heading.column.field == "berth" and heading.rank == 0 for heading in table.headings)
        if not ships and (titled(grid) or not (sought and plain)):
            tables.append(table)
    if len([table for table in tables if titled(table.grid)]) == 1:
        tables = [table for table in tables if titled(table.grid)]
    if len(tables) > 1 and tables[0].grid.name:
        sheets = ", ".join(repr(table.grid.name) for table in tables)
        raise InputError(
            f"the sheets {sheets} each hold {setting}; keep one, or name it with --with {setting}=SHEET"
        )
    if not tables and not sought:
        example = _BERTH_HEADERS if setting == "berths" else "From, To"
        found = likeliest_header(grids)
        seen = f"; {headers_listed(found[1])}" if found else ""
        raise InputError(f"is no table of {setting} under a header such as {example!r}{seen}")
    return max(tables, key=lambda table: table.fit, default=None)


def _is_aside(row: Row) -> bool:
    """Totals, a note, or the units under the header."""
    filled = [cell for cell in row.cells if cell is not None]
    # A berth may be called X.
    told = [cell for cell in filled if not is_blank(cell) or cell in ("x", "X")]
    units = all(isinstance(cell, str) and _UNIT.fullmatch(cell) for cell in told)
    return units or is_last_total(row) or is_note(filled)


def _with_day(row: Row, day: int) -> Row:
    cells = [pairs.join(row.cells[day], cell) if pairs.is_time_of_day(cell) else cell for cell in row.cells]
    return Row(row.number, cells)
