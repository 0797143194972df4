"""The rows of a ship list, which may stand in sections, each with a title and a header of its own."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from solvers.core import limits
from solvers.core.errors import InputError
from solvers.io.sheets.dates import parse_date
from solvers.io.sheets.finding import Named, chosen_in, is_wordy
from solvers.io.sheets.grid import Grid, Row, as_text, is_blank
from solvers.io.sheets.headers import Kind, fold, plain_words
from solvers.io.sheets.table import Table, table_under, top_rows

# A later section may have this many more columns than the first.
_SPARE_COLUMNS = 24
# More than any sheet has rows, so that the rows of several sheets can be numbered as one.
_ROWS_A_SHEET = 2**23
_TOTAL = re.compile(
    r"(?:sub ?|grand )?tota(?:l|ls|is|les|ux)\b|(?:sum|soma|summe|gesamt|average|promedio)\b|[合總总][計计]"
    r"|\d+ (?:ships|vessels|calls|navios|buques|navires|schiffe)\b"
)
_BARE_TOTALS = ("total", "totals", "totais", "totalgeral", "grandtotal", "sum", "soma")
_STAMP = re.compile(
    r"(?:last |ultima )?(?:issued|updated?|printed|generated|as of|source|notes?|remarks?|page|atualiza\w+"
    r"|emitido|emissao|gerado|fonte|obs\w*|legenda|pagina|actualiza\w+|fuente|stand|mise a jour)\b"
)
# A lone cell of so many words is a sentence, and no ship's name.
_WORDS_OF_A_REMARK = 5


class Sheets:
    """The sheets that one list is spread over, as one grid."""

    def __init__(self, grids: Sequence[Grid]) -> None:
        self.name, self.decimal, self._grids = grids[0].name, grids[0].decimal, grids

    def rows(self, header: Row | None = None) -> Iterator[Row]:
        return self._grids[0].rows(header)

    def place(self, number: int) -> str:
        sheet, row = divmod(number, _ROWS_A_SHEET)
        return self._grids[sheet].place(row)


@dataclass
class Body:
    """The rows of all sections under one header, which has the columns of them all."""

    header: list[Any] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)
    sections: dict[int, str] = field(default_factory=dict)
    """By row number, the title of its section."""
    titles: list[Any] = field(default_factory=list)
    """The cells above the header, and those of `remarks`."""
    remarks: list[int] = field(default_factory=list)
    """The numbers of the rows that are totals, date stamps or notes."""
    faults: dict[int, str] = field(default_factory=dict)
    days: dict[int, str] = field(default_factory=dict)
    """By row number, the last date that stood alone above it."""

    def positions(self, header: Row) -> list[int]:
        """Where each column of a section's header is in the common one, to which new ones are added."""
        known = {key: index for index, key in enumerate(_keys(self.header))}
        for key, cell in zip(_keys(header.cells), header.cells, strict=True):
            if key not in known:
                known[key] = len(self.header)
                self.header.append(cell)
        if len(self.header) > limits.COLUMNS:
            raise InputError(f"has more than the limit of {limits.COLUMNS:,} columns")
        return [known[key] for key in _keys(header.cells)]


def gather(tables: Sequence[Table], named: Named, is_title: Callable[[str], bool]) -> Body:
    """The body of a list. Where `tables` are several, each sheet's name is the title of its section."""
    body = Body()
    for sheet, table in enumerate(tables):
        above = [
            row for row in top_rows(table.grid) if row.number < (table.lines or [table.header])[0].number
        ]
        body.titles += [cell for row in above for cell in row.cells if cell is not None]
        title = _lone_text(above[-1]) if above else None
        section = table.grid.name if len(tables) > 1 else title if title and is_title(title) else None
        _gather(body, table, sheet * _ROWS_A_SHEET, section, named, is_title)
    if len(tables) == 1 and set(body.sections.values()) == {section}:
        body.sections.clear()  # One title over all the rows is the list's, and says nothing of each ship.
    width = len(body.header)
    body.rows = [Row(number, [*cells, *[None] * (width - len(cells))]) for number, cells in body.rows]
    return body


