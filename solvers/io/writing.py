"""Plans, instances and pictures as files. Each is written whole or not at all."""

import csv
import io
import json
import os
import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from datetime import date, datetime, time, timedelta
from pathlib import Path
from typing import Any

from solvers.core.errors import InputError
from solvers.core.problem import InstanceForm, Problem
from solvers.io.reading import reading_of

PLAN_SUFFIXES = (".json", ".csv", ".tsv", ".xlsx")
PICTURE_SUFFIXES = (".png", ".svg", ".pdf", ".jpg", ".jpeg")

_SHEET_ROWS = 2**20
_SHEET_COLUMNS = 2**14
# A sheet's numbers are doubles, which would change a larger whole number, such as a seed.
_EXACT_WHOLE = 2**53
_FORMULA = re.compile(r"'*(?:[\t\r]|\s*[=+\-@])")
_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")

Table = list[list[Any]]


@contextmanager
def atomic(path: Path) -> Iterator[Path]:
    """A temporary path to write to, which takes the place of `path` once the block has ended well."""
    path = Path(os.path.realpath(path))
    temporary = path.with_name(f".{path.name[:40]}.{os.urandom(6).hex()}.tmp")
    try:
        yield temporary
        with temporary.open("rb+") as file:
            os.fsync(file.fileno())
        temporary.replace(path)
    finally:
        with suppress(OSError):
            temporary.unlink()


def csv_cell(value: Any) -> Any:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    return f"'{value}" if isinstance(value, str) and _FORMULA.match(value) else value


def from_csv_cell(text: str) -> str:
    """Undo `csv_cell`."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def require_writable(path: Path, suffixes: Collection[str]) -> None:
    """Refuse a path that cannot take the output, so that no work is done for nothing."""
    if path.suffix.lower() not in suffixes:
        raise InputError(f"the name must end in {' or '.join(suffixes)}, which sets the format", file=path)
    with _reporting(path):
        if path.is_dir():
            raise InputError("is a folder, not a file", file=path)
        if not path.parent.is_dir():
            raise InputError(f"cannot be written: there is no folder {path.parent}", file=path)
        if not os.access(path.parent, os.W_OK) or (path.exists() and not os.access(path, os.W_OK)):
            raise InputError("cannot be written: permission denied", file=path)


def write_plan(problem: Problem, instance: InstanceForm, plan: Any, path: Path) -> None:
    """JSON, or by the extension a sheet with a row for each visit, task, call or container."""
    require_writable(path, PLAN_SUFFIXES)
    suffix = path.suffix.lower()
    if suffix == ".json":
        write_json(problem.code.plan_json(plan), path)
        return
    table = as_table(problem.code.sheet_rows(instance, plan))
    reading = reading_of(instance)
    write_table(reading.beside(table) if reading and suffix == ".xlsx" else table, path, "Plan")


def write_table(table: Table, path: Path, title: str) -> None:
    """A header and rows as xlsx, tsv or csv, by the extension. `title` names a workbook's sheet."""
    suffix = path.suffix.lower()
    if suffix == ".xlsx":
        _write_workbook(table, path, title)
    else:
        _write_bytes(_delimited(table, "\t" if suffix == ".tsv" else ","), path)


def write_json(data: Any, path: Path) -> None:
    require_writable(path, [".json"])
    _write_bytes(json_text(data).encode(), path)


def json_text(data: Any) -> str:
    """JSON with a line for each field, and for each item of a list such as `ships`."""

    def line(value: Any) -> str:
        return json.dumps(value, ensure_ascii=False, allow_nan=False)

    def field(value: Any) -> str:
        if isinstance(value, list) and value and isinstance(value[0], dict | list):
            return "[\n    " + ",\n    ".join(map(line, value)) + "\n  ]"
        return line(value)

    if not isinstance(data, Mapping):
        return field(data) + "\n"
    return "{\n" + ",\n".join(f"  {line(name)}: {field(value)}" for name, value in data.items()) + "\n}\n"


def save_picture(figure: Any, path: Path) -> None:
    from solvers.io.fonts import add_fallback_fonts

    require_writable(path, PICTURE_SUFFIXES)
    add_fallback_fonts(figure)
    with _reporting(path), atomic(path) as temporary:
        figure.savefig(temporary, format=path.suffix[1:].lower(), dpi=150)


def as_table(rows: Iterable[Mapping[str, Any]]) -> Table:
    """The header, then the rows."""
    header: dict[str, Any] = {}
    table = []
    for row in rows:
        header.update(row)
        table.append([row.get(name) for name in header])
    return [list(header), *(cells + [None] * (len(header) - len(cells)) for cells in table)]


def moment_text(moment: datetime) -> str:
    """`2027-03-14 08:30`, with seconds only where there are some."""
    return moment.isoformat(" ", "auto" if moment.second or moment.microsecond else "minutes")


def _delimited(table: Table, delimiter: str) -> bytes:
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows(
        [moment_text(cell) if isinstance(cell, datetime) else csv_cell(cell) for cell in row] for row in table
    )
    # Excel needs the mark to show accents, and scripts are better off without it.
    return text.getvalue().encode("ascii" if text.getvalue().isascii() else "utf-8-sig")


def _write_workbook(table: Table, path: Path, title: str) -> None:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    if len(table) > _SHEET_ROWS or len(table[0]) > _SHEET_COLUMNS:
        size = f"{len(table):,} rows of {len(table[0]):,} columns"
        raise InputError(f"a sheet cannot hold {size}; write it as .csv", file=path)
    book = Workbook(write_only=True)
    sheet = book.create_sheet(title)
    sheet.freeze_panes = "A2"
    for column, values in enumerate(zip(*table, strict=True), start=1):
        sheet.column_dimensions[get_column_letter(column)].width = min(
            40, max(len(str(v)) for v in values) + 2
        )
    for number, row in enumerate(table):
        cells = [WriteOnlyCell(sheet) for _ in row]
        for cell, value in zip(cells, row, strict=True):
            _fill(cell, value)
            if number == 0:
                cell.font = Font(bold=True)
        sheet.append(cells)
    content = io.BytesIO()
    book.save(content)
    _write_bytes(content.getvalue(), path)


def _fill(cell: Any, value: Any) -> None:
    if isinstance(value, datetime):
        cell.value = value.replace(tzinfo=None)
        cell.number_format = "yyyy-mm-dd hh:mm:ss" if value.second else "yyyy-mm-dd hh:mm"
    elif isinstance(value, None | float | date | time | timedelta) or (
        isinstance(value, int) and abs(value) <= _EXACT_WHOLE
    ):
        cell.value = value
    else:
        cell.value = _NOT_IN_XML.sub(lambda found: f"_x{ord(found[0]):04X}_", str(value))
        cell.data_type = "s"
        if _FORMULA.match(cell.value):
            cell.quotePrefix = True


def _write_bytes(content: bytes, path: Path) -> None:
    with _reporting(path), atomic(path) as temporary:
        temporary.write_bytes(content)


@contextmanager
def _reporting(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror or error}", file=path) from None
