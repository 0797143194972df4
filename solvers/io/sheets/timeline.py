"""From a sheet's dates and hours to the whole units of an instance, and the clock that says so."""

import math
from collections.abc import Iterator, Mapping
from datetime import UTC, datetime, timedelta, tzinfo
from typing import Any, NamedTuple

from solvers.core import limits
from solvers.core.clock import Clock
from solvers.core.errors import InputError, located
from solvers.core.schema import validate
from solvers.io.sheets.headers import HOUR, Column, Kind

UNDATED = datetime(2000, 1, 1)
"""The origin of a clock that is needed only because some times are not whole hours."""
GIVEN = "--with"
"""How the place of a time begins where the user gave it, and not the sheet."""


class Timed(NamedTuple):
    value: datetime | timedelta | float
    column: Column
    place: str


def seconds_of(timed: Timed) -> int:
    """For comparing the times of a list before it has a clock. A plain number counts hours."""
    zone = getattr(timed.value, "tzinfo", None)
    return seconds_after(UNDATED.replace(tzinfo=zone and UTC), timed, HOUR)


class Timeline:
    """The longest unit, up to an hour, in which all times of `data` are whole, from the first midnight.

    `given` holds what the user has set of the clock. A plain number counts hours, but in a list without dates
    it counts the user's unit, as in JSON.
    """

    def __init__(self, data: Any, given: Any) -> None:
        times = list(_times_in(data))
        dated = [timed for timed in times if isinstance(timed.value, datetime)]
        _require_alike(times, dated)
        if not isinstance(given, Mapping | None):
            raise InputError("should be a mapping of origin and minutes", "clock")
        given = given or {}
        with located(place="clock"):
            clock = validate(Clock, {"origin": _first_midnight(dated), **given})
        self.origin = clock.origin
        self.plain_seconds = HOUR if dated else clock.minutes * 60
        if "minutes" in given:
            self.seconds = clock.minutes * 60
        else:
            self.seconds = math.gcd(HOUR, *(self._seconds(timed) for timed in times))
        self._needs_clock = bool(dated or given) or self.seconds != HOUR
        self.undated = self._needs_clock and not dated and "origin" not in given
        self.rounded: list[str] = []
        """The places of the times that do not fall on the user's own unit."""

    @property
    def clock(self) -> dict[str, Any] | None:
        return {"origin": self.origin, "minutes": self.seconds / 60} if self._needs_clock else None

    def in_units(self, data: Any) -> Any:
        """The same data with each `Timed` in whole units."""
        if isinstance(data, Timed):
            return self._units(data)
        if isinstance(data, dict):
            return {name: self.in_units(value) for name, value in data.items()}
        return [self.in_units(item) for item in data] if isinstance(data, list) else data

    def exactly(self, timed: Timed) -> float:
        """In units, of which it need not be a whole number."""
        return self._seconds(timed) / self.seconds

    def _units(self, timed: Timed) -> int:
        exact = self.exactly(timed)
        if exact < 0:
            early = f"is before the clock's origin, {self.origin}"
            raise InputError(
                early if isinstance(timed.value, datetime) else "must not be negative", timed.place
            )
        if exact > limits.TIME:
            raise InputError(f"is past the limit of {limits.TIME:,} units of time", timed.place)
        if math.isclose(exact, round(exact), rel_tol=0, abs_tol=1e-6):
            return round(exact)
        self.rounded.append(timed.place)
        return math.floor(exact) if timed.column.latest else math.ceil(exact)

    def _seconds(self, timed: Timed) -> int:
        return seconds_after(self.origin, timed, self.plain_seconds)


def seconds_after(origin: datetime, timed: Timed, plain_seconds: float) -> int:
    """A date without a time zone is taken to be in the origin's."""
    value = timed.value
    if isinstance(value, datetime):
        if value.tzinfo and not origin.tzinfo:
            raise InputError("has a time zone, and the clock's origin has none", timed.place)
        value = _in_zone(value, origin.tzinfo) - origin
    if isinstance(value, timedelta):
        return round(value.total_seconds())
    return _whole_minutes(value) if plain_seconds == HOUR else round(value * plain_seconds)


def _whole_minutes(hours: float) -> int:
    """In seconds. 7.3333 hours, a spreadsheet's way to write 7:20, is a whole number of minutes."""
    minutes = round(hours * 60)
    return minutes * 60 if abs(hours - minutes / 60) < 0.0005 else round(hours * HOUR)


def _times_in(data: Any) -> Iterator[Timed]:
    if isinstance(data, Timed):
        yield data
    elif isinstance(data, dict | list):
        for item in data.values() if isinstance(data, dict) else data:
            yield from _times_in(item)


def _require_alike(times: list[Timed], dated: list[Timed]) -> None:
    """A sheet's moments are all dates or all numbers, and all have a time zone or none has."""
    moments = [t for t in times if t.column.kind is Kind.MOMENT and not t.place.startswith(GIVEN)]
    for timed in moments if dated else ():
        require_like(timed, moments[0] if isinstance(moments[0].value, datetime) else dated[0])


def require_like(timed: Timed, dated: Timed) -> None:
    """Refuse a moment that is not a date, or that has a time zone where `dated` has none or the reverse."""
    if not isinstance(timed.value, datetime):
        raise InputError(f"is not a date, though other times are ({dated.place})", timed.place)
    if _zoned(timed) != _zoned(dated):
        raise InputError(f"either this or {dated.place} lacks a time zone", timed.place)


def _in_zone(moment: datetime, zone: tzinfo | None) -> datetime:
    return moment.replace(tzinfo=zone) if zone and not moment.tzinfo else moment


def _zoned(timed: Timed) -> bool:
    return getattr(timed.value, "tzinfo", None) is not None


def _first_midnight(dated: list[Timed]) -> datetime:
    moments = [timed.value for timed in dated if isinstance(timed.value, datetime)]
    zone = next((moment.tzinfo for moment in moments if moment.tzinfo), None)
    first = min((_in_zone(moment, zone) for moment in moments), default=UNDATED)
    return first.replace(hour=0, minute=0, second=0, microsecond=0)
