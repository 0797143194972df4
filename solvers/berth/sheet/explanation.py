"""What the account of a line-up says once its ships are known."""

from collections import Counter
from contextlib import suppress

from solvers.berth.sheet.calls import Calls
from solvers.berth.sheet.doubts import is_forecast, quoted
from solvers.berth.sheet.port import Port
from solvers.berth.sheet.ships import Ship
from solvers.core.errors import InputError
from solvers.io.sheets.account import some
from solvers.io.sheets.timeline import seconds_of

_LIMIT_FOR = {"length": "length", "draft": "depth", "cargo": "cargo"}


def explain(ships: list[Ship], calls: Calls, port: Port, has_tides: bool) -> None:
    listing, account = calls.listing, calls.listing.account
    sources = Counter(ship.source for ship in ships)
    if set(sources) != {None}:
        told = (f"{count:,} from {source or 'its column'}" for source, count in sources.items())
        account.say(f"handling: {', '.join(told)}")
    for ship in ships:
        if len(ship.call.rows) > 1:
            account.count("joined", len(ship.call.rows) - 1)
            account.say_of(ship.data["id"], "joined from several rows, with any quantities added up")
        if "start" in ship.data:
            account.count("pinned")
            account.say_of(ship.data["id"], "pinned, as they are alongside")
    idle = [
        heading.text
        for field, limit in _LIMIT_FOR.items()
        if (heading := listing.heading(field)) and not port.has(limit)
    ]
    if idle:
        account.say(
            f"no berth is limited by {some(map(repr, idle))}; --with berths=FILE gives a table of berths"
        )
    for field, limit in _LIMIT_FOR.items():
        if port.has(limit) and not any(field in ship.data for ship in ships):
            account.say(
                f"berths have a {limit}, but no ship has a {field}; --with "
                f"columns.{field}=HEADER names its column"
            )
    if (tide := listing.heading("tide")) and not has_tides:
        account.say(f"{tide.text!r} plays no part, as there are no windows; --with tides=FILE gives them")
    if has_tides and not any("tide" in ship.data for ship in ships):
        account.say("no ship needs the tide; --with columns.tide=HEADER names a column of in, out or both")
    if listing.heading("berth") and not listing.settings.keep_berths:
        account.say(
            "ships that are not alongside may change berth; --with keep_berths=true keeps the listed ones"
        )
    _explain_time(ships, calls)


def _explain_time(ships: list[Ship], calls: Calls) -> None:
    """Whatever may make the plan begin in the past, or hold a ship that has left."""
    listing, account = calls.listing, calls.listing.account
    if calls.now is None:
        starts = [seconds_of(ship.data["start"]) for ship in ships if "start" in ship.data]
        last = max(starts, default=None)
        for ship in ships:
            if last is not None and "start" not in ship.data and seconds_of(ship.data["arrival"]) < last:
                account.say_of(ship.data["id"], "may be planned in the past, which --with now=DATE prevents")
        heading = listing.heading("berthing")
        if heading and not (is_forecast(heading) or listing.is_named("berthing") or starts):
            setting = f"--with now=DATE or --with columns.actual_berthing={quoted(heading.text)}"
            account.say(
                f"{heading.text!r} is taken for the port's intention; if it has come about, add {setting}"
            )
        return
    for ship in ships:
        if "start" in ship.data:
            if seconds_of(ship.data["start"]) + ship.shortest < seconds_of(calls.now):
                account.say_of(
                    ship.data["id"], "alongside but due to be done by now, so their berths count as free"
                )
            continue
        with suppress(InputError):  # The instance does not need this cell.
            departure = calls.latest(ship.call, "departure")
            if departure and seconds_of(departure) <= seconds_of(calls.now):
                account.say_of(
                    ship.data["id"],
                    "due to have left by now, but planned, as the list does not say they have",
                )
