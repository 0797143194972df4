"""Finding a ship list in a file: its problem, its sheet, and its header, which may take two rows."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise, zip_longest
from typing import Any

from solvers.core.errors import InputError, unknown
from solvers.io.sheets.grid import Grid, Row, as_text, is_blank
from solvers.io.sheets.headers import Column, Kind, fold, recognise
from solvers.io.sheets.table import Table, table_under, top_rows

Named = Mapping[Column, Sequence[str]]
"""The headers that the user has given for some columns."""

_SUBHEADER = re.compile("date|time|data|hora|fecha|heure|datum|zeit|estimated|actual|in|out|m|t|h|ft")
_NUMERIC = re.compile(r"^\W*\d|\d[:/]\d|\d{3}")
_MOST_LISTED = 40


def named_columns(given: Mapping[str, Any], columns: Sequence[Column]) -> dict[Column, Any]:
    """The setting `columns`, by column. A field goes by its own name or by any of its usual headers."""
    by_name = {fold(name): column for column in reversed(columns) for name in column.names}
    by_name |= {fold(name): column for column in columns for name in (column.field, field_name(column))}
    for name in given:
        if fold(name) not in by_name:
            raise InputError(unknown("field", name, map(field_name, columns)), "--with columns")
    return {by_name[fold(name)]: headers for name, headers in given.items()}


def field_name(column: Column) -> str:
    """As the setting `columns` and the account call it. A ship's `id` is its name."""
    return "name" if column.field == "id" else column.field


def index_of(header: Sequence[Any], name: str) -> int | None:
    """Where the header is that the user names: exactly, in any case and spacing, or by one of its lines."""
    texts = ["" if cell is None else as_text(cell) for cell in header]
    alike = (index for index, text in enumerate(texts) if fold(name) == fold(text) != "")
    lines = (
        index for index, text in enumerate(texts) if fold(name) in filter(None, map(fold, text.split("\n")))
    )
    return texts.index(name) if name in texts else next(alike, next(lines, None))


def chosen_in(header: Row, named: Named) -> dict[int, Column | None]:
    found = {column: index_of(header.cells, headers[0]) for column, headers in named.items() if headers}
    return {index: column for column, index in found.items() if index is not None}


def find_list(grid: Grid, columns: Sequence[Column], keys: Sequence[str], named: Named) -> Table | None:
    """The row or two near the top that name the most columns, if any name two."""

    def table_of(header: Row) -> Table:
        return table_under(grid, header, columns, keys, chosen_in(header, named))

    best, above = None, None
    for row in top_rows(grid):
        if _is_text(row):
            table = table_of(row)
            if above and is_second_line(above, row):
                both = two_lines(above, row, named)
                if both.fit > table.fit or (best is above and both.fit >= above.fit):
                    table, best = both, None if best is above else best
            if len(table.fields) >= 2 and (best is None or table.fit > best.fit):
                best = table
        above = table if _is_text(row) else None
        if best and row.number > best.header.number and not best.missing:
            break
    return best


def is_second_line(above: Table, row: Row) -> bool:
    """Whether a row goes on with the header above it: in another language, or with its parts and units."""
    if not (is_wordy(row) and is_wordy(above.header)):
        return False
    parts = sum(_SUBHEADER.fullmatch(fold(str(cell))) is not None for cell in row.cells if cell)
    numeric = [h.index for h in above.headings if h.column.kind is not Kind.TEXT]
    worded = [index < len(row.cells) and not is_blank(row.cells[index]) for index in numeric]
    return parts + len(recognise(row.cells, above.columns)) >= 2 or (len(worded) >= 2 and all(worded))


def two_lines(above: Table, row: Row, named: Named) -> Table:
    """The table under both rows. A cell of the first may span those of the second that follow it."""
    lines, spanning = [], None
    for top, bottom in zip_longest(above.header.cells, row.cells):
        spanning = top or (spanning if bottom else None)
        lines.append([str(line) for line in (spanning, bottom) if line])
    header = Row(row.number, ["\n".join(dict.fromkeys(both)) or None for both in lines])
    chosen = chosen_in(header, named)
    known = {heading.index for heading in recognise(header.cells, above.columns) if heading.sure}
    cells = list(header.cells)
    for index, both in enumerate(lines):
        # Of two languages, one may be unknown.
        alone = [heading for heading in recognise(both, above.columns) if heading.sure]
        if index not in known and index not in chosen and len(alone) == 1:
            cells[index] = both[alone[0].index]
    table = table_under(above.grid, Row(row.number, cells), above.columns, chosen=chosen)
    return replace(table, lines=(above.header, row))


def is_wordy(row: Row) -> bool:
    """Whether a row has two words or more and no number, date or time, as a header does."""
    filled = [cell for cell in row.cells if not is_blank(cell)]
    return len(filled) >= 2 and all(isinstance(cell, str) and not _NUMERIC.search(cell) for cell in filled)


def _is_text(row: Row) -> bool:
    return any(isinstance(cell, str) for cell in row.cells)


def likeliest_header(grids: Sequence[Grid]) -> tuple[Grid, Row] | None:
    """Where no header is known: the widest row of words that has a row with numbers below it."""
    found = []
    for grid in grids:
        rows = list(top_rows(grid))
        for row, below in pairwise(rows):
            if is_wordy(row) and len(below.cells) > 1 and re.search(r"\d", str(below.cells)):
                found.append((grid, row))
    return max(found, key=lambda each: sum(cell is not None for cell in each[1].cells), default=None)


def headers_listed(header: Row) -> str:
    texts = [repr(" ".join(as_text(cell).split())[:40]) for cell in header.cells if cell is not None]
    return f"the headers are {', '.join(texts[:_MOST_LISTED])}{', …' * (len(texts) > _MOST_LISTED)}"
