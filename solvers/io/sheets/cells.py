"""From cells to values. What one cell leaves open, the other cells of the table may settle."""

import unicodedata
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from functools import cache, cached_property
from typing import Any

from solvers.core.errors import InputError
from solvers.io.sheets.dates import SERIALS, from_serial, parse_date
from solvers.io.sheets.grid import Row
from solvers.io.sheets.headers import HOUR, Column, Heading, Kind
from solvers.io.sheets.numbers import decimal_marks, parse_length, parse_number
from solvers.io.sheets.settings import Settings
from solvers.io.sheets.table import Table
from solvers.io.sheets.timeline import GIVEN, Timed

_BLANKS = {"-", "--", "–", "—", "x", "n/a", "na", "n/d", "none", "null"}
_WANTED = {
    Kind.NUMBER: "a number",
    Kind.MOMENT: "a number, or a date with its year such as 2027-03-14 08:30",
    Kind.DURATION: "a number of hours, such as 7.5 or 7:30",
}
_LARGEST = 1e15


class Cells:
    """A table's values. A time comes as a `Timed`, since its unit is known only once all are read."""

    def __init__(self, table: Table, rows: list[Row], settings: Settings) -> None:
        self.table = table
        self.rows = rows
        self._settings = settings
        self._date = cache(parse_date)
        self._text = cache(self._parse_text)
        self._order = self._day_and_month_order()
        self._serial = self._holds_serials()

    def records(self) -> Iterator[dict[str, Any]]:
        """For each row its fields that are not blank. Columns by key give one field, a mapping."""
        for row in self.rows:
            record: dict[str, Any] = {}
            keyed: dict[str, dict[str, Any]] = {}
            for heading in self.table.headings:
                value = self._value(row.cells[heading.index], heading, self.place(row, heading), self._serial)
                if value is not None and heading.key is None:
                    record[heading.column.field] = value
                elif value is not None:
                    keyed.setdefault(heading.column.field, {})[heading.key or ""] = value
            for field in record.keys() & keyed.keys():
                raise InputError(f"{field} is given both in general and case by case", self.place(row))
            yield record | keyed

    def given(self, value: Any, column: Column) -> Any:
        """A value that `--with` gave, read like a cell of that column. A number is never a serial date."""
        if isinstance(value, dict) and column.by:
            return {str(key): self.given(item, column) for key, item in value.items()}
        return self._value(value, Heading(column, 0, column.field), f"{GIVEN} {column.field}", serial=False)

    def place(self, row: Row, heading: Heading | None = None) -> str:
        place = self.table.grid.place(row.number)
        return f"{place}, column {heading.text!r}" if heading else place

    def _value(self, cell: Any, heading: Heading, place: str, serial: bool) -> Any:
        kind = heading.column.kind
        if cell is None:
            return None
        if kind is Kind.TEXT:
            return _as_text(cell)
        if isinstance(cell, str) and cell.lower() in _BLANKS:
            return None
        try:
            value = self._parse(cell, kind)
            if value is None or (isinstance(value, float) and not abs(value) <= _LARGEST):
                raise InputError(_unreadable(cell, kind))
            if kind is Kind.NUMBER:
                return int(value) if value.is_integer() else value
            if isinstance(value, float) and kind is Kind.MOMENT and serial and _is_serial(value):
                value = from_serial(value)
            elif isinstance(value, float) and heading.unit not in (None, HOUR):
                value = timedelta(seconds=value * (heading.unit or HOUR))
        except InputError as error:
            raise InputError(error.cause, place) from None
        except OverflowError:
            raise InputError(f"{str(cell)[:60]!r} is too large", place) from None
        return Timed(value, heading.column, place)

    def _parse(self, cell: Any, kind: Kind) -> Any:
        if isinstance(cell, int | float):
            return None if isinstance(cell, bool) else float(cell)
        if not isinstance(cell, str):
            return None if kind is Kind.NUMBER else _spreadsheet_time(cell, kind)
        if kind is Kind.MOMENT and (written := self._date(cell)):
            return written.moment(self._order or written.order)
        return self._text(cell, kind is not Kind.NUMBER)

    def _parse_text(self, text: str, timed: bool) -> float | timedelta | None:
        number = parse_number(text, lambda: self._decimal)
        return parse_length(text, lambda: self._decimal) if number is None and timed else number

    def _cells(self, *kinds: Kind) -> Iterator[tuple[Any, Row, Heading]]:
        for heading in self.table.headings:
            if heading.column.kind in kinds:
                yield from ((row.cells[heading.index], row, heading) for row in self.rows)

    @cached_property
    def _decimal(self) -> str | None:
        if self._settings.decimal:
            return "," if self._settings.decimal == "comma" else "."
        cells = self._cells(Kind.NUMBER, Kind.MOMENT, Kind.DURATION)
        texts = {cell for cell, _, _ in cells if isinstance(cell, str)}
        if len(marks := decimal_marks(texts)) == 1:
            return marks.pop()
        # The delimiter vouches for its own decimal mark, and says nothing about the other.
        usual = self.table.grid.decimal
        other = "," if usual == "." else "."
        doubtful = any(other in text and parse_number(text, lambda: other) is not None for text in texts)
        return None if doubtful else usual

    def _day_and_month_order(self) -> str | None:
        if self._settings.dates in ("day-first", "month-first"):
            return self._settings.dates
        shown: dict[str, tuple[str, str]] = {}
        for cell, row, heading in self._cells(Kind.MOMENT):
            written = self._date(cell) if isinstance(cell, str) else None
            if written and written.order and written.order not in shown:
                for order, (text, place) in shown.items():
                    cause = f"{cell!r} is {written.order}, but {text!r} ({place}) is {order}"
                    raise InputError(cause, self.place(row, heading))
                shown[written.order] = (cell, self.place(row, heading))
        return next(iter(shown), None)

    def _holds_serials(self) -> bool:
        """Whether numbers such as 46460.5 are dates that have lost their format."""
        if self._settings.dates in ("serial", "numbers"):
            return self._settings.dates == "serial"
        numbers, dated = [], False
        for cell, row, heading in self._cells(Kind.MOMENT):
            if isinstance(cell, date) or (isinstance(cell, str) and self._date(cell)):
                dated = True
                continue
            number = parse_number(cell, lambda: ".") if isinstance(cell, str) else cell
            if isinstance(number, int | float):
                if heading.unit or not _is_serial(number):
                    return False
                numbers.append((number, self.place(row, heading)))
        if numbers and not dated and all(number == int(number) for number, _ in numbers):
            number, place = numbers[0]
            cause = f"{number:.0f} could be a plain time or a spreadsheet's {from_serial(number):%Y-%m-%d}"
            raise InputError(f"{cause}; add --with dates=numbers or --with dates=serial", place)
        return bool(numbers)


def _is_serial(number: float) -> bool:
    return SERIALS[0] <= number < SERIALS[1]


def _as_text(cell: Any) -> str:
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return unicodedata.normalize("NFC", str(cell))


def _spreadsheet_time(cell: Any, kind: Kind) -> datetime | timedelta | None:
    if isinstance(cell, time):
        return datetime.combine(date.min, cell, None) - datetime.min
    if isinstance(cell, date):
        moment = cell if isinstance(cell, datetime) else datetime.combine(cell, time())
        if moment.year == 1900:  # 30 hours, in a cell that is formatted as a time of day.
            return moment - datetime(1899, 12, 31)
        return moment if kind is Kind.MOMENT else None
    return cell if isinstance(cell, timedelta) else None


def _unreadable(cell: Any, kind: Kind) -> str:
    if isinstance(cell, str) and cell.startswith("="):
        return f"the formula {cell[:60]!r} has no value yet; open the file in a spreadsheet and save it"
    return f"expected {_WANTED[kind]}, got {str(cell)[:60]!r}"
