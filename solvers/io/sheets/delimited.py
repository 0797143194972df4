"""CSV and TSV."""

import csv
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain

from solvers.core.errors import InputError
from solvers.io.sheets.grid import Grid, Row, trimmed
from solvers.io.text import require_few
from solvers.io.writing import from_csv_cell

_DECIMAL_BY_DELIMITER = {",": ".", ";": ",", "\t": None, "|": None}
_LINE = re.compile(r"[^\n]*+\n|[^\n]++")
_END = "\ufdd0"


def delimited_grids(text: str) -> list[Grid]:
    """The text as each delimiter would cut it. The header tells which is right."""
    require_few(max(map(text.count, _DECIMAL_BY_DELIMITER)), "cells")
    return [_Delimited(text, delimiter) for delimiter in _DECIMAL_BY_DELIMITER if delimiter in text]


def one_column_grid(text: str) -> Grid:
    """A text with no delimiter in it, such as a list of names."""
    return _Delimited(text, ",")


class _Delimited:
    def __init__(self, text: str, delimiter: str) -> None:
        self.name = ""
        self.decimal = _DECIMAL_BY_DELIMITER[delimiter]
        self._text = text
        self._delimiter = delimiter

    def place(self, number: int) -> str:
        return f"line {number}"

    def rows(self, header: Row | None = None) -> Iterator[Row]:
        if header is not None:
            yield from self._below(header)
            return
        # The wrong delimiter may make faults, and the right one meets its own again below the header.
        with suppress(InputError):
            yield from self._filled()

    def _below(self, header: Row) -> Iterator[Row]:
        width = len(header.cells)
        count, short = 0, []
        for number, cells in self._filled():
            if number <= header.number:
                continue
            if any(cells[width:]):
                cause = f"has {len(cells)} cells, and the header {width}; put a value that holds"
                raise InputError(f"{cause} {self._delimiter!r} in double quotes", self.place(number))
            count += 1
            if any(header.cells[len(cells) :]):
                short.append(number)
            yield Row(number, [*cells[:width], *[None] * (width - len(cells))])
        if count > 1 and short == [self._text.count("\n") + 1]:
            cause = "the file ends in the middle of this row; is it cut short? If not, end the line"
            raise InputError(cause, self.place(short[0]))

    def _filled(self) -> Iterator[Row]:
        # A quote that is never closed swallows the line that is added here.
        lines = chain((line[0] for line in _LINE.finditer(self._text)), ["\n", _END])
        reader = csv.reader(lines, delimiter=self._delimiter, skipinitialspace=True)
        number = 1
        try:
            for cells in reader:
                if cells == [_END]:
                    return
                if cells and cells[-1].endswith(_END):
                    raise InputError("a quote is never closed; is the file cut short?", self.place(number))
                if any(filled := [trimmed(from_csv_cell(cell)) for cell in cells]):
                    yield Row(number, filled)
                number = reader.line_num + 1
        except csv.Error:
            raise InputError("a cell is too long; is a quote never closed?", self.place(number)) from None
