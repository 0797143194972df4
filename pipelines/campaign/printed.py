"""Tables of values by instance, as people type them or paste them from a paper."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from pipelines.campaign.table_keys import TableFile
from pipelines.resources import resource
from solvers.core.errors import InputError, located
from solvers.io.sheets.delimited import delimited_grids
from solvers.io.sheets.grid import Grid, Row, is_workbook
from solvers.io.sheets.headers import Column, Heading, Kind
from solvers.io.sheets.numbers import decimal_marks, parse_number
from solvers.io.sheets.table import Table, find_table
from solvers.io.text import decode, read_bytes

INSTANCE = Column(
    "instance",
    Kind.TEXT,
    "instances, instance name, inst, instância, instâncias",
    required=True,
    last_resort="file, filename, name, nome, problem, problema, id",
)

_NO_RESULT = re.compile(r"[-–—−]*|n/?a|n\.a\.|n/d|nan|none|null|x|\?", re.IGNORECASE)
_FAILED = re.compile(r"failed|no (?:solution|plan)|t\.?l\.?|time ?(?:limit|out)|oom|o\.m\.", re.IGNORECASE)
_DASHES = ("-", "–", "—", "−")
_STARS = "*∗⋆"
_LARGEST = 1e15
# Text copied from a PDF has only spaces between its cells. A unit in brackets or a star is no cell.
_SPACES = (re.compile(r"[ \xa0]{2,}"), re.compile(r"[ \xa0]+(?![ \xa0(\[*])"))


class Value(NamedTuple):
    """`number` is None for no result. With `failed`, the table says that the method ran and found none."""

    number: float | None = None
    starred: bool = False
    failed: bool = False


@dataclass(frozen=True)
class PrintedTable:
    """`spaced` says that only spaces part the cells, so that a missing one would shift the others."""

    path: Path
    table: Table
    rows: list[Row]
    decimal: str | None
    spaced: bool

    @cached_property
    def headings(self) -> dict[str, Heading]:
        return {heading.column.field: heading for heading in self.table.headings}

    def place(self, row: Row) -> str:
        return self.table.grid.place(row.number)

    def text(self, row: Row, field: str) -> str:
        """Empty for a blank cell, and where the table has no such column."""
        cell = self._cell(row, field)
        return "" if cell is None else str(int(cell) if isinstance(cell, float) and cell % 1 == 0 else cell)

    def is_remark(self, row: Row) -> bool:
        """A footnote, a rule or the title of a block: a row with no digit or lone dash beside its name."""
        cells = [self.text(row, field) for field in self.headings.keys() - {"instance"}]
        named = any(map(str.isalnum, self.text(row, "instance")))
        return not any(any(map(str.isdigit, cell)) or (named and cell in _DASHES) for cell in cells)

    def value(self, row: Row, field: str) -> Value:
        """The number in a cell.

        Raises:
            InputError: If the cell holds something else, or the row's cells cannot be told apart.
        """
        if field not in self.headings:
            return Value()
        if self.spaced and None in row.cells:
            cause = "has fewer cells than the header has words; write - for no result, or part cells by tabs"
            raise InputError(cause, self.place(row), self.path)
        with located(self.path, f"{self.place(row)}, column {self.headings[field].text!r}"):
            return self._parse(
                self._cell(row, field), timed=self.headings[field].column.kind is Kind.DURATION
            )

    def _cell(self, row: Row, field: str) -> Any:
        return row.cells[self.headings[field].index] if field in self.headings else None

    def _parse(self, cell: Any, timed: bool) -> Value:
        written = "" if cell is None else str(cell)
        text = written.strip(_STARS + " ")
        if _NO_RESULT.fullmatch(text) or _FAILED.fullmatch(text):
            return Value(failed=bool(_FAILED.fullmatch(text)))
        if timed:
            text = text.lstrip("<>≤≥~ ").removesuffix("s").strip()
        try:
            number = float(cell) if type(cell) in (int, float) else parse_number(text, lambda: self.decimal)
        except InputError:
            cause = f"in {text!r} the mark could be decimal or part thousands, and no other number settles it"
            raise InputError(f"{cause}; name the file as {{file: …, decimal: point}} or comma") from None
        if number is None or not abs(number) <= _LARGEST or (timed and number < 0):
            raise InputError(f"expected a number, or - for no result, got {written[:60]!r}")
        # Two stars on each side are Markdown's bold type.
        return Value(
            number, any(star in written for star in _STARS) and not re.fullmatch(r"\*\*.*\d\*\*", written)
        )


def read_printed(file: TableFile, base: Path, columns: Sequence[Column]) -> PrintedTable:
    """Find the table in a file.

    Args:
        file: The file, by its path from `base` or by its name in `data/published`.
        base: The folder of the campaign or study.
        columns: Those that it may have beside `instance`.

    Raises:
        InputError: If the file cannot be read, or has no such table.
    """
    path = base / Path(file.file).expanduser()
    if not path.exists() and (shipped := resource("data") / "published" / file.file).is_file():
        path = shipped
    with located(path):
        wanted = [INSTANCE, *columns]
        grids = _grids(path, file.sheet)
        found = [(table, spaced) for grid, spaced in grids if (table := find_table(grid, wanted))]
        if not found:
            names = ", ".join(column.field for column in columns)
            raise InputError(f"has no header with the column instance and any of {names}")
        table, spaced = max(found, key=lambda pair: (pair[0].fit, not pair[1]))
        if table.missing:
            raise table.lacks(table.missing[0])
        if (
            len(
                sheets := [
                    other.grid.name for other, _ in found if other.grid.name and other.fit == table.fit
                ]
            )
            > 1
        ):
            cause = f"has such a table on the sheets {sheets[0]!r} and {sheets[1]!r}"
            raise InputError(f"{cause}; name the file as {{file: …, sheet: …}}")
        if next(table.grid.rows(table.header), None) is None:
            raise InputError("there is no row below this header", table.place)
        rows = table.rows()
    stated = {"comma": ",", "point": ".", None: None}[file.decimal]
    return PrintedTable(path, table, rows, stated or _decimal_mark(table, rows), spaced)


def _grids(path: Path, sheet: str | None) -> list[tuple[Grid, bool]]:
    """Each way to cut the file into cells, and whether it goes by spaces."""
    content = read_bytes(path)
    if is_workbook(content):
        from solvers.io.sheets.workbook import workbook_grids

        return [(grid, False) for grid in workbook_grids(content, sheet)]
    text = decode(content, path)
    grids = [(grid, False) for grid in delimited_grids(text)]
    trimmed = "".join(line.strip() + "\n" for line in text.splitlines())
    for spaces in _SPACES:
        grids += [(grid, True) for grid in delimited_grids(spaces.sub("\t", trimmed)) if grid.decimal is None]
    return grids


def _decimal_mark(table: Table, rows: list[Row]) -> str | None:
    """What the numbers show, or else what the delimiter implies. None where 1,250 could be read both ways."""
    numeric = [heading.index for heading in table.headings if heading.column.kind is not Kind.TEXT]
    texts = {
        cell.strip(_STARS + "<> ") for row in rows for at in numeric if isinstance(cell := row.cells[at], str)
    }
    if len(marks := decimal_marks(texts)) == 1:
        return marks.pop()
    usual = table.grid.decimal
    return None if any(("," if usual == "." else ".") in text for text in texts) else usual
