"""From cells to values. What one cell leaves open, the other cells of the table may settle."""

from collections.abc import Iterator, Sequence
from datetime import date, datetime, time, timedelta
from functools import cache, cached_property
from typing import Any

from solvers.core.errors import InputError
from solvers.io.sheets.calendar import Calendar
from solvers.io.sheets.dates import SERIALS, from_serial
from solvers.io.sheets.grid import Doubt, Row, as_text, is_blank
from solvers.io.sheets.headers import HOUR, Column, Heading, Kind
from solvers.io.sheets.measures import SIZE, without_unit
from solvers.io.sheets.numbers import decimal_marks, parse_length, parse_number
from solvers.io.sheets.settings import Settings
from solvers.io.sheets.table import Table
from solvers.io.sheets.timeline import GIVEN, Timed

_WANTED = {
    Kind.NUMBER: "a number",
    Kind.MOMENT: "a number, or a date such as 2027-03-14 08:30",
    Kind.DURATION: "a number of hours, such as 7.5 or 7:30",
}
_LARGEST = 1e15
_NO_COLUMN = -1


class Cells:
    """A table's values. A time comes as a `Timed`, since its unit is known only once all are read.

    `context` is text from around the table, such as its title, which may give the year of its dates.
    """

    def __init__(
        self, table: Table, rows: list[Row], settings: Settings, context: Sequence[Any] = ()
    ) -> None:
        self.table = table
        self.rows = rows
        self._settings = settings
        self._text = cache(self._parse_text)
        self._own_marks = cache(self._marks_in)
        moments = [(cell, row, heading) for cell, row, heading in self._cells(Kind.MOMENT) if cell]
        self.calendar = Calendar(moments, self.place, settings, context)
        self._serial = self._holds_serials()

    def records(self) -> Iterator[dict[str, Any]]:
        return map(self.record, self.rows)

    def record(self, row: Row, headings: Sequence[Heading] | None = None) -> dict[str, Any]:
        """A row's fields that are not blank. Columns by key give one field, a mapping."""
        record: dict[str, Any] = {}
        keyed: dict[str, dict[str, Any]] = {}
        for heading in self.table.headings if headings is None else headings:
            value = self.value(row, heading)
            if value is not None and heading.key is None:
                record[heading.column.field] = value
            elif value is not None:
                keyed.setdefault(heading.column.field, {})[heading.key or ""] = value
        for field in record.keys() & keyed.keys():
            raise InputError(f"{field} is given both in general and case by case", self.place(row))
        return record | keyed

    def value(self, row: Row, heading: Heading) -> Any:
        """None for a blank."""
        cell = row.cells[heading.index]
        return None if cell is None else self._value(cell, heading, self.place(row, heading), self._serial)

    def given(self, value: Any, column: Column, place: str = "") -> Any:
        """A value that `--with` gave, read like a cell of that column. A number is never a serial date."""
        if isinstance(value, dict) and column.by:
            return {str(key): self.given(item, column) for key, item in value.items()}
        return self._value(
            value, Heading(column, _NO_COLUMN, column.field), place or f"{GIVEN} {column.field}", serial=False
        )

    def place(self, row: Row, heading: Heading | None = None) -> str:
        place = self.table.grid.place(row.number)
        return f"{place}, column {heading.text!r}" if heading else place

    def _value(self, cell: Any, heading: Heading, place: str, serial: bool) -> Any:
        kind = heading.column.kind
        if cell is None:
            return None
        if kind is Kind.TEXT:
            return as_text(cell)
        if is_blank(cell):
            return None
        try:
            value = self._measured(cell, heading) if heading.column.measure else self._parse(cell, kind)
            if value is None or (isinstance(value, float) and not abs(value) <= _LARGEST):
                raise InputError(_unreadable(cell, kind))
            if kind is Kind.NUMBER:
                return int(value) if value.is_integer() else value
            if isinstance(value, float) and kind is Kind.MOMENT and serial and _is_serial(value):
                value = from_serial(value)
            elif isinstance(value, float) and heading.unit not in (None, HOUR):
                value = timedelta(seconds=value * (heading.unit or HOUR))
        except InputError as error:
            raise type(error)(error.cause, error.place or place) from None
        except OverflowError:
            raise InputError(f"{str(cell)[:60]!r} is too large", place) from None
        return Timed(value, heading.column, place)

    def _parse(self, cell: Any, kind: Kind) -> Any:
        if isinstance(cell, int | float):
            return None if isinstance(cell, bool) else float(cell)
        if not isinstance(cell, str):
            return None if kind is Kind.NUMBER else _spreadsheet_time(cell, kind)
        if kind is Kind.MOMENT and (written := self.calendar.written(cell)):
            return self.calendar.moment(written)
        return self._text(cell, kind is not Kind.NUMBER)

    def _measured(self, cell: Any, heading: Heading) -> float | None:
        """In metres or tonnes, from the unit that the cell or its header states."""
        assert heading.column.measure
        if not isinstance(cell, str):
            number = self._parse(cell, Kind.NUMBER)
            return number and heading.column.measure.converted(number, heading.text)

        def number_in(text: str) -> float | None:
            return parse_number(text, lambda: self._measure_mark(text, heading))

        return heading.column.measure.parse(cell, heading.text, number_in)

    def _measure_mark(self, text: str, heading: Heading) -> str | None:
        """The decimal mark for a size or an amount such as 12.500."""
        mark = "," if "," in text else "."
        if heading.column.measure is SIZE:
            return mark  # No ship or berth measures thousands of metres.
        if not self._settings.decimal and len(own := self._own_marks(heading.index)) == 1:
            return next(iter(own))
        # Tonnes seldom have three decimals, so the delimiter alone does not vouch for those.
        usual = self.table.grid.decimal
        return self._stated_decimal or (usual if usual != mark else None)

    def _marks_in(self, index: int) -> set[str]:
        cells = (row.cells[index] for row in self.rows if index != _NO_COLUMN)
        return decimal_marks({without_unit(cell) for cell in cells if isinstance(cell, str)})

    def _parse_text(self, text: str, timed: bool) -> float | timedelta | None:
        number = parse_number(text, lambda: self._decimal)
        return parse_length(text, lambda: self._decimal) if number is None and timed else number

    def _cells(self, *kinds: Kind) -> Iterator[tuple[Any, Row, Heading]]:
        for heading in self.table.headings:
            if heading.column.kind in kinds:
                yield from ((row.cells[heading.index], row, heading) for row in self.rows)

    @cached_property
    def _stated_decimal(self) -> str | None:
        """The decimal mark that the user or some number of the table shows."""
        if self._settings.decimal:
            return "," if self._settings.decimal == "comma" else "."
        marks = decimal_marks(self._plain_numbers)
        measured = (self._own_marks(h.index) for h in self.table.headings if h.column.measure)
        marks = marks or set().union(*measured)
        return marks.pop() if len(marks) == 1 else None

    @cached_property
    def _plain_numbers(self) -> set[str]:
        cells = self._cells(Kind.NUMBER, Kind.MOMENT, Kind.DURATION)
        return {cell for cell, _, heading in cells if isinstance(cell, str) and not heading.column.measure}

    @cached_property
    def _decimal(self) -> str | None:
        if self._stated_decimal:
            return self._stated_decimal
        # The delimiter vouches for its own decimal mark, and says nothing about the other.
        usual = self.table.grid.decimal
        other = "," if usual == "." else "."
        texts = self._plain_numbers
        doubtful = any(other in text and parse_number(text, lambda: other) is not None for text in texts)
        return None if doubtful else usual

    def _holds_serials(self) -> bool:
        """Whether numbers such as 46460.5 are dates that have lost their format."""
        if self._settings.dates in ("serial", "numbers"):
            return self._settings.dates == "serial"
        numbers, dated = [], False
        for cell, row, heading in self._cells(Kind.MOMENT):
            if isinstance(cell, date) or (isinstance(cell, str) and self.calendar.written(cell)):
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
            raise Doubt(f"{cause}; add --with dates=numbers or --with dates=serial", place)
        return bool(numbers)


def _is_serial(number: float) -> bool:
    return SERIALS[0] <= number < SERIALS[1]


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