def _gather(
    body: Body, table: Table, offset: int, section: str | None, named: Named, is_title: Callable[[str], bool]
) -> None:
    grid, first, positions = table.grid, table, body.positions(table.header)
    repeats = [_trimmed(row.cells) for row in (table.header, *table.lines)]
    lone: Row | None = None
    day = None
    for row in grid.rows(Row(table.header.number, [*table.header.cells, *[None] * _SPARE_COLUMNS])):
        number, text = row.number + offset, _lone_text(row)
        repeated = _trimmed(row.cells) in repeats
        header = first if repeated else _new_header(row, first, named)
        if header:
            table, positions = header, body.positions(header.header)
            if lone and body.rows and body.rows[-1].number == lone.number + offset:
                section = _lone_text(lone)
                body.sections.pop(body.rows.pop().number, None)
            elif lone and not repeated and body.remarks[-1:] == [lone.number + offset]:
                section = _lone_text(lone)
                body.remarks.pop()
        elif text and text.startswith("#"):
            pass
        elif text and is_title(text):
            section = text
        elif text and (parse_date(text) or parse_date(text, yearless=True)):
            day = text
            body.remarks.append(number)
            body.titles.append(text)
        elif _is_remark(row, text, table) or (text and not _holds_data(row, table)):
            body.remarks.append(number)
            body.titles += [cell for cell in row.cells if cell is not None][:2]
        elif _holds_data(row, table):
            cells: list[Any] = [None] * len(body.header)
            for position, cell in zip(positions, row.cells, strict=False):
                cells[position] = cell
            body.rows.append(Row(number, cells))
            if day:
                body.days[number] = day
            if section:
                body.sections[number] = section
            if not grid.name and (count := len(_trimmed(row.cells))) > len(positions):
                cause = f"has {count} cells, and the header {len(positions)}"
                body.faults[number] = f"{cause}; put a value that holds the delimiter in double quotes"
            if len(body.rows) > limits.SHIPS:
                raise InputError(f"has more than the limit of {limits.SHIPS:,} ships", grid.place(row.number))
        lone = row if text else None


def _holds_data(row: Row, table: Table) -> bool:
    return any(row.cells[heading.index] is not None for heading in table.headings)


def _new_header(row: Row, first: Table, named: Named) -> Table | None:
    if not is_wordy(row):
        return None
    header = Row(row.number, _trimmed(row.cells))
    table = table_under(first.grid, header, first.columns, chosen=chosen_in(header, named))
    timed = any(heading.column.kind is Kind.MOMENT for heading in table.headings)
    return table if timed and "id" in table.fields else None


def _is_remark(row: Row, lone: str | None, table: Table) -> bool:
    """Totals, a date stamp or a note. A ship may be called Total, but it has a time as well."""
    filled = [cell for cell in row.cells if cell is not None]
    if lone:
        return bool(
            len(lone.split()) >= _WORDS_OF_A_REMARK
            or re.search(r"^\(|:|\d[/-]\d+[/-]\d", lone)
            or _TOTAL.match(plain_words(lone))
            or is_note([lone])
        )
    if not isinstance(filled[0], str):
        return False
    label = plain_words(filled[0][:40])
    if _TOTAL.match(label):
        return all(is_blank(row.cells[h.index]) or row.cells[h.index] is filled[0] for h in _moments(table))
    return len(filled) == 2 and _STAMP.fullmatch(re.sub(" (?:on|at|em|by)$", "", label)) is not None


def is_note(filled: Sequence[Any]) -> bool:
    """Whether a row's only cell is a footnote, a date stamp or a code fence."""
    text = str(filled[0])
    return len(filled) == 1 and bool(text.startswith(("*", "```")) or _STAMP.match(plain_words(text)))


def is_last_total(row: Row) -> bool:
    """Whether a list's last row is its totals, even if it adds up the arrivals too."""
    return fold(str(next((cell for cell in row.cells if cell is not None), ""))) in _BARE_TOTALS


def _moments(table: Table) -> Iterator[Any]:
    return (heading for heading in table.headings if heading.column.kind is Kind.MOMENT)


def _lone_text(row: Row) -> str | None:
    """The text of a row that has no other. A cell that spans a row may be saved once for each column."""
    filled = [cell for cell in row.cells if cell is not None]
    first = filled[0] if filled else None
    if isinstance(first, str) and all(cell == first for cell in filled) and not first[-1:].isdigit():
        return first
    return first if isinstance(first, str) and len(filled) == 1 else None


def _trimmed(cells: Sequence[Any]) -> list[Any]:
    kept = list(cells)
    while kept and kept[-1] is None:
        kept.pop()
    return kept


def _keys(header: Sequence[Any]) -> list[tuple[str, int]]:
    """Each cell's folded text, and how many cells before it have the same."""
    seen: Counter[str] = Counter()
    keys = []
    for cell in header:
        text = "" if cell is None else fold(as_text(cell))
        keys.append((text, seen[text]))
        seen[text] += 1
    return keys
