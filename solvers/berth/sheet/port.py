"""The berths of a line-up: from the user, from a table, or from the list's own columns."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from solvers.berth.sheet import columns
from solvers.berth.sheet.side_tables import berth_sheet, interval, read_berths, read_tides
from solvers.core import limits
from solvers.core.errors import InputError, unknown
from solvers.io.sheets.account import some
from solvers.io.sheets.headers import Column, fold, plain_words
from solvers.io.sheets.layout import Data
from solvers.io.sheets.listing import Listing
from solvers.io.sheets.timeline import Timed

_LABEL = re.compile(f"^(?:{'|'.join(columns.BERTH_LABELS)}) (?:n[o]? )?")
_ALTERNATIVES = re.compile(r"\s*[/,;+&]\s*| (?:or|ou) ")
_NO_BERTH = re.compile(r"anchor|fundei|fonde|ao largo|\broads\b|\bbarra\b|\brade\b|\breede\b|[錨锚]")


def given_names(fields: Data) -> list[str]:
    berths = fields.get("berths")
    if type(berths) is int:
        return [str(number) for number in range(1, min(berths, limits.BERTHS) + 1)]
    return [str(_as_berth(berth).get("id")) for berth in berths] if isinstance(berths, list) else []


class Port:
    """`berths` is in the JSON form. It may be None until `name_berths` has seen the list's column."""

    def __init__(self, listing: Listing, given: Any) -> None:
        self._listing = listing
        self.berths: Any = self._stated(given)
        self._ids: dict[str, str] = {}

    def has(self, field: str) -> bool:
        """Whether any berth has a length, a depth or cargoes."""
        return isinstance(self.berths, list) and any(berth.get(field) is not None for berth in self.berths)

    def berth(self, name: str) -> Data:
        berths = self.berths if isinstance(self.berths, list) else []
        return next((berth for berth in berths if str(berth.get("id")) == name), {})

    def name_berths(self, texts: Sequence[str], own_names: bool) -> None:
        """Take in the berths that the list names.

        They are the port's berths where nothing else says which those are. Where only their number is
        given, they stand for the numbered berths in order, and with `own_names` lend them their names.
        """
        self._ids = {_key(name): name for name in given_names({"berths": self.berths})}
        spelt = {_key(text): text for text in reversed(texts) if not is_anchorage(text)}
        listed = [text for text in spelt.values() if not _among(_ALTERNATIVES.split(text), spelt, text)]
        listed.sort(key=_natural_order)
        if self.berths is None and listed:
            self.berths = [{"id": name} for name in listed]
            self._ids = {_key(name): name for name in listed}
            self._listing.account.say(f"the berths are those that the list names: {some(listed)}")
        elif type(self.berths) is int and len(listed) <= self.berths and not all(map(self.id_for, listed)):
            spare = [number for key, number in self._ids.items() if key not in spelt]
            if own_names:
                names = [*listed, *spare[: self.berths - len(listed)]]
                self.berths, self._ids = (
                    [{"id": name} for name in names],
                    {_key(name): name for name in names},
                )
            else:
                others = dict(zip((name for name in listed if not self.id_for(name)), spare, strict=False))
                self._ids |= {_key(name): number for name, number in others.items()}
                self._listing.account.say(f"berths: {some(f'{name} is {n}' for name, n in others.items())}")
        if self.berths is None:
            ways = "--with berths=N, --with berths=FILE for a table of them, or --with columns.berth=HEADER"
            raise InputError(f"a ship list does not give 'berths'; add {ways}")

    def id_for(self, text: str) -> str | None:
        """The berth that a cell names, in any case and with or without "Berth". Of `1/2`, the first."""
        if text in self._ids.values():
            return text
        return next(
            filter(None, (self._ids.get(_key(part)) for part in (text, *_ALTERNATIVES.split(text)))), None
        )

    def require(self, text: str, place: str) -> str:
        if (name := self.id_for(text)) is None:
            cause = unknown("berth", text, dict.fromkeys(self._ids.values()))
            raise InputError(
                f"{cause} (--with berths sets the berths, and --with only.HEADER=VALUE the rows)", place
            )
        return name

    def _stated(self, given: Any) -> Any:
        """Handling columns name the berths, unless the user does. Their order in the sheet plays no part."""
        listing = self._listing
        if given is None or isinstance(given, str | Path):
            berths = read_berths(listing, given)
            listing.use_keys(given_names({"berths": berths}))
        elif isinstance(given, list):
            berths = [self._with_times(_as_berth(berth)) for berth in given]
        else:
            berths = given
        if isinstance(given, int | list) and (sheet := berth_sheet(listing)):
            listing.account.say(f"the sheet {sheet!r} is not read, as the setting berths takes its place")
        known, headed = (
            given_names({"berths": berths}),
            sorted(listing.table.keys("handling"), key=_natural_order),
        )
        if headed and (berths is None or (berths == len(headed) and set(headed) != set(known))):
            return [{"id": name} for name in headed]
        for heading in listing.table.headings:
            if known and heading.key is not None and heading.key not in known:
                raise InputError(
                    unknown("berth", heading.key, known), listing.cells.place(listing.header, heading)
                )
        return berths

    def _with_times(self, berth: Data) -> Data:
        hours = (column for column in (columns.OPENS, columns.CLOSES) if berth.get(column.field) is not None)
        berth = berth | {
            column.field: self._listing.cells.given(berth[column.field], column) for column in hours
        }
        if berth.get("closures") is not None:
            ends = columns.CLOSED_FROM, columns.CLOSED_UNTIL
            berth["closures"] = _intervals(self._listing, berth["closures"], "closures", *ends)
        return berth | {"cargo": [berth["cargo"]]} if isinstance(berth.get("cargo"), str) else berth


def tides_of(listing: Listing, given: Any) -> list[list[Timed]] | None:
    """A sheet of tides is looked for only where some column could send a ship to them."""
    if given is None and not listing.heading("tide"):
        return None
    if given is None or isinstance(given, str | Path):
        return read_tides(listing, given)
    return _intervals(listing, given, "tides", columns.TIDE_FROM, columns.TIDE_TO)


def is_anchorage(text: str) -> bool:
    return _NO_BERTH.search(plain_words(text)) is not None


def _intervals(listing: Listing, given: Any, name: str, begins: Column, ends: Column) -> list[list[Timed]]:
    if isinstance(given, list | tuple) and all(isinstance(p, list | tuple) and len(p) == 2 for p in given):
        times = [(listing.cells.given(begin, begins), listing.cells.given(end, ends)) for begin, end in given]
        if all(map(all, times)):
            return [interval(*pair) for pair in times]
    raise InputError("expected a list of [from, to]", f"--with {name}")


def _among(parts: list[str], spelt: dict[str, str], whole: str) -> bool:
    return parts != [whole] and any(_key(part) in spelt for part in parts)


def _key(name: str) -> str:
    name = re.sub(r"^(\d+)[.,]0$", r"\1", name)  # As a program writes a column of numbers that has blanks.
    return fold(re.sub(r"\b0+(?=\d)", "", _LABEL.sub("", plain_words(name)))) or name


def _as_berth(berth: Any) -> Data:
    return berth if isinstance(berth, dict) else {"id": berth}


def _natural_order(name: str) -> str:
    return re.sub(r"\d+", lambda digits: digits[0].zfill(12), name.casefold())
