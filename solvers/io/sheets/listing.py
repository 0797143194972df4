"""A ship list while it is read: what each column is, which rows count, and the account of both."""

from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime, time
from pathlib import Path
from typing import Any

from solvers.core.errors import InputError
from solvers.io.sheets import pairs
from solvers.io.sheets.account import Account
from solvers.io.sheets.cells import Cells
from solvers.io.sheets.finding import Named, chosen_in, field_name, headers_listed, index_of
from solvers.io.sheets.grid import Doubt, Grid, Row, as_text, is_blank
from solvers.io.sheets.headers import Column, Heading, Kind, fold
from solvers.io.sheets.sections import Body, Sheets, is_last_total
from solvers.io.sheets.settings import Settings
from solvers.io.sheets.table import Table, table_under


@dataclass(frozen=True)
class Source:
    """The file that a list is in. `sheets` gives all the visible sheets of its workbook."""

    file: Path
    settings: Settings
    sheets: Callable[[], Sequence[Grid]]


class Listing:
    """`table` and `cells` follow each change of what a column is."""

    def __init__(
        self, tables: Sequence[Table], body: Body, keys: Sequence[str], named: Named, source: Source
    ) -> None:
        self.source, self.settings, self.body, self.named = source, source.settings, body, named
        self.sheet_names = [table.grid.name for table in tables]
        self.grid = Sheets([table.grid for table in tables])
        self.header = Row(tables[0].header.number, body.header)
        self.columns = {column.field: column for column in tables[0].columns}
        self.account = Account(self.grid.place)
        self.context = list(body.titles)
        if len(body.rows) > 1 and is_last_total(body.rows[-1]):
            body.remarks.append(body.rows.pop().number)
        if not body.rows:
            raise InputError("there is no ship below this header", tables[0].place)
        self.rows = list(body.rows)
        self.times_of_day: dict[int, int] = {}
        """For a moment that is in two columns, the index of the second by that of its heading."""
        self._keys = keys
        self._cells: Cells | None = None
        self._chosen = chosen_in(self.header, named)
        for headers in named.values():
            for name in headers or ():
                self.index_of(name, "columns")
        self._rebuild()
        self._join_dates_and_times()

    @property
    def cells(self) -> Cells:
        if self._cells is None:
            self._cells = Cells(self.table, self.rows, self.settings, self.context)
        return self._cells

    def heading(self, field: str) -> Heading | None:
        """The field's one column. None also where it has one for each berth or crane count."""
        return self._headings.get(field)

    def values(self, index: int) -> list[Any]:
        """The cells of a column that are not blank."""
        return [row.cells[index] for row in self.rows if not is_blank(row.cells[index])]

    def is_named(self, field: str) -> bool:
        """Whether the user has said which column gives the field, or that none does."""
        return self.columns[field] in self.named

    def is_free(self, index: int) -> bool:
        return index not in self._chosen

    def assign(self, index: int, field: str | None) -> None:
        """Read a column as this field, or as none."""
        self._chosen[index] = self.columns[field] if field else None
        self._rebuild()

    def use_keys(self, keys: Sequence[str]) -> None:
        self._keys = keys
        self._rebuild()

    def index_of(self, name: str, setting: str) -> int:
        index = index_of(self.header.cells, name)
        if index is None:
            cause = f"there is no column {name[:60]!r}, which the setting {setting} names"
            raise InputError(f"{cause}; {headers_listed(self.header)}", self.grid.place(self.header.number))
        return index

    def lacks(self, column: Column, advice: str = "") -> InputError:
        setting = f"--with columns.{field_name(column)}=HEADER"
        error = self.table.lacks(column)
        cause = error.cause if error.cause.endswith("?") else f"{error.cause}."
        return InputError(
            f"{cause} Say which it is with {setting}{advice}; {headers_listed(self.header)}", error.place
        )

    def require_columns(self, for_all_ships: Collection[str]) -> None:
        """Each required field must have a column, or a value for all ships, and no field may have two."""
        for column in self.table.missing:
            if column.field not in for_all_ships:
                raise self.lacks(column)
        self.table.require_distinct("choose one with --with columns.{field}=HEADER")

    def require_no_bad_rows(self, any_left: bool) -> None:
        """Refuse all the bad rows together, unless they are to be skipped and leave a ship to plan."""
        if not (self.settings.bad_rows == "skip" and any_left):
            self.account.refuse_bad_rows(
                any_left, {h.text: field_name(h.column) for h in self.table.headings}
            )

    def absent(self, field: str, ship: str | None, row: Row, advice: str = "") -> InputError:
        who = f"ship {ship[:60]!r}" if ship else "this ship"
        name = field_name(self.columns[field])
        return InputError(f"{who} has no {name}{advice}", self.cells.place(row, self.heading(field)))

    def wanted_rows(self) -> list[Row]:
        """The rows that the setting `only` keeps, and that have no more cells than their header."""
        rows = self.rows
        for name, words in self.settings.only.items():
            index, wanted = self.index_of(name, "only"), set(map(fold, words))
            texts = [as_text(row.cells[index]) if row.cells[index] is not None else "" for row in rows]
            kept = [row for row, text in zip(rows, texts, strict=True) if fold(text) in wanted]
            if not kept:
                seen = ", ".join(repr(text[:30]) for text in list(dict.fromkeys(texts))[:20])
                raise InputError(
                    f"no row has {' or '.join(words)[:80]} here, only {seen}", f"column {name!r}"
                )
            self.account.count("dropped", len(rows) - len(kept))
            self.account.say(f"only: {len(kept):,} of {len(rows):,} rows have {name} {' or '.join(words)}")
            rows = kept
        for row in rows:
            if row.number in self.body.faults:
                self.account.reject([row], InputError(self.body.faults[row.number]))
        return [row for row in rows if row.number not in self.body.faults]

    @contextmanager
    def reading(self, rows: Sequence[Row]) -> Iterator[None]:
        """A fault in the block makes these rows bad, and the reading goes on."""
        try:
            yield
        except Doubt:
            raise
        except InputError as error:
            self.account.reject(rows, error)

    def _rebuild(self) -> None:
        columns = list(self.columns.values())
        table = table_under(self.grid, self.header, columns, self._keys, self._chosen)
        ignored = {column for column, headers in self.named.items() if headers is None}
        headings = [heading for heading in table.headings if heading.column not in ignored]
        self.table = Table(self.grid, self.header, columns, headings, table.pairs)
        self._headings = {heading.column.field: heading for heading in headings if heading.key is None}
        self._cells = None

    def _join_dates_and_times(self) -> None:
        """Put each moment that is in two columns whole into one, so that nothing later need know of it."""
        moments = {h.index: h for h in self.table.headings if h.column.kind is Kind.MOMENT}
        joins = {pair.date.index: pair.time.index for pair in self.table.pairs}
        for index, heading in moments.items():
            named = self.named.get(heading.column) or ()
            if len(named) > 1:
                joins[index] = self.index_of(named[1], "columns")
            elif index not in joins and self._is_followed_by_its_time(heading):
                joins[index] = index + 1
        day = pairs.day_column(self.header)
        for index in moments.keys() - joins.keys():
            if day not in moments and any(map(pairs.is_time_of_day, self.values(index))):
                self._give_days(index, day)
        for index, second in joins.items():
            self.rows = [
                _with(row, index, pairs.join(row.cells[index], row.cells[second])) for row in self.rows
            ]
            self.times_of_day[index] = second
            self.assign(second, None)

    def _give_days(self, index: int, column: int | None) -> None:
        """Times of day take their day from a column of dates, or else from a date that heads their rows."""
        if column is not None:
            self.times_of_day[index] = column
        for position, row in enumerate(self.rows):
            day, hour = (
                self.body.days.get(row.number) if column is None else row.cells[column] or "?",
                row.cells[index],
            )
            if day and not is_blank(hour) and (pairs.is_time_of_day(hour) or len(as_text(hour)) <= 4):
                self.rows[position] = _with(row, index, pairs.join(day, hour))

    def _is_followed_by_its_time(self, heading: Heading) -> bool:
        """`ETA` with dates alone, and `Time` beside it."""
        after = heading.index + 1
        if after == len(self.header.cells) or not pairs.names_time_of_day(self.header.cells[after]):
            return False
        if any(h.index == after and h.column is not heading.column for h in self.table.headings):
            return False
        days = self.values(heading.index)
        return any(map(pairs.is_time_of_day, self.values(after))) and all(map(_is_day_alone, days))


def _with(row: Row, index: int, cell: Any) -> Row:
    return Row(row.number, [*row.cells[:index], cell, *row.cells[index + 1 :]])


def _is_day_alone(cell: Any) -> bool:
    if isinstance(cell, datetime):
        return cell.time() == time()
    return not isinstance(cell, int | float) and ":" not in str(cell) and not str(cell).isdecimal()
