"""Workbooks, read once their unpacked size is known to be safe.

openpyxl reads xlsx, since it shows a formula that has no value yet. `other_workbooks` reads the rest.
"""

import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cached_property
from itertools import repeat
from typing import Any

from openpyxl import load_workbook
from openpyxl.utils.escape import unescape

from solvers.core import limits
from solvers.core.errors import InputError, unknown
from solvers.io.sheets.grid import OLE, Grid, Row, trimmed
from solvers.io.sheets.other_workbooks import other_grids
from solvers.io.text import require_few

_LAST_ROW = 2**20
# openpyxl streams cells and strings, but holds a row, and every other part, whole.
_STREAMED = re.compile(r"worksheets/[^/]+\.xml$|sharedStrings\.xml$|^content\.xml$|\.bin$")
_MOST_HELD_TAGS = 500_000
_ROW_END = re.compile(rb"</(?:\w+:)?(?:row|si|table-row)>|<(?:\w+:)?row\b[^<>]*/>")
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >]")


def workbook_grids(content: bytes, only: str | None) -> list[Grid]:
    """The visible worksheets, or the one that is named."""
    with _explained():
        if kind := _other_kind(content):
            return other_grids(content if kind == "xls" else _unpacked(_parts(content)), kind, only)
        book = _Book(content)
        sheets = {sheet.title: sheet for sheet in book.values.worksheets}
    if only is None:
        return [_Worksheet(book, name) for name, sheet in sheets.items() if sheet.sheet_state == "visible"]
    if only not in sheets:
        raise InputError(unknown("sheet", only, sheets))
    return [_Worksheet(book, only)]


def _other_kind(content: bytes) -> str | None:
    """None for xlsx."""
    if content.startswith(OLE):
        return "xls"
    if content.count(b"PK\x01\x02") > limits.WORKBOOK_PARTS:
        raise InputError(f"has more than the limit of {limits.WORKBOOK_PARTS:,} parts")
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        names = archive.namelist()
    if "xl/workbook.bin" in names:
        return "xlsb"
    if "[Content_Types].xml" in names:
        return None
    if "content.xml" in names:
        return "ods"
    raise InputError("is a zip archive but no workbook; save the sheet as .xlsx or as CSV")


def _unpacked(parts: Iterable[tuple[str, bytes]]) -> bytes:
    """A copy with nothing compressed, because a reader believes the sizes that an archive claims."""
    unpacked = io.BytesIO()
    with zipfile.ZipFile(unpacked, "w") as copy:
        for name, part in parts:
            copy.writestr(name, part)
    return unpacked.getvalue()


class _Book:
    def __init__(self, content: bytes) -> None:
        parts = list(_parts(content))
        self.has_formulas = any("worksheets/" in name and _FORMULA.search(part) for name, part in parts)
        self._unpacked = _unpacked(parts)
        del parts
        self.values = load_workbook(
            io.BytesIO(self._unpacked), read_only=True, data_only=True, keep_links=False
        )

    @cached_property
    def formulas(self) -> Any:
        return load_workbook(io.BytesIO(self._unpacked), read_only=True, keep_links=False)


def _parts(content: bytes) -> Iterator[tuple[str, bytes]]:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(part.file_size for part in archive.infolist()) > limits.WORKBOOK_BYTES:
            raise InputError(f"unpacks to more than the limit of {limits.WORKBOOK_BYTES // 2**20} MB")
        tags = 0
        for info in archive.infolist():
            if info.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise InputError("is compressed in a way that no spreadsheet uses", info.filename)
            with archive.open(info) as file:
                part = file.read(info.file_size + 1)
            tags += part.count(b"<")
            require_few(tags, "XML tags")
            if _most_held_tags(info.filename, part) > _MOST_HELD_TAGS:
                raise InputError(
                    f"has more than the limit of {_MOST_HELD_TAGS:,} tags at once", info.filename
                )
            yield info.filename, part


def _most_held_tags(name: str, part: bytes) -> int:
    most = start = 0
    if _STREAMED.search(name) and part.count(b"<") > _MOST_HELD_TAGS:
        for end in _ROW_END.finditer(part):
            most, start = max(most, part.count(b"<", start, end.end())), end.end()
    return max(most, part.count(b"<", start))


class _Worksheet:
    def __init__(self, book: _Book, name: str) -> None:
        self.name = name
        self.decimal: str | None = None
        self._book = book

    def place(self, number: int) -> str:
        return f"sheet {self.name!r}, row {number}"

    def rows(self, header: Row | None = None) -> Iterator[Row]:
        first, width = (header.number + 1, len(header.cells)) if header else (1, None)
        with _explained():
            values = self._cells(self._book.values, first, width)
            formulas = (
                self._cells(self._book.formulas, first, width) if self._book.has_formulas else repeat(None)
            )
        for number in range(first, _LAST_ROW + 1):
            with _explained():
                cells, written = next(values, None), next(formulas, None)
            if cells is None:
                return
            filled = list(map(_value, cells, written or cells))
            if any(cell is not None for cell in filled):
                yield Row(number, filled)

    def _cells(self, book: Any, first: int, width: int | None) -> Iterator[Any]:
        sheet = book[self.name]
        sheet.reset_dimensions()  # Many programs state a wrong size.
        return sheet.iter_rows(min_row=first, max_col=width)


def _value(cell: Any, written: Any) -> Any:
    """A formula that was never calculated reads as its own text, so that it does not pass for a blank."""
    value = cell.value
    if value is None and written.data_type == "f" and cell.data_type != "str":
        value = str(getattr(written.value, "text", written.value))
    return trimmed(unescape(value)) if isinstance(value, str) else value


@contextmanager
def _explained() -> Iterator[None]:
    """A damaged workbook raises almost any exception, and a sound one warnings about styles."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except InputError:
        raise
    except Exception as error:
        cause = str(error.__cause__ or error)[:120]
        raise InputError(f"is not a readable workbook; is it cut short or damaged? ({cause})") from None
