"""A table as CSV and as Markdown."""

import html
import re

import pandas as pd

from pipelines.report.tables.table import Cell, Shown
from pipelines.report.wording import one_line
from solvers.io.writing import csv_cell

_MARKUP = re.compile(r"[\\`*_\[\]|$~]")


def to_csv(frame: pd.DataFrame) -> str:
    """Every row, at full precision. A byte-order mark tells Excel of letters beyond ASCII."""
    texts = [key for key, kind in frame.dtypes.items() if not pd.api.types.is_numeric_dtype(kind)]
    safe = frame.copy()
    for key in texts:
        safe[key] = frame[key].map(csv_cell, na_action="ignore")
    text = safe.rename(columns=csv_cell).to_csv(index=False, lineterminator="\r\n")
    return text if text.isascii() else "\ufeff" + text


def to_markdown(table: Shown) -> str:
    titles = [_escape(": ".join(filter(None, [column.group, column.title]))) for column in table.columns]
    rules = ["--:" if column.numeric else ":--" for column in table.columns]
    rows = [titles, rules, *([_cell(cell) for cell in row] for row in table.rows)]
    grid = "\n".join(f"| {' | '.join(row)} |" for row in rows)
    return "\n\n".join([_escape(table.caption), grid, *map(_escape, table.notes)]) + "\n"


def _cell(cell: Cell) -> str:
    text = _escape(cell.text)
    return (f"**{text}**" if cell.best else text) + _escape(cell.marks)


def _escape(text: str) -> str:
    return html.escape(_MARKUP.sub(r"\\\g<0>", one_line(text, 2000)), quote=False)
