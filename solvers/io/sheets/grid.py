"""A sheet as numbered rows of cells, whatever kind of file it came from."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple, Protocol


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
    return content.startswith(b"PK\x03\x04")


def trimmed(text: str) -> str | None:
    """Cells pasted from the web carry spaces that cannot be seen."""
    return text.strip().strip("\u200b\u200e\u200f\u2060\ufeff").strip() or None
