"""A port's line-up as a berth instance."""

from collections import Counter
from contextlib import suppress
from datetime import datetime
from typing import Any

from solvers.berth.sheet.calls import Calls, first_date
from solvers.berth.sheet.doubts import decide_columns, quoted
from solvers.berth.sheet.explanation import explain
from solvers.berth.sheet.handling import Handling
from solvers.berth.sheet.port import Port, tides_of
from solvers.berth.sheet.ships import Ship, Ships
from solvers.berth.sheet.statuses import ALONGSIDE
from solvers.core.errors import InputError
from solvers.io.sheets.grid import Doubt
from solvers.io.sheets.headers import Column, Kind, fold
from solvers.io.sheets.layout import Data, Draft
from solvers.io.sheets.listing import Listing
from solvers.io.sheets.table import CHOSEN
from solvers.io.sheets.timeline import Timed, seconds_of

_NOW = Column("now", Kind.MOMENT)
_BUFFER = Column("buffer", Kind.DURATION)


def draft(listing: Listing, given: Data, for_all_ships: Data) -> Draft:
    listing.context.insert(0, given.get("now"))
    inferred = decide_columns(listing)
    port = Port(listing, given.get("berths"))
    listing.require_columns(for_all_ships)
    now, buffer = _now(listing, given.get("now")), listing.cells.given(given.get("buffer"), _BUFFER)
    tides = tides_of(listing, given.get("tides"))
    calls = Calls(listing, for_all_ships, inferred, now)
    handling = Handling(calls)
    handling.require_source()
    staying, gone = calls.in_port()
    handling.require_no_service(staying)
    pins = listing.settings.keep_berths or any(call.state == ALONGSIDE for call in staying)
    port.name_berths(
        [text for call in (*staying, *gone) for text in calls.values(call, "berth")],
        own_names=pins or not ("handling" in listing.table.fields or "handling" in for_all_ships),
    )

    reader, ships = Ships(calls, handling, port, tides is not None), []
    for call in staying:
        with listing.reading(call.rows):
            ships.append(reader.of(call))
    ships = _one_at_a_berth(ships, buffer, listing)
    listing.require_no_bad_rows(bool(ships))
    if not ships:
        raise InputError("every ship of the list has left, so there is nothing to plan")
    _require_real_deadlines(ships, listing)
    _name_apart(ships, calls)
    explain(ships, calls, port, tides is not None)

    earliest = min((ship.data["arrival"] for ship in ships), key=seconds_of)
    berths = port.berths
    if isinstance(berths, list):
        berths = [berth | {"closures": _from(earliest, berth.get("closures")) or None} for berth in berths]
    data = {"berths": berths, "now": now, "buffer": buffer, "tides": _from(earliest, tides)}
    rows = [ship.call.rows for ship in ships]
    return Draft(
        given | data | {"ships": [ship.data for ship in ships]}, rows, _intended(ships, reader, calls, port)
    )


def _now(listing: Listing, given: Any) -> Timed | None:
    now, dated = listing.cells.given(given, _NOW), first_date(listing)
    if now is None:
        return None
    if isinstance(now.value, datetime) != bool(dated):
        raise InputError(
            f"expected {'a date and time' if dated else 'a number'}, as the list's times are", now.place
        )
    zone = getattr(dated and dated.value, "tzinfo", None)
    if getattr(now.value, "tzinfo", None) and not zone:
        raise InputError("has a time zone, and the list's times have none", now.place)
    return now._replace(value=now.value.replace(tzinfo=zone)) if zone and not now.value.tzinfo else now


def _from(earliest: Timed, intervals: list[list[Timed]] | None) -> list[list[Timed]] | None:
    """A table may hold a whole year. What is over before the first ship comes would only move time 0."""
    if intervals is None or not isinstance(earliest.value, datetime):
        return intervals
    midnight = earliest._replace(value=earliest.value.replace(hour=0, minute=0, second=0))
    return [
        [max(begin, midnight, key=seconds_of), end] if isinstance(end.value, datetime) else [begin, end]
        for begin, end in intervals
        if not isinstance(end.value, datetime) or seconds_of(end) >= seconds_of(midnight)
    ]


def _one_at_a_berth(ships: list[Ship], buffer: Timed | None, listing: Listing) -> list[Ship]:
    """Of two ships that are alongside at one berth at once, the one that is done first is a bad row."""

    def end(ship: Ship) -> int:
        return seconds_of(ship.data["start"]) + ship.shortest

    holders: dict[str, Ship] = {}
    rejected = set()
    alongside = [ship for ship in ships if ship.data.keys() >= {"berth", "start"}]
    for ship in sorted(alongside, key=lambda ship: seconds_of(ship.data["start"])):
        holder = holders.get(berth := ship.data["berth"])
        holders[berth] = ship
        if holder and seconds_of(ship.data["start"]) < end(holder) + (seconds_of(buffer) if buffer else 0):
            first, holders[berth] = sorted((holder, ship), key=end)
            both = f"ships {first.call.name[:60]!r} and {holders[berth].call.name[:60]!r}"
            cause = f"{both} are both alongside at berth {berth!r}, where their pinned stays overlap"
            listing.account.reject(
                first.call.rows, InputError(f"{cause} (give one its departure, or another berth)")
            )
            rejected.add(id(first))
    return [ship for ship in ships if id(ship) not in rejected]


def _require_real_deadlines(ships: list[Ship], listing: Listing) -> None:
    """A deadline that most ships would miss in an empty port is something else, such as a cargo cut-off."""
    heading = listing.heading("deadline")
    if heading is None or heading.rank == CHOSEN or "latest" in fold(heading.text):
        return
    spare = [
        (seconds_of(ship.data["deadline"]) - seconds_of(ship.data["arrival"]), ship.shortest)
        for ship in ships
        if "deadline" in ship.data
    ]
    missed = sum(time < handling for time, handling in spare)
    if 2 * missed > len(spare) and (missed > 1 or spare[0][0] <= 0):
        raise Doubt(
            f"{missed} of its {len(spare)} ships could not finish by it even in an empty port, "
            "so it may be a cargo "
            "cut-off and no latest departure; ignore it with --with columns.deadline=null, or keep it with "
            f"--with columns.deadline={quoted(heading.text)}",
            listing.cells.place(listing.header, heading),
        )


def _name_apart(ships: list[Ship], calls: Calls) -> None:
    """Two calls of one ship are two ships, told apart by their call or voyage, or else counted."""
    times, taken = Counter(ship.call.name for ship in ships), {ship.call.name for ship in ships}
    counted: Counter[str] = Counter()
    for ship in (ship for ship in ships if times[ship.call.name] > 1):
        name = ship.call.name
        label = f"{name} ({numbers[0]})" if (numbers := calls.values(ship.call, "call")) else name
        while label in taken:
            counted[name] += 1
            label = f"{name} ({counted[name]})"
        taken.add(label)
        ship.data["id"] = label
        calls.listing.account.say_of(label, "calls of one ship, planned apart")


def _intended(ships: list[Ship], reader: Ships, calls: Calls, port: Port) -> dict[str, tuple[str, Timed]]:
    """The port's own plan. In a list with no times of berthing, a stay from arrival to departure is one."""
    plan = {}
    for ship in ships:
        text, start = reader.listed_berth(ship.call), ship.data.get("start")
        if text and not start:
            with suppress(InputError):  # The instance does not need this cell.
                start = calls.earliest(ship.call, "berthing")
            if ship.source == "departure less arrival" and not calls.listing.heading("berthing"):
                start = ship.data["arrival"]
        if text and start:
            plan[ship.data["id"]] = port.id_for(text) or text, start
    return plan
