"""Dates and times in cells: ISO, day first, month first, with a month's name, or a spreadsheet's serial."""

import re
import unicodedata
from datetime import UTC, datetime, timedelta, timezone
from typing import NamedTuple

from solvers.core.errors import InputError
from solvers.io.sheets.grid import Doubt

SERIALS = (32874, 73051)
"""1990 to 2100, as a spreadsheet counts days."""

_MONTH_NAMES = (
    "january february march april may june july august september october november december",
    "janeiro fevereiro marco abril maio junho julho agosto setembro outubro novembro dezembro",
    "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
    "janvier fevrier mars avril mai juin juillet aout septembre octobre novembre decembre",
    "januar februar marz april mai juni juli august september oktober november dezember",
)
_MONTHS = {
    name[:length]: number
    for names in _MONTH_NAMES
    for number, name in enumerate(names.split(), start=1)
    for length in (3, 4, 10)
    if name[:length] != "jui"  # It begins both June and July.
} | {"mrz": 3}
_DAY_NAME = (
    "(?:(?:mon|tue|wed|thu|fri|sat|sun|seg|ter|qua|qui|sex|sab|dom|lun|mie|jue|vie|mer|jeu|ven|sam|dim|die|mit"
    "|don|fre|son)[a-z-]*|martes|mardi|mo|di|mi|do|fr|sa|so)"
)
# "mar" is also a Tuesday, but only before a whole date.
_WEEKDAY = rf"(?:{_DAY_NAME}\.?,? |mar\.?,? (?=\d\d?(?:[/-]\d| (?:de )?[a-z]{{3}})))?"
_TIME = (
    r"(?:(?:t|,? | - | at | as | a | um | ?@ ?)(?!\d\d?:?$)(?P<hour>\d{1,2}?)"
    r"(?:[:h.]?(?P<minute>\d\d)(?::?(?P<second>\d\d(?:[.,]\d+)?))?)?"
    r" ?(?:h|hs|hr|hrs|lt|min|uhr|(?P<half>[ap])\.? ?m\.?)?"
    r" ?(?P<zone>z|(?:utc|gmt)?[+-][01]?\d(?::?[0-5]\d)?|utc|gmt|[ecmp][sd]?t|hkt|brt|sgt|ces?t)?"
    r"| (?P<part>[ap])m)?"
)
_ACCENT = re.compile("[\u0300-\u036f]")
_CHINESE = re.compile(r"(?:(\d{4}) ?年 ?)?(\d\d?) ?月 ?(\d\d?) ?日 ?")
_ASIDE = re.compile(rf" ?\((?:{_DAY_NAME}|lt|(?:星期|周|週)?[一二三四五六日])\)| ?\*+$")
_COMPACT = re.compile(r"^(20\d{6}) ?(\d{4}(?:\d\d)?)$")
_GAP = r"(?:\.? de |[./ -]|\.?, |\. |\./)"
# Other numbers of four digits after a day and month are times of day: 15 Mar 0600.
_YEAR = r"(?:19|20)\d\d"
_FORMS = [
    re.compile(_WEEKDAY + date + _TIME, re.ASCII)
    for date in (
        r"(?P<year>\d{4})[./-](?P<month>\d\d?)[./-](?P<day>\d\d?)",
        r"(?P<year>20\d\d)(?P<month>\d\d)(?P<day>\d\d)(?=t)",
        rf"(?P<first>\d\d?)[./-](?P<other>\d\d?)[./-](?P<year>{_YEAR}|\d\d)",
        rf"(?P<day>\d\d?)(?:st|nd|rd|th|o)?{_GAP}?(?P<name>[a-z]{{3,10}}){_GAP}?(?P<year>{_YEAR}|\d\d(?![:h]))",
        rf"(?P<name>[a-z]{{3,10}}){_GAP}(?P<day>\d\d?)(?:st|nd|rd|th)?{_GAP}(?P<year>{_YEAR})",
    )
]
_YEARLESS_FORMS = [
    re.compile(_WEEKDAY + date + _TIME, re.ASCII)
    for date in (
        r"(?P<first>\d\d?)(?:[/-]|\.(?=\d\d?[. ]))(?P<other>\d\d?)\.?",
        rf"(?P<day>\d\d?)(?:st|nd|rd|th|o)?{_GAP}?(?P<name>[a-z]{{3,10}})\.?",
        rf"(?P<name>[a-z]{{3,10}}){_GAP}(?P<day>\d\d?)(?:st|nd|rd|th)?",
        r"-(?P<month>\d\d?)-(?P<day>\d\d?)",
    )
]


class WrittenDate(NamedTuple):
    """Where `either_way` holds, `day` and `month` are just the first number and the second.

    `year` is 0 where the date has none.
    """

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
            raise Doubt(f"{cause}; add --with dates=day-first or --with dates=month-first")
        try:
            return datetime(self.year, month, day, tzinfo=self.zone) + self.time
        except (ValueError, OverflowError):
            reading = f", read {order}," if self.either_way and order else ""
            raise InputError(f"{self.text!r}{reading} is not in the calendar") from None


def parse_date(text: str, yearless: bool = False) -> WrittenDate | None:
    """A date with its year, or with `yearless` one without. None for any other text."""
    if len(text) > 80:
        return None
    plain = " ".join(_ACCENT.sub("", unicodedata.normalize("NFKD", text)).lower().split())
    plain = _COMPACT.sub(r"\1t\2", _CHINESE.sub(r"\1-\2-\3 ", _ASIDE.sub("", plain)).strip())
    forms = _YEARLESS_FORMS if yearless else _FORMS
    found = next(filter(None, (form.fullmatch(plain) for form in forms)), None)
    if found is None:
        return None
    parts = found.groupdict()
    month = _MONTHS.get(parts["name"]) if "name" in parts else int(parts.get("month") or parts["other"])
    time = _time_of_day(parts)
    if month is None or time is None:
        return None
    year = 0 if yearless else int(parts["year"]) + (2000 if len(parts["year"]) == 2 else 0)
    day = int(parts.get("day") or parts["first"])
    return WrittenDate(text, year, month, day, "first" in parts, time, _zone(parts["zone"]))


def from_serial(days: float) -> datetime:
    """To the minute, since a serial is written with few decimals."""
    return datetime(1899, 12, 30) + timedelta(minutes=round(days * 1440))


def _time_of_day(parts: dict[str, str]) -> timedelta | None:
    hour, minute = int(parts["hour"] or 12 * (parts["part"] == "p")), int(parts["minute"] or 0)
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
        # A port's own zone, such as EDT, is the local time that all its other dates are in.
        return UTC if text in ("z", "utc", "gmt") else None
    offset = timedelta(hours=int(found[2]), minutes=int(found[3] or 0))
    return timezone(offset if found[1] == "+" else -offset)
