"""Finding the table in a sheet: its header, below any title, and its rows."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from itertools import chain, islice

from solvers.core import limits
from solvers.core.errors import InputError
from solvers.io.sheets.grid import Grid, Row
from solvers.io.sheets.headers import Column, Heading, fold, recognise, stated_unit
from solvers.io.sheets.pairs import Pair, find_pairs

_MOST_TITLE_ROWS = 50
# A lenient column has so many names that almost any header resembles one. Its first few are the usual ones.
_HINTS = 3
CHOSEN = -1
"""The rank of a heading that the user, or the column's values, have chosen."""


@dataclass(frozen=True)
class Table:
    grid: Grid
    header: Row
    columns: Sequence[Column]
    headings: list[Heading]
    pairs: list[Pair]
    lines: Sequence[Row] = ()
    """The two rows that the header is made of, where it takes two."""

    @property
    def fields(self) -> set[str]:
        return {heading.column.field for heading in self.headings}

    @property
    def missing(self) -> list[Column]:
        fields = self.fields
        return [c for c in self.columns if c.required and fields.isdisjoint((c.field, *c.instead))]

    @property
    def fit(self) -> int:
        return len(self.fields) - len(self.missing)

    @property
    def place(self) -> str:
        return self.grid.place(self.header.number)

    @property
    def ignored(self) -> list[str]:
        used = {heading.index for heading in self.headings} | {pair.time.index for pair in self.pairs}
        cells = (
            cell for index, cell in enumerate(self.header.cells) if cell is not None and index not in used
        )
        return list(dict.fromkeys(" ".join(str(cell).split())[:60] for cell in cells))

    def keys(self, field: str) -> list[str]:
        return [h.key for h in self.headings if h.column.field == field and h.key is not None]

    def resembled(self, header: str) -> str | None:
        """The name that an ignored header may be a misspelling of."""
        absent = (column for column in self.columns if column.field not in self.fields)
        names = {
            fold(name): name
            for column in absent
            for name in column.names[: _HINTS if column.lenient else None]
        }
        return next((names[name] for name in get_close_matches(fold(header), names, n=1, cutoff=0.74)), None)

    def lacks(self, column: Column, advice: str = "") -> InputError:
        cause = f"the column {column.field!r} is missing"
        for header in self.ignored:
            if (name := self.resembled(header)) in column.names:
                return InputError(f"{cause}, and {header!r} is unknown; did you mean {name!r}?", self.place)
        return InputError(f"{cause}; its header may be {', '.join(column.names[:5])}{advice}", self.place)

    def rows(self) -> list[Row]:
        """Without comments, and headers that are printed again on each page."""
        self.require_distinct()
        rows = list(islice(filter(self._holds_data, self.grid.rows(self.header)), limits.SHIPS + 1))
        if len(rows) > limits.SHIPS:
            cause = f"has more than the limit of {limits.SHIPS:,} ships"
            raise InputError(cause, self.grid.place(rows[limits.SHIPS].number))
        if not rows:
            raise InputError("there is no ship below this header", self.place)
        for pair in self.pairs:
            rows = list(map(pair.joined, rows))
        return rows

    def _holds_data(self, row: Row) -> bool:
        first, *others = row.cells
        comment = isinstance(first, str) and first.startswith("#") and all(cell is None for cell in others)
        filled = any(row.cells[heading.index] is not None for heading in self.headings)
        return filled and not comment and row.cells != self.header.cells

    def require_distinct(self, advice: str = "rename the one that is not meant") -> None:
        """`advice` may hold `{field}`."""
        first: dict[tuple[str, str], Heading] = {}
        for heading in self.headings:
            other = first.setdefault((heading.column.field, fold(heading.key or "")), heading)
            if other is not heading:
                cause = f"the columns {other.text!r} and {heading.text!r} both give {heading.column.field!r}"
                raise InputError(f"{cause}; {advice.format(field=heading.column.field)}", self.place)


def find_table(grid: Grid, columns: Sequence[Column], keys: Sequence[str] = ()) -> Table | None:
    """The row near the top that names the most columns, if any names two."""
    best = None
    for row in top_rows(grid):
        table = table_under(grid, row, columns, keys)
        if len(table.fields) >= 2 and (best is None or table.fit > best.fit):
            best = table
        if best and row.number > best.header.number and not best.missing:
            break
    return best


def table_under(
    grid: Grid,
    header: Row,
    columns: Sequence[Column],
    keys: Sequence[str] = (),
    chosen: Mapping[int, Column | None] | None = None,
) -> Table:
    """The table of this header. `chosen` says what some of its cells head, or that they head nothing."""
    chosen = chosen or {}
    free = [None if index in chosen else cell for index, cell in enumerate(header.cells)]
    headings = recognise(free, columns, keys)
    for index, column in chosen.items():
        if column:
            text = " ".join(str(header.cells[index]).split())
            headings.append(Heading(column, index, text, CHOSEN, stated_unit(text)))
    headings = _preferred(headings)
    pairs = find_pairs(headings)
    joined = {pair.time.index for pair in pairs}
    headings = [heading for heading in headings if heading.index not in joined]
    first = {heading.column.field: heading for heading in reversed(headings)}
    kept = [h for h in headings if not h.column.lenient or first[h.column.field] is h]
    return Table(grid, header, columns, kept, pairs)


def top_rows(grid: Grid) -> Iterator[Row]:
    """The rows among which a header is looked for."""
    seen = 0
    for number, cells in islice(grid.rows(), _MOST_TITLE_ROWS):
        if any(cell is not None for cell in cells[limits.COLUMNS :]):
            raise InputError(f"has more than the limit of {limits.COLUMNS:,} columns", grid.place(number))
        yield Row(number, cells[: limits.COLUMNS])
        seen += sum(cell is not None for cell in cells)
        if seen > limits.COLUMNS:
            return


def _preferred(headings: list[Heading]) -> list[Heading]:
    """For each field, the headers of the best rank."""
    ranked: dict[tuple[int, str], list[Heading]] = {}
    for heading in headings:
        ranked.setdefault((heading.rank, heading.column.field), []).append(heading)
    best: dict[str, list[Heading]] = {}
    for (_, field), alike in sorted(ranked.items()):
        best[field] = best.get(field) or _credible(alike)
    return sorted(chain.from_iterable(best.values()), key=lambda heading: heading.index)


def _credible(alike: list[Heading]) -> list[Heading]:
    """A doubtful key counts only in a series of keys: not alone, nor beside a plain column."""
    series = len(alike) > 1 and all(heading.key is not None for heading in alike)
    return [heading for heading in alike if heading.sure or series]
