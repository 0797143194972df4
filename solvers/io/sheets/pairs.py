"""A moment that a sheet gives in two columns, such as "ETA date" and "ETA time"."""

import re
from collections.abc import Sequence
from datetime import datetime, time
from typing import Any, NamedTuple

from solvers.io.sheets.grid import Row, as_text, is_blank
from solvers.io.sheets.headers import Heading, Kind, fold

_TIME_OF_DAY = re.compile("hora|time|heure|zeit|時間|时间")
_DATE = re.compile("dat[aeu]|fecha|日期")
_DAY = ("date", "data", "fecha", "datum", "dia", "日期")
_CLOCK_TIME = re.compile(
    r"(?:[01]?\d|2[0-4])[:h]\d\d(?::00)? ?(?:h|hrs|[ap]m)?|0\d{3}|\d\d? ?[ap]m", re.IGNORECASE
)


class Pair(NamedTuple):
    date: Heading
    time: Heading

    def joined(self, row: Row) -> Row:
        """The row with the whole moment in the date's cell."""
        cells = list(row.cells)
        cells[self.date.index] = join(cells[self.date.index], cells[self.time.index])
        return Row(row.number, cells)


def find_pairs(headings: Sequence[Heading]) -> list[Pair]:
    moments = [heading for heading in headings if heading.column.kind is Kind.MOMENT]
    times = [h for h in moments if _TIME_OF_DAY.search(fold(h.text)) and not _DATE.search(fold(h.text))]
    dates = [h for h in moments if _DATE.search(fold(h.text)) and not _TIME_OF_DAY.search(fold(h.text))]
    pairs = []
    for date in dates:
        if own := [time for time in times if time.column is date.column]:
            pairs.append(Pair(date, min(own, key=lambda time: abs(time.index - date.index - 0.5))))
    return pairs


def day_column(header: Row) -> int | None:
    """A column such as "Date", whose day serves the times of day in its row."""
    return next((index for index, cell in enumerate(header.cells) if fold(str(cell)) in _DAY), None)


def names_time_of_day(header: Any) -> bool:
    return _TIME_OF_DAY.search(fold(str(header))) is not None


def is_time_of_day(cell: Any) -> bool:
    return isinstance(cell, time) or (isinstance(cell, str) and _CLOCK_TIME.fullmatch(cell) is not None)


def join(day: Any, hour: Any) -> Any:
    """As text, which is then read, or refused, like any other cell."""
    if is_blank(hour):
        return day
    if isinstance(day, datetime) and day.time() == time():
        day = day.date()
    return f"{day or '?'} {as_text(hour)}"
