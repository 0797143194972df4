"""A line-up's rows as calls: stays of a ship, which may take a row for each cargo or operator."""

from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from solvers.berth.sheet.doubts import is_forecast, quoted
from solvers.berth.sheet.statuses import ALONGSIDE, EXPECTED, LEFT, berths_again, state_of
from solvers.core.errors import InputError
from solvers.io.sheets.account import some
from solvers.io.sheets.grid import Row, as_text, is_blank
from solvers.io.sheets.headers import HOUR, Kind, fold
from solvers.io.sheets.layout import Data
from solvers.io.sheets.listing import Listing
from solvers.io.sheets.measures import AMOUNT
from solvers.io.sheets.timeline import Timed, require_like, seconds_of

# A ship may call twice on one voyage, but hardly twice in a day.
_ONE_CALL_SECONDS = 24 * HOUR


@dataclass
class Call:
    name: str
    rows: list[Row]
    state: str = EXPECTED
    again: bool = False
    """Whether it waits to berth a second time."""


class Calls:
    """Reads the cells of calls, each only when it is needed: a column that plays no part can do no harm."""

    def __init__(self, listing: Listing, for_all_ships: Data, inferred: set[str], now: Timed | None) -> None:
        self.listing, self.now, self._inferred = listing, now, inferred
        self.defaults = {
            name: listing.cells.given(value, listing.columns[name]) for name, value in for_all_ships.items()
        }
        self._first_date = first_date(listing)
        self._statuses: dict[str, str | None] = {}

    def values(self, call: Call, field: str) -> list[Any]:
        """What the call's rows have for a field, or else what the user gave for all ships."""
        if call.again and field in ("actual_berthing", "actual_departure"):
            return []
        found = [value for row in call.rows if (value := self.value(row, field)) is not None]
        return found or ([self.defaults[field]] if self.defaults.get(field) is not None else [])

    def value(self, row: Row, field: str) -> Any:
        heading = self.listing.heading(field)
        value = None if heading is None else self.listing.cells.value(row, heading)
        if isinstance(value, Timed) and value.column.kind is Kind.MOMENT and self._first_date:
            require_like(value, self._first_date)
        # `X` may be a berth or a mark, and any word may be a name.
        return (
            None
            if isinstance(value, str) and field != "id" and is_blank(value) and value not in "xX"
            else value
        )

    def earliest(self, call: Call, *fields: str) -> Timed | None:
        """The call's first time in the first of these fields that it has."""
        times = next(filter(None, (self.values(call, field) for field in fields)), [])
        return min(times, key=seconds_of, default=None)

    def latest(self, call: Call, *fields: str) -> Timed | None:
        times = next(filter(None, (self.values(call, field) for field in fields)), [])
        return max(times, key=seconds_of, default=None)

    def in_port(self) -> tuple[list[Call], list[Call]]:
        """The calls that are to be planned, and those of ships that have left."""
        staying, gone = list[Call](), list[Call]()
        for call in self._joined(self._named_rows()):
            with self.listing.reading(call.rows):
                self._find_state(call)
                (gone if call.state == LEFT else staying).append(call)
        self.listing.account.count("dropped", sum(len(call.rows) for call in gone))
        if gone:
            self.listing.account.say(
                f"dropped, as they have left or will not come: {some(c.name for c in gone)}"
            )
        self._explain_statuses()
        return staying, gone

    def _named_rows(self) -> list[Row]:
        listing = self.listing
        timed = [h for h in listing.table.headings if h.column.kind in (Kind.MOMENT, Kind.DURATION)]
        amounts = {h.index for h in listing.table.headings if h.column.measure is AMOUNT}
        rows: list[Row] = []
        for row in listing.rows:
            # Totals may have no label, but they come last and have no time but the sum of the hours.
            last = row is listing.rows[-1]
            times = (row.cells[h.index] for h in timed if not last or h.column.kind is Kind.MOMENT)
            if self.value(row, "id") is not None or any(cell is not None for cell in times):
                rows.append(row)
            elif rows and self.value(row, "cargo"):
                # A further cargo, beside cells that span the rows of its call.
                above = (None if index in amounts else cell for index, cell in enumerate(rows[-1].cells))
                rows.append(
                    Row(row.number, [b if a is None else a for a, b in zip(row.cells, above, strict=True)])
                )
            else:
                listing.body.remarks.append(row.number)
        listing.rows = rows
        return listing.wanted_rows()

    def _joined(self, rows: list[Row]) -> list[Call]:
        by_name: dict[str, tuple[str, list[Row]]] = {}
        for row in rows:
            if (name := self.value(row, "id")) is None:
                self.listing.account.reject([row], self.listing.absent("id", None, row))
            else:
                # Without call numbers, `A-1` and `A1` may well be two ships.
                key = (self.listing.heading("call") and fold(name)) or name
                by_name.setdefault(key, (name, []))[1].append(row)
        calls = [call for name, own in by_name.values() for call in self._calls_of(name, own)]
        return sorted(calls, key=lambda call: call.rows[0].number)

    def _calls_of(self, name: str, rows: list[Row]) -> list[Call]:
        """One ship's rows are of one call where they have its number, or else its arrival or its voyage."""
        if len(rows) == 1:
            return [Call(name, rows)]
        heading = self.listing.heading("call")
        numbered = heading is not None and heading.rank <= 1
        calls: list[Call] = []
        by_number: dict[str, tuple[Call, int | None]] = {}
        by_arrival: dict[int, Call] = {}
        for row in rows:
            number, arrival = fold(self.value(row, "call") or ""), self._arrival(row)
            call, first = by_number.get(number, (None, None))
            if not numbered and None not in (arrival, first) and abs(arrival - first) >= _ONE_CALL_SECONDS:
                call = None
            if call is None and (other := by_arrival.get(arrival)):
                rival = numbered and number and any(self.value(each, "call") for each in other.rows)
                call = None if rival else other
            if call is None:
                calls.append(call := Call(self.value(row, "id"), []))
            call.rows.append(row)
            if number and by_number.get(number, (None,))[0] is not call:
                by_number[number] = call, arrival
            if arrival is not None:
                by_arrival[arrival] = call
        return calls

    def _arrival(self, row: Row) -> Any:
        with suppress(InputError):  # It is met again when the call is read.
            time = self.earliest(Call("", [row]), "arrival", "actual_arrival", "berthing", "actual_berthing")
            return time and seconds_of(time)
        return None

    def _find_state(self, call: Call) -> None:
        """Where some of a call's rows are done and others say that it goes on, only those count."""
        words = [self._status(row) for row in call.rows]
        call.again = any(berths_again(text) for text, _ in words if text)
        states = [
            self._state(Call(call.name, [row], again=call.again), said)
            for row, (_, said) in zip(call.rows, words, strict=True)
        ]
        if LEFT in states:
            done = {
                self.value(row, "berth")
                for row, state in zip(call.rows, states, strict=True)
                if state == LEFT
            }
            going_on = [
                (row, state)
                for row, state, (_, said) in zip(call.rows, states, words, strict=True)
                if state != LEFT and (said or self.value(row, "berth") not in {None, *done})
            ]
            if not going_on:
                call.state = LEFT
                return
            self.listing.account.count("dropped", len(call.rows) - len(going_on))
            self.listing.account.say_of(call.name, "planned without the rows that are done")
            call.rows, states = [row for row, _ in going_on], [state for _, state in going_on]
        call.state = ALONGSIDE if ALONGSIDE in states else EXPECTED

    def _status(self, row: Row) -> tuple[str, str | None]:
        """What the row and its section say, and the state that this means."""
        texts = [
            as_text(text)
            for text in (self.value(row, "status"), self.listing.body.sections.get(row.number))
            if text
        ]
        for text in texts:
            if text not in self._statuses:
                self._statuses[text] = state_of(text, self.listing.settings)
        return " ".join(texts), next(filter(None, map(self._statuses.get, texts)), None)

    def _state(self, call: Call, said: str | None) -> str:
        """An actual time beats a status, which may be stale, unless it was only inferred to be actual."""
        for event, state in (("departure", LEFT), ("berthing", ALONGSIDE)):
            if said == state:
                return state
            if not (said and f"actual_{event}" in self._inferred) and self._has_happened(call, event, said):
                return state
        return EXPECTED

    def _has_happened(self, call: Call, event: str, said: str | None) -> bool:
        if actual := self.latest(call, f"actual_{event}"):
            return event == "berthing" or self.now is None or seconds_of(actual) <= seconds_of(self.now)
        # A header such as "Departure" is over what has happened and what will, which only `now` tells apart.
        heading = self.listing.heading(event)
        if (
            said
            or self.now is None
            or heading is None
            or is_forecast(heading)
            or self.listing.is_named(event)
        ):
            return False
        time = self.latest(call, event)
        return time is not None and seconds_of(time) <= seconds_of(self.now)

    def _explain_statuses(self) -> None:
        for state in (ALONGSIDE, LEFT, EXPECTED):
            if words := [repr(text) for text, meaning in self._statuses.items() if meaning == state]:
                self.listing.account.say(f"status {state}: {some(words)}")
        if unknown := [text for text, meaning in self._statuses.items() if meaning is None]:
            setting = f"--with {quoted(f'status.{unknown[0][:40]}')}=left, alongside or expected"
            self.listing.account.say(
                f"status not known, so the times decide: {some(map(repr, unknown))}; add {setting}"
            )


def first_date(listing: Listing) -> Timed | None:
    """The date that the list's other moments must be like. None in a list of plain numbers."""
    for field in ("arrival", "actual_arrival", "berthing", "actual_berthing"):
        heading = listing.heading(field)
        for row in listing.rows if heading else ():
            with suppress(InputError):
                time = listing.cells.value(row, heading) if heading else None
                if time and isinstance(time.value, datetime):
                    return time
        if heading and listing.values(heading.index):
            break
    return None
