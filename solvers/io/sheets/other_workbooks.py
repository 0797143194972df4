"""xls, xlsb and ods workbooks, read by python-calamine in a process of its own.

calamine holds a sheet as a full rectangle, so two cells far apart in a tiny file can ask for gigabytes,
and it aborts where it does not get them. `calamine_child.py` therefore runs under a cap on its memory.
"""

import pickle
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from solvers.core import limits
from solvers.core.errors import InputError, unknown
from solvers.io.sheets.grid import Grid, Row, trimmed

# Room for the most cells that are read, at calamine's 32 bytes each, and for their copy in Python.
_MOST_BYTES = 512 * 2**20
# Several times what the largest workbook within the limits takes.
_MOST_CPU_SECONDS = 30


def other_grids(content: bytes, kind: str, only: str | None) -> list[Grid]:
    """The visible worksheets, or the one that is named. `kind` is the format's name, for messages."""
    child = Path(__file__).with_name("calamine_child.py")
    caps = map(str, (_MOST_BYTES, _MOST_CPU_SECONDS, limits.VALUES))
    done = subprocess.run(
        [sys.executable, "-P", child, *caps], input=content, capture_output=True, check=False
    )
    answer: tuple[str, Any] = pickle.loads(done.stdout) if done.returncode == 0 else ("large", None)
    outcome, found = answer
    if outcome == "large":
        cause = f"spans more than the limit of {limits.VALUES:,} cells, or is a damaged {kind} workbook"
        raise InputError(cause)
    if outcome == "password":
        raise InputError("is protected by a password; save it without one")
    if outcome == "damaged":
        raise InputError(f"is not a readable {kind} workbook; is it cut short or damaged? ({found[:120]})")
    if only is None:
        return [_Sheet(name, rows) for name, (visible, rows) in found.items() if visible]
    if only not in found:
        raise InputError(unknown("sheet", only, found))
    return [_Sheet(only, found[only][1])]


class _Sheet:
    def __init__(self, name: str, rows: list[tuple[int, list[Any]]]) -> None:
        self.name = name
        self.decimal: str | None = None
        self._rows = rows

    def place(self, number: int) -> str:
        return f"sheet {self.name!r}, row {number}"

    def rows(self, header: Row | None = None) -> Iterator[Row]:
        for number, cells in self._rows:
            if header and number <= header.number:
                continue
            width = len(header.cells) if header else len(cells)
            filled = [trimmed(cell) if isinstance(cell, str) else cell for cell in cells[:width]]
            if any(cell is not None for cell in filled):
                yield Row(number, filled + [None] * (width - len(filled)))
