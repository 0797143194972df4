"""How long a call takes: by a handling column, else by its times, else by its quantity and a rate."""

import math
from datetime import timedelta
from typing import Any

from solvers.berth.sheet.calls import Call, Calls
from solvers.berth.sheet.doubts import may_be_a_service, quoted
from solvers.berth.sheet.statuses import ALONGSIDE
from solvers.core import limits
from solvers.core.errors import InputError
from solvers.io.sheets.grid import Doubt, Row
from solvers.io.sheets.headers import HOUR
from solvers.io.sheets.measures import period_of
from solvers.io.sheets.timeline import Timed, seconds_of

_SECONDS = {"hour": HOUR, "day": 24 * HOUR}
_QUANTITIES = ("quantity", "load", "discharge")
_RATE_ADVICE = "--with rate=N (an hour, or a day with --with rate_per=day)"
# Hours and times that are rounded apart differ by so much.
_AGREEMENT_SECONDS = HOUR


class Handling:
    def __init__(self, calls: Calls) -> None:
        self._calls, self._listing = calls, calls.listing
        self._columns = [h for h in self._listing.table.headings if h.column.field == "handling"]

    def require_source(self) -> None:
        listing = self._listing
        quantity = next(filter(None, map(listing.heading, _QUANTITIES)), None)
        timed = any(
            (h := listing.heading(f)) and listing.values(h.index) for f in ("departure", "actual_departure")
        )
        rated = listing.heading("rate") or listing.settings.rate
        if self._columns or timed or "handling" in self._calls.defaults:
            return
        if rated and (quantity or "quantity" in self._calls.defaults):
            return
        if quantity:
            cause = (
                f"there is no handling time or departure, and the quantity in {quantity.text!r} needs a rate"
            )
            advice = (
                f"add {_RATE_ADVICE} or --with columns.rate=HEADER, or give all ships --with handling=HOURS"
            )
            raise InputError(f"{cause}; {advice}", listing.table.place)
        others = (
            ", or name columns.departure, or columns.quantity with rate=N, or give all "
            "ships --with handling=HOURS"
        )
        raise listing.lacks(listing.columns["handling"], others)

    def require_no_service(self, calls: list[Call]) -> None:
        """Numbers under `Service` are hours where the list's times or tonnes say the same, or say nothing."""
        heading = may_be_a_service(self._listing)
        if heading is None:
            return
        agreed = []
        for call in calls:
            try:
                hours, stay = self._in_column(call), self._by_times(call) or self._by_quantity(call, None)
            except InputError:
                continue  # It is met again when the call is read.
            if hours and stay:
                agreed.append(abs(seconds_of(hours) - seconds_of(stay[0])) <= _AGREEMENT_SECONDS)
        if 2 * sum(agreed) <= len(agreed) > 0:
            raise Doubt(
                "could be hours of handling or the numbers of liner services, and disagrees "
                "with the list's times or quantities; "
                f"add --with columns.handling={quoted(heading.text)} if it is hours, or "
                "--with columns.handling=null if not",
                self._listing.cells.place(self._listing.header, heading),
            )
        if not agreed:
            advice = "if it numbers liner services, add --with columns.handling=null"
            self._listing.account.say(f"{heading.text!r} is taken for hours of handling; {advice}")

    def of(self, call: Call, start: Timed | None) -> tuple[Any, str | None]:
        """One time, or one by berth; and its source, unless that is a column. `start` is a pinned one."""
        if found := self._in_column(call):
            return found, None
        if derived := self._by_times(call) or self._by_quantity(call, start):
            return derived
        if default := self._calls.defaults.get("handling"):
            return default, "the setting handling"
        advice = "; --with handling=HOURS serves such ships"
        if departure := self._calls.latest(call, "actual_departure", "departure"):
            cause = f"ship {call.name[:60]!r} does not leave after it comes, so it has no handling"
            raise InputError(cause + advice, departure.place)
        if any(self._calls.values(call, field) for field in _QUANTITIES) and not self._listing.settings.rate:
            advice = f"; its quantity needs {_RATE_ADVICE}, or add --with handling=HOURS"
        raise self._listing.absent("handling", call.name, call.rows[0], advice)

    def _in_column(self, call: Call) -> Any:
        records = (self._listing.cells.record(row, self._columns) for row in call.rows)
        found = [(row, record["handling"]) for row, record in zip(call.rows, records, strict=True) if record]
        distinct = {str(_in_seconds(time)): time for _, time in found}
        if len(distinct) <= 1:
            return next(iter(distinct.values()), None)
        cargoes = {self._calls.value(row, "cargo") for row, _ in found}
        if len(cargoes) < len(found) or any(isinstance(time, dict) for _, time in found):
            raise InputError(f"the rows of one call of ship {call.name[:60]!r} give different handling times")
        self._listing.account.say_of(call.name, "the handling times of a call's cargoes are added up")
        return self._span(sum(seconds_of(time) for _, time in found), found[0][1].place)

    def _by_times(self, call: Call) -> tuple[Timed, str] | None:
        calls = self._calls
        if (end := calls.latest(call, "actual_departure", "departure")) is None:
            return None
        for event in ("berthing", "arrival"):
            begins = [time for field in (f"actual_{event}", event) if (time := calls.earliest(call, field))]
            # A ship that came after its forecast departure still needs the stay that was forecast.
            for begin in begins:
                if seconds_of(begin) < seconds_of(end):
                    source = f"departure less {event}"
                    if isinstance(end.value, float) and isinstance(begin.value, float):
                        return Timed(
                            end.value - begin.value, self._listing.columns["handling"], end.place
                        ), source
                    return self._span(seconds_of(end) - seconds_of(begin), end.place), source
            if begins:
                break
        return None

    def _by_quantity(self, call: Call, start: Timed | None) -> tuple[Timed, str] | None:
        now, place = self._calls.now, self._listing.grid.place(call.rows[0].number)
        if call.state == ALONGSIDE and now and start and (left := self._seconds_for(call, ("remaining",))):
            spent = max(0, seconds_of(now) - seconds_of(start))
            return self._span(spent + left, place), "now and what remains, over the rate"
        seconds = self._seconds_for(call, ("quantity",)) or self._seconds_for(call, ("load", "discharge"))
        return (self._span(seconds, place), "quantity over rate") if seconds else None

    def _seconds_for(self, call: Call, fields: tuple[str, ...]) -> int:
        """For the quantities of the call's rows, rounded up to the minute. A repeated row counts once."""
        if not (self._listing.settings.rate or self._listing.heading("rate")):
            return 0
        seconds = 0.0
        for row in {tuple(row.cells): row for row in call.rows}.values():
            quantity = sum(sum(self._calls.values(Call(call.name, [row]), field)) for field in fields)
            if quantity < 0:
                raise InputError("a quantity must not be negative", self._listing.grid.place(row.number))
            rate = quantity and next(filter(None, map(self._rate, (row, *call.rows))), self._given_rate())
            if quantity and not rate:
                return 0
            seconds += quantity and quantity / rate
        return 60 * math.ceil(round(min(seconds / 60, 60.0 * limits.TIME), 6))

    def _given_rate(self) -> float:
        settings = self._listing.settings
        return (settings.rate or 0) / _SECONDS[settings.rate_per or "hour"]

    def _rate(self, row: Row) -> float | None:
        """By the second."""
        heading, rate = self._listing.heading("rate"), self._calls.value(row, "rate")
        if heading is None or not rate or rate < 0:
            return None
        period = (
            period_of(str(row.cells[heading.index]))
            or period_of(heading.text)
            or self._listing.settings.rate_per
        )
        if period is None:
            cause = (
                "could be a rate by the hour or by the day; add --with rate_per=hour or --with rate_per=day"
            )
            raise Doubt(cause, self._listing.cells.place(self._listing.header, heading))
        return rate / _SECONDS[period]

    def _span(self, seconds: int, place: str) -> Timed:
        return Timed(timedelta(seconds=seconds), self._listing.columns["handling"], place)


def _in_seconds(handling: Any) -> Any:
    if isinstance(handling, dict):
        return {berth: seconds_of(time) for berth, time in handling.items()}
    return seconds_of(handling)
