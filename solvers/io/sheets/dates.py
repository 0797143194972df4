"""Dates and times in cells: ISO, day first, month first, with a month's name, or a spreadsheet's serial."""

import re
import unicodedata
from datetime import UTC, datetime, timedelta, timezone
from typing import NamedTuple

from solvers.core.errors import InputError

SERIALS = (32874, 73051)
"""1990 to 2100, as a spreadsheet counts days."""

_MONTH_NAMES = (
    "january february march april may june july august september october november december",
    "janeiro fevereiro marco abril maio junho julho agosto setembro outubro novembro dezembro",
)
_MONTHS = {
    name[:length]: number
    for names in _MONTH_NAMES
    for number, name in enumerate(names.split(), start=1)
    for length in (3, 4, 9)
}
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun|seg|ter|qua|qui|sex|sab|dom)[a-z-]*\.?,? )?"
_TIME = (
    r"(?:(?:t|,? | - | at | as )(?!\d\d?:?$)(?P<hour>\d{1,2}?)"
    r"(?:[:h.]?(?P<minute>\d\d)(?::?(?P<second>\d\d(?:[.,]\d+)?))?)?"
    r" ?(?:h|hs|hrs|lt|min|(?P<half>[ap])\.? ?m\.?)?"
    r" ?(?P<zone>z|(?:utc|gmt)?[+-][01]?\d(?::?[0-5]\d)?|utc|gmt)?)?"
)
_ACCENT = re.compile("[\u0300-\u036f]")
_GAP = r"(?:\.? de |[./ -]|\.?, |\. |\./)"
_FORMS = [
    re.compile(_WEEKDAY + date + _TIME, re.ASCII)
    for date in (
        r"(?P<year>\d{4})[./-](?P<month>\d\d?)[./-](?P<day>\d\d?)",
        r"(?P<year>20\d\d)(?P<month>\d\d)(?P<day>\d\d)(?=t)",
        r"(?P<first>\d\d?)[./-](?P<other>\d\d?)[./-](?P<year>\d{4}|\d\d)",
        rf"(?P<day>\d\d?)(?:st|nd|rd|th|o)?{_GAP}?(?P<name>[a-z]{{3,9}}){_GAP}?(?P<year>\d{{4}}|\d\d(?![:h]))",
        rf"(?P<name>[a-z]{{3,9}}){_GAP}(?P<day>\d\d?)(?:st|nd|rd|th)?{_GAP}(?P<year>\d{{4}})",
    )
]


class WrittenDate(NamedTuple):
    """Where `either_way` holds, `day` and `month` are just the first number and the second."""

    text: str
    year: int
    month: int
    day: int
    either_way: bool
    time: timedelta
    zone: timezone | None

    @property
    def order(self) -> str | None:
        """The order that this date can only be in."""
        if not self.either_way or (self.day > 12) == (self.month > 12):
            return None
        return "day-first" if self.day > 12 else "month-first"

    def moment(self, order: str | None) -> datetime:
        month, day = self.month, self.day
        if self.either_way and order == "month-first":
            month, day = day, month
        elif self.either_way and order is None and month != day and max(month, day) <= 12:
            cause = f"{self.text!r} could have the day or the month first, and no other date settles it"
            raise InputError(f"{cause}; add --with dates=day-first or --with dates=month-first")
        try:
            return datetime(self.year, month, day, tzinfo=self.zone) + self.time
        except (ValueError, OverflowError):
            reading = f", read {order}," if self.either_way and order else ""
            raise InputError(f"{self.text!r}{reading} is not in the calendar") from None


def parse_date(text: str) -> WrittenDate | None:
    if len(text) > 80:
        return None
    plain = " ".join(_ACCENT.sub("", unicodedata.normalize("NFKD", text)).lower().split())
    found = next(filter(None, (form.fullmatch(plain) for form in _FORMS)), None)
    if found is None:
        return None
    parts = found.groupdict()
    month = _MONTHS.get(parts["name"]) if "name" in parts else int(parts.get("month") or parts["other"])
    time = _time_of_day(parts)
    if month is None or time is None:
        return None
    year = int(parts["year"]) + (2000 if len(parts["year"]) == 2 else 0)
    day = int(parts.get("day") or parts["first"])
    return WrittenDate(text, year, month, day, "first" in parts, time, _zone(parts["zone"]))


def from_serial(days: float) -> datetime:
    """To the minute, since a serial is written with few decimals."""
    return datetime(1899, 12, 30) + timedelta(minutes=round(days * 1440))


def _time_of_day(parts: dict[str, str]) -> timedelta | None:
    hour, minute = int(parts["hour"] or 0), int(parts["minute"] or 0)
    second = float((parts["second"] or "0").replace(",", "."))
    if parts["half"]:
        if not 1 <= hour <= 12:
            return None
        hour = hour % 12 + 12 * (parts["half"] == "p")
    time = timedelta(hours=hour, minutes=minute, seconds=round(second))
    return time if minute < 60 and second < 60 and time <= timedelta(days=1) else None


def _zone(text: str | None) -> timezone | None:
    found = re.search(r"([+-])(\d\d??):?(\d\d)?$", text or "")
    if found is None:
        return UTC if text else None
    offset = timedelta(hours=int(found[2]), minutes=int(found[3] or 0))
    return timezone(offset if found[1] == "+" else -offset)
