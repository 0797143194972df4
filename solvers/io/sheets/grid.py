"""A sheet as numbered rows of cells, whatever kind of file it came from."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple, Protocol

from solvers.core.errors import InputError

OLE = b"\xd0\xcf\x11\xe0"
"""How an xls workbook begins, and any workbook that has a password."""
_BLANKS = {
    *("-", "--", "---", "–", "—", "x", "n/a", "na", "n/d", "n/i", "none", "null", "nil", "?", "??", "???"),
    *("tba", "tbc", "tbd", "tbn", "t.b.a.", "t.b.c.", "a confirmar", "a definir", "por confirmar", "待定"),
}
_EMPTY_DATE = re.compile(r"(?:00|__|--| +)/[0_ -]+/[0_ :-]+")


class Doubt(InputError):
    """What a table leaves open and a setting must say. It is no fault of the row in which it is met."""


class Row(NamedTuple):
    """A cell is None where it is blank, and otherwise trimmed text, a number, a date or a time."""

    number: int
    cells: Sequence[Any]


class Grid(Protocol):
    name: str
    """The worksheet's name. Empty for a text file."""
    decimal: str | None
    """The decimal mark that goes with the file's delimiter."""

    def rows(self, header: Row | None = None) -> Iterator[Row]:
        """The rows that are not empty: all of them, or those below a header, each made as wide as it is."""

    def place(self, number: int) -> str: ...


def is_workbook(content: bytes) -> bool:
    return content.startswith((b"PK\x03\x04", OLE))


def is_blank(cell: Any) -> bool:
    """Also true of what people write for a value that is not known, such as `-` or `TBA`."""
    if isinstance(cell, str):
        return cell.lower() in _BLANKS or _EMPTY_DATE.fullmatch(cell) is not None
    return cell is None


def as_text(cell: Any) -> str:
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return unicodedata.normalize("NFC", str(cell))


def trimmed(text: str) -> str | None:
    """Cells pasted from the web carry spaces that cannot be seen."""
    return text.strip().strip("\u200b\u200e\u200f\u2060\ufeff").strip() or None
