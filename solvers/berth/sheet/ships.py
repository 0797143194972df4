"""A call as a ship of the instance. A field that no rule needs is left out, so that it changes no id."""

from dataclasses import dataclass
from typing import Any

from solvers.berth.sheet.calls import Call, Calls
from solvers.berth.sheet.handling import Handling
from solvers.berth.sheet.port import Port, is_anchorage
from solvers.berth.sheet.side_tables import cargoes_in
from solvers.berth.sheet.statuses import ALONGSIDE
from solvers.core.errors import InputError
from solvers.io.sheets.grid import is_blank
from solvers.io.sheets.headers import fold
from solvers.io.sheets.layout import Data
from solvers.io.sheets.timeline import Timed, seconds_of

_TIDE_WORDS = {
    "in": "in inbound arrival berthing entrada chegada atracacao entree ein",
    "out": "out outbound departure sailing saida desatracacao salida sortie aus",
    "both": "both inout inandout yes y x true 1 sim s ambos ambas entradaesaida entradaysalida si oui ja "
    "beide 是",
    "": "no n false 0 nao non nein 否",
}
_TIDES = {word: need for need, words in _TIDE_WORDS.items() for word in words.split()}


@dataclass
class Ship:
    call: Call
    data: Data
    source: str | None
    """Of its handling, unless that is a column."""

    @property
    def shortest(self) -> int:
        """Its handling in seconds, at the berth that it is pinned to or else at its best."""
        handling = self.data["handling"]
        if not isinstance(handling, dict):
            return seconds_of(handling)
        return min(
            map(seconds_of, [handling[b]] if (b := self.data.get("berth")) in handling else handling.values())
        )


