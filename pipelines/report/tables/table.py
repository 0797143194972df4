"""A table of the report, and its cells as they are shown."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import pandas as pd

from pipelines.report.wording import one_line

MARK = "†"
BLANK = "–"
# A wider table cannot be read on a page. Its CSV file has every column.
_MOST_COLUMNS = 120

Headings = dict[str, str | tuple[str, str]]


@dataclass(frozen=True)
class Table:
    """The frame's column names head the CSV file, and its index is not shown.

    headings   what a reader sees over a column: a title, or a group and a title
    formats    a format such as `.2f`, for columns whose decimals should not follow from their values
    best       by column, which cells stand out
    marked     by column, which cells carry the dagger that one of the `notes` explains
    labels     how many columns on the left say what a row is
    """

    name: str
    caption: str
    frame: pd.DataFrame
    headings: Mapping[str, str | tuple[str, str]] = field(default_factory=dict)
    formats: Mapping[str, str] = field(default_factory=dict)
    best: Mapping[str, pd.Series] = field(default_factory=dict)
    marked: Mapping[str, pd.Series] = field(default_factory=dict)
    notes: Sequence[str] = ()
    labels: int = 1


class Cell(NamedTuple):
    text: str
    best: bool
    marked: bool


class Column(NamedTuple):
    group: str
    title: str
    numeric: bool
    cells: list[Cell]
    width: int
    """Letters in its longest cell, or in the longest word of its title."""


@dataclass(frozen=True)
class Shown:
    """A table as text, cut to a size that a person can read."""

    caption: str
    columns: list[Column]
    notes: list[str]
    labels: int

    @property
    def rows(self) -> list[tuple[Cell, ...]]:
        return list(zip(*(column.cells for column in self.columns), strict=True))


def show(table: Table, most_cells: int) -> Shown:
    height, width = table.frame.shape
    columns = min(width, _MOST_COLUMNS)
    rows = min(height, most_cells // columns)
    cuts = [(rows, height, "rows"), (columns, width, "columns")]
    notes = [
        f"These are the first {kept:,} of {total:,} {what}. The CSV file has them all."
        for kept, total, what in cuts
        if kept < total
    ]
    shown = [_column(table, key, rows) for key in table.frame.columns[:columns]]
    return Shown(table.caption, shown, [*table.notes, *notes], table.labels)


def spans(columns: Sequence[Column]) -> list[tuple[str, int]]:
    """Each stretch of columns under one group, with its width. Empty where no column has a group."""
    found: list[tuple[str, int]] = []
    for column in columns:
        if found and found[-1][0] == column.group:
            found[-1] = column.group, found[-1][1] + 1
        else:
            found.append((column.group, 1))
    return found if any(group for group, _ in found) else []


def lowest(values: pd.Series) -> pd.Series:
    """Which are the least, to the digits that are shown. None is, where all look the same."""
    form = number_format(values)
    texts = values.map(lambda value: format(value, form))
    return (texts == format(values.min(), form)) & values.notna() & (texts.nunique() > 1)


def _column(table: Table, key: str, rows: int) -> Column:
    values = table.frame[key].iloc[:rows]
    heading = table.headings.get(key, key)
    group, title = ("", heading) if isinstance(heading, str) else heading
    numeric = pd.api.types.is_numeric_dtype(values) and not pd.api.types.is_bool_dtype(values)
    if numeric:
        values = values.astype(float)
        form = table.formats.get(key) or number_format(values)
        texts = [format(value + 0.0, form) if math.isfinite(value) else BLANK for value in values.tolist()]
    else:
        texts = [BLANK if pd.isna(value) else one_line(value) for value in values.astype(object).tolist()]
    best, marked = (
        flags[key].reindex(values.index, fill_value=False).tolist() if key in flags else [False] * rows
        for flags in (table.best, table.marked)
    )
    marked = [mark and text != BLANK for mark, text in zip(marked, texts, strict=True)]
    width = max(map(len, [*texts, *one_line(title).split()]), default=0)
    return Column(one_line(group), one_line(title), numeric, list(map(Cell, texts, best, marked)), width)


def number_format(values: pd.Series) -> str:
    """One number of decimals for a whole column, so that its points line up."""
    sizes = values.abs()
    sizes = sizes[(sizes > 0) & (sizes < math.inf)]
    if sizes.max() >= 1e15 or sizes.max() < 1e-4:
        return ".3g"
    if (sizes % 1 == 0).all():
        return ".0f"
    typical = sizes.quantile(0.25)
    return f".{1 if typical >= 1000 else min(4, max(2, 1 - math.floor(math.log10(typical))))}f"
