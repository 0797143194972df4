"""What a table's dates decide only together: the order of day and month, and the year."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import date, datetime
from functools import cache, cached_property
from typing import Any

from solvers.core.errors import InputError
from solvers.io.sheets.dates import WrittenDate, parse_date
from solvers.io.sheets.grid import Doubt, Row
from solvers.io.sheets.headers import Heading
from solvers.io.sheets.settings import Settings

_ORDERS = {
    "day-first": re.compile(r"\bdd?[/.-]mm?\b", re.I),
    "month-first": re.compile(r"\bmm?[/.-]dd?\b", re.I),
}
_YEAR = re.compile(r"(?<!\d)20\d\d(?!\d)")
_BARE_TIME = re.compile(r" \d{4}$")
_DATE_IN_TEXT = re.compile(
    r"20\d\d-\d\d-\d\d|\d\d?[./-]\d\d?[./-]20\d\d|\d\d?[ -](?:de )?\w+[ -](?:de )?20\d\d|\w+ \d\d?, 20\d\d"
)


class Calendar:
    """Reads the dates of one table, whose cells of moments are `moments`."""

    def __init__(
        self,
        moments: Sequence[tuple[Any, Row, Heading]],
        place: Callable[[Row, Heading], str],
        settings: Settings,
        context: Sequence[Any],
    ) -> None:
        self._cells = [cell for cell, _, _ in moments]
        self._context = context
        self._year = settings.year
        self._whole = cache(parse_date)
        texts = (cell for cell in self._cells if isinstance(cell, str) and not self._whole(cell))
        self._yearless = next(filter(None, (parse_date(text, yearless=True) for text in texts)), None)
        self.written = cache(self._written)
        self.order = settings.dates if settings.dates in _ORDERS else self._shown_order(moments, place)
        self.years: set[int] = set()
        """The years that have been given to dates that have none."""

    def moment(self, written: WrittenDate) -> datetime:
        """A date without a year is taken in the year that brings it nearest to the table's time."""
        order = self.order or written.order
        if written.year:
            return written.moment(order)
        near, choices = self.near, []
        if near is None:
            raise Doubt(f"{written.text!r} has no year, and nothing else gives one; add --with year=YYYY")
        for year in (near.year, near.year + 1, near.year - 1):
            with suppress(InputError):
                choices.append(written._replace(year=year).moment(order))
        choices = choices or [written._replace(year=near.year).moment(order)]
        moment = min(choices, key=lambda choice: abs(choice.date() - near))
        self.years.add(moment.year)
        return moment

    @cached_property
    def near(self) -> date | None:
        """A day in the table's time: from the setting, a whole date in it, or the text around it."""
        if self._year:
            return self._first_in(self._year)
        texts = [text for text in self._context if isinstance(text, str)]
        embedded = [found for text in texts for found in _DATE_IN_TEXT.findall(text[:200])]
        for cell in (*self._cells, *self._context, *embedded):
            if isinstance(cell, date) and cell.year > 1900:
                return date(cell.year, cell.month, cell.day)
            if isinstance(cell, str) and (written := self.written(cell)) and written.year:
                with suppress(InputError):
                    return written.moment(written.order or self.order).date()
        years = {year for text in texts for year in _YEAR.findall(text)}
        return self._first_in(int(years.pop())) if len(years) == 1 else None

    def _first_in(self, year: int) -> date:
        if first := self._yearless:
            with suppress(InputError):
                return first._replace(year=year).moment(self.order).date()
        return date(year, 7, 1)

    def _written(self, text: str) -> WrittenDate | None:
        whole = self._whole(text)
        # Beside "15 Mar 0600", "15 Mar 2030" is half past eight in the evening.
        if whole is None or (
            self._yearless and _BARE_TIME.search(self._yearless.text) and _BARE_TIME.search(text)
        ):
            return parse_date(text, yearless=True) or whole
        return whole

    def _shown_order(
        self, moments: Sequence[tuple[Any, Row, Heading]], place: Callable[[Row, Heading], str]
    ) -> str | None:
        shown: dict[str, tuple[str, str]] = {}
        for cell, row, heading in moments:
            written = self.written(cell) if isinstance(cell, str) else None
            if written and written.order and written.order not in shown and max(written[2:4]) <= 31:
                for order, (text, where) in shown.items():
                    cause = f"{cell!r} is {written.order}, but {text!r} ({where}) is {order}"
                    raise Doubt(f"{cause}; mend one, or add --with dates={order}", place(row, heading))
                shown[written.order] = (cell, place(row, heading))
        headers = " ".join({heading.text for _, _, heading in moments})
        stated = [order for order, form in _ORDERS.items() if form.search(headers)]
        return next(iter(shown), stated[0] if len(stated) == 1 else None)
