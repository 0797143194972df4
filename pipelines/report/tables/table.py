"""A table of the report, and its cells as they are shown."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import pandas as pd

from pipelines.analysis.gaps import decimals
from pipelines.report.wording import one_line

MARK = "†"
STAR = "*"
FLAG = "‡"
BLANK = "–"
CONFIG_COLUMNS = ("config", "first", "second")
"""The columns whose cells name a configuration."""
# A wider table cannot be read on a page. Its CSV file has every column.
_MOST_COLUMNS = 200
# The digits of an objective that has no short form. Proofs are accepted within one part in a million.
_SIGNIFICANT = 6
# Objectives with no more decimals than this are written in full, however large they are.
_MOST_EXACT = 4

Headings = dict[str, str | tuple[str, str]]


@dataclass(frozen=True)
class Table:
    """The frame's column names head the CSV file, and its index is not shown.

    headings   what a reader sees over a column: a title, or a group and a title
    formats    a format such as `.2f`, for columns whose decimals should not follow from their values
    best       by column, which cells stand out
    marked     by column, which cells carry the dagger that one of the `notes` explains
    labels     how many columns on the left say what a row is
    starred    by column, which cells carry the star of a proof
    flagged    by column, which cells carry the double dagger of a value that cannot be true
    footer     for each of the last rows, which sum up the others: its format, or one for each column
    csv_only   the columns that only the CSV file has
    names      how a configuration's name is shown, where it carries a mark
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
    starred: Mapping[str, pd.Series] = field(default_factory=dict)
    flagged: Mapping[str, pd.Series] = field(default_factory=dict)
    footer: Sequence[str | Mapping[str, str]] = ()
    csv_only: Collection[str] = ()
    names: Mapping[str, str] = field(default_factory=dict)


class Cell(NamedTuple):
    text: str
    best: bool
    marks: str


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
    footer: int = 0

    @property
    def rows(self) -> list[tuple[Cell, ...]]:
        return list(zip(*(column.cells for column in self.columns), strict=True))


def show(table: Table, most_cells: int) -> Shown:
    hidden = set(table.csv_only)
    keys = [key for key in table.frame.columns if key not in hidden]
    height, width = len(table.frame) - len(table.footer), len(keys)
    columns = min(width, _MOST_COLUMNS)
    rows = min(height, most_cells // columns)
    cuts = [(rows, height, "rows"), (columns, width, "columns")]
    notes = [
        f"These are the first {kept:,} of {total:,} {what}. The CSV file has them all."
        for kept, total, what in cuts
        if kept < total
    ]
    shown = [_column(table, key, rows) for key in keys[:columns]]
    return Shown(table.caption, shown, [*table.notes, *notes], table.labels, len(table.footer))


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
    whole = table.frame[key]
    values = whole.iloc[[*range(rows), *range(len(whole) - len(table.footer), len(whole))]]
    heading = table.headings.get(key, key)
    group, title = ("", heading) if isinstance(heading, str) else heading
    numeric = pd.api.types.is_numeric_dtype(values) and not pd.api.types.is_bool_dtype(values)
    blanks = [BLANK] * rows + [""] * len(table.footer)
    if numeric:
        values = values.astype(float)
        forms = [table.formats.get(key) or number_format(values.iloc[:rows])] * rows
        forms += [form if isinstance(form, str) else form.get(key, "g") for form in table.footer]
        texts = [
            format(value, f"z{form}") if math.isfinite(value) else blank
            for value, form, blank in zip(values.tolist(), forms, blanks, strict=True)
        ]
    else:
        names = table.names if key in CONFIG_COLUMNS else {}
        texts = [
            blank if pd.isna(value) else one_line(names.get(value, value))
            for value, blank in zip(values.astype(object).tolist(), blanks, strict=True)
        ]
    best, starred, marked, flagged = (
        flags[key].reindex(values.index, fill_value=False).tolist() if key in flags else [False] * len(texts)
        for flags in (table.best, table.starred, table.marked, table.flagged)
    )
    marks = [
        "" if text in (BLANK, "") else STAR * star + MARK * mark + FLAG * flag
        for text, star, mark, flag in zip(texts, starred, marked, flagged, strict=True)
    ]
    width = max(map(len, [*texts, *one_line(title).split()]), default=0)
    group = one_line(table.names.get(group, group))
    return Column(group, one_line(title), numeric, list(map(Cell, texts, best, marks)), width)


def value_format(values: pd.Series) -> str:
    """For objectives: all the decimals that they have, up to what tells them apart in a paper."""
    sizes = values.abs()
    sizes = sizes[(sizes > 0) & (sizes < math.inf)]
    if sizes.empty:
        return ".0f"
    if sizes.max() >= 1e15 or sizes.max() < 1e-4:
        return f".{_SIGNIFICANT}g"
    most = max(2, _SIGNIFICANT - 1 - math.floor(math.log10(max(sizes.median(), 1e-4))))
    exact = decimals(sizes, max(most, _MOST_EXACT))
    return f".{most if exact is None else exact}f"


def mean_format(means: pd.Series, of: str) -> str:
    """For means of values that have the format `of`: two decimals or as many as theirs, or fewer if exact."""
    if of.endswith("g"):
        return of
    most = max(2, int(of[1:-1]))
    exact = decimals(means, most)
    return f".{most if exact is None else exact}f"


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