class Ships:
    def __init__(self, calls: Calls, handling: Handling, port: Port, has_tides: bool) -> None:
        self._calls, self._handling, self._port, self._has_tides = calls, handling, port, has_tides
        self._listing, self._account = calls.listing, calls.listing.account
        self._limited = {field for field in ("length", "depth", "cargo") if port.has(field)}
        lists = [berth.get("cargo") for berth in port.berths] if "cargo" in self._limited else []
        self._cargoes: dict[str, Any] = {}
        # One spelling for each cargo, since the model compares them as they are written.
        for cargoes in (each for each in lists if isinstance(each, list)):
            cargoes[:] = [self._cargoes.setdefault(fold(str(cargo)), cargo) for cargo in cargoes]

    def of(self, call: Call) -> Ship:
        calls = self._calls
        start = self._start(call) if call.state == ALONGSIDE else None
        arrival = self._arrival(call, start)
        handling, source = self._handling.of(call, start)
        data = {
            "id": call.name,
            "arrival": arrival,
            "handling": handling,
            "deadline": calls.earliest(call, "deadline"),
            "weight": max(calls.values(call, "weight"), default=None),
            "berth": self._pinned_berth(call),
            "start": start,
        }
        data |= self._needs(call, data["berth"])
        _require_in_range(data, self._listing.cells.place(call.rows[0], self._listing.heading("weight")))
        return Ship(call, {name: value for name, value in data.items() if value is not None}, source)

    def listed_berth(self, call: Call) -> str | None:
        return next((text for text in self._calls.values(call, "berth") if not is_anchorage(text)), None)

    def _start(self, call: Call) -> Timed | None:
        if start := self._calls.earliest(call, "actual_berthing", "berthing"):
            now = self._calls.now
            if now and start.column.field == "berthing" and seconds_of(start) > seconds_of(now):
                self._account.say_of(call.name, "alongside before their forecast, so pinned from now")
                return now
            return start
        self._account.say_of(call.name, "alongside with no time of berthing, so pinned from their arrival")
        return self._calls.earliest(call, "actual_arrival", "arrival")

    def _arrival(self, call: Call, start: Timed | None) -> Timed:
        arrival = self._calls.earliest(call, "actual_arrival", "arrival")
        if arrival is None:
            arrival = start or self._calls.earliest(call, "berthing")
            if arrival is None:
                raise self._listing.absent("arrival", call.name, call.rows[0])
            self._account.say_of(call.name, "with no arrival, so taken to arrive at their time of berthing")
        if start and seconds_of(start) < seconds_of(arrival):
            self._account.say_of(
                call.name, "alongside before their listed arrival, so taken to have arrived then"
            )
            return start
        return arrival

    def _pinned_berth(self, call: Call) -> str | None:
        if call.state != ALONGSIDE and not self._listing.settings.keep_berths:
            return None
        if (text := self.listed_berth(call)) is None:
            if call.state == ALONGSIDE:
                self._account.say_of(call.name, "alongside at no named berth, so only their start is pinned")
            return None
        return self._port.require(
            text, self._listing.cells.place(call.rows[0], self._listing.heading("berth"))
        )

    def _needs(self, call: Call, berth: str | None) -> Data:
        """Its length, draft, cargo and tide. A ship that is alongside has got in, whatever the tables say."""
        values, needs = self._calls.values, {}
        if "length" in self._limited:
            needs["length"] = max(values(call, "length"), default=0) or None
        if "depth" in self._limited:
            needs["draft"] = max(values(call, "draft") + values(call, "departure_draft"), default=0) or None
        if "cargo" in self._limited and (cargoes := values(call, "cargo")):
            spelt = list(dict.fromkeys(cargo for text in cargoes for cargo in self._spelt(text)))
            needs["cargo"] = spelt if spelt[1:] else spelt[0]
        for name in ("length", "draft"):
            if name in needs and needs[name] is None:
                self._account.say_of(call.name, f"with no {name}, so any berth will do for that")
        if self._has_tides:
            needs["tide"] = self._tide(call)
        if call.state == ALONGSIDE and berth:
            for name in _misfits(needs, self._port.berth(berth)):
                self._account.say_of(
                    call.name, f"alongside, and kept there though the berth does not take their {name}"
                )
                del needs[name]
        return needs

    def _spelt(self, text: str) -> list[str]:
        """A cell's cargoes as the berths spell them. It may hold several, as theirs may."""
        cargoes = [text] if fold(text) in self._cargoes else cargoes_in(text) or [text]
        return [self._cargoes.get(fold(cargo), cargo) for cargo in cargoes]

    def _tide(self, call: Call) -> str | None:
        needs = set()
        for text in self._calls.values(call, "tide"):
            if fold(text) not in _TIDES and not is_blank(text):
                place = self._listing.cells.place(call.rows[0], self._listing.heading("tide"))
                raise InputError(f"expected in, out, both or a blank, got {text[:40]!r}", place)
            need = _TIDES.get(fold(text), "")
            needs |= {"in", "out"} if need == "both" else {need}
        needs -= {"", "in"} if call.state == ALONGSIDE else {""}
        return "both" if len(needs) == 2 else next(iter(needs), None)


def _misfits(needs: Data, berth: Data) -> list[str]:
    sizes = [(name, berth.get(limit)) for name, limit in (("length", "length"), ("draft", "depth"))]
    misfits = [
        name for name, most in sizes if isinstance(most, int | float) and (needs.get(name) or 0) > most
    ]
    cargo, taken = needs.get("cargo") or [], berth.get("cargo")
    if isinstance(taken, list) and any(
        each not in taken for each in ([cargo] if isinstance(cargo, str) else cargo)
    ):
        misfits.append("cargo")
    return misfits


def _require_in_range(data: Data, weight_place: str) -> None:
    """The model would refuse these too, but one at a time, and with no way to skip the row."""
    handling = data["handling"]
    for time in handling.values() if isinstance(handling, dict) else [handling]:
        if time is None or seconds_of(time) <= 0:
            raise InputError("a handling time must be more than 0", time and time.place)
    for time in filter(None, (data["arrival"], data["deadline"], data["start"])):
        if isinstance(time.value, float) and time.value < 0:
            raise InputError("must not be negative", time.place)
    if (data["weight"] or 0) < 0:
        raise InputError("must not be negative", weight_place)
    for name in ("length", "draft"):
        if (data.get(name) or 0) < 0:
            raise InputError(f"the {name} must not be negative")
