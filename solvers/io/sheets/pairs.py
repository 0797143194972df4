"""A moment that a sheet gives in two columns, such as "ETA date" and "ETA time"."""

import re
from collections.abc import Sequence
from datetime import datetime, time
from typing import Any, NamedTuple

from solvers.io.sheets.grid import Row
from solvers.io.sheets.headers import Heading, Kind, fold

_TIME_OF_DAY = re.compile("hora|time")
_DATE = re.compile("dat[ae]")


class Pair(NamedTuple):
    date: Heading
    time: Heading

    def joined(self, row: Row) -> Row:
        """The row with the whole moment in the date's cell."""
        cells = list(row.cells)
        cells[self.date.index] = _join(cells[self.date.index], cells[self.time.index])
        return Row(row.number, cells)


def find_pairs(headings: Sequence[Heading]) -> list[Pair]:
    moments = [heading for heading in headings if heading.column.kind is Kind.MOMENT]
    times = [h for h in moments if _TIME_OF_DAY.search(fold(h.text)) and not _DATE.search(fold(h.text))]
    dates = [h for h in moments if _DATE.search(fold(h.text)) and not _TIME_OF_DAY.search(fold(h.text))]
    return [Pair(date, time) for date in dates for time in times if date.column is time.column]


def _join(day: Any, hour: Any) -> Any:
    """As text, which is then read, or refused, like any other cell."""
    if hour is None:
        return day
    if isinstance(day, datetime) and day.time() == time():
        day = day.date()
    return f"{day or '?'} {hour}"
