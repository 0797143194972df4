"""Which column a header names, whatever its case, accents, spacing and unit."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import cached_property
from typing import Any

HOUR = 3600
_SECONDS = {
    **dict.fromkeys(("h", "hr", "hrs", "hs", "hour", "hours", "horas"), HOUR),
    **dict.fromkeys(("min", "mins", "minutes", "minutos"), 60),
    **dict.fromkeys(("days", "dias"), 24 * HOUR),
}
_UNIT = re.compile(
    rf"[(\[]\s*(?:(?:in|em) )?({'|'.join(_SECONDS)})\.?\s*[)\]]"
    rf"|[\W_]+(?:(?:in|em)[ _])?({'|'.join(_SECONDS)})\W*$|(?<![a-z])(hours|horas)(?![a-z])",
    re.IGNORECASE,
)
_REMARK = re.compile(r"[(\[][^()\[\]]*[)\]]")
_MASS = re.compile(r"\b(?:t|mt|kg|dwt|tons?|tonnes?|toneladas?)\b", re.IGNORECASE)
_WORD = re.compile(r"[^\W\d_]+|\d+")
_AROUND_A_TIME = (
    "(?:dateandtime|dataehora|time|date|horario|hora|data|tempo|de|da|do|of|local|utc"
    "|total|estimated|est|expected|estimad[ao]|previst[ao])*"
)
_LONGEST = 120
_KEY_ALONE = 100
_NO_KEYS = ("", "hhmm", "hmm", "decimal")


class Kind(Enum):
    TEXT = auto()
    NUMBER = auto()
    MOMENT = auto()
    DURATION = auto()


@dataclass(frozen=True)
class Column:
    """A field that a sheet can give, under its own name or one of `synonyms`, which commas separate.

    `last_resort` names count, in their order, only where no other header gives the field. With `by`, the
    field may instead have a column for each berth or crane count, whose header adds that key, with or without
    one of these words. A `latest` time, such as a deadline, is rounded down where it must be rounded.
    """

    field: str
    kind: Kind
    synonyms: str = ""
    required: bool = False
    last_resort: str = ""
    by: tuple[str, ...] = ()
    latest: bool = False

    @cached_property
    def names(self) -> list[str]:
        return [self.field, *(name.strip() for name in self.synonyms.split(",") if name)]

    @cached_property
    def pattern(self) -> re.Pattern[str]:
        around = _AROUND_A_TIME if self.kind in (Kind.MOMENT, Kind.DURATION) else ""
        weak = [fold(name) for name in self.last_resort.split(",") if name]
        strong = "|".join(name for name in map(fold, self.names) if name not in weak)
        return re.compile(f"{around}(?:{strong}|{'|'.join(f'({name})' for name in weak) or '(?!)'}){around}")


@dataclass(frozen=True)
class Heading:
    """A recognised header. Of two for one field the lower `rank` is read. `unit` is in seconds."""

    column: Column
    index: int
    text: str
    rank: int = 0
    unit: int | None = None
    key: str | None = None
    sure: bool = True
    """False for a key that may be just a word, as in "handling agent"."""


def fold(text: str) -> str:
    """Only the letters and digits, in lower case and without accents."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", text.casefold())))


def recognise(cells: Sequence[Any], columns: Sequence[Column], keys: Sequence[str] = ()) -> list[Heading]:
    """`keys` are the names of berths that are known, each of which is a header by itself."""
    known = {fold(key): key for key in keys}
    texts = {index: " ".join(str(cell)[: _LONGEST + 1].split()) for index, cell in enumerate(cells) if cell}
    found = [
        heading
        for index, text in texts.items()
        if len(text) <= _LONGEST
        and (heading := _heading(index, unicodedata.normalize("NFC", text), columns, known))
    ]
    # Among "handling F" and "handling G", "handling H" is a berth and not a unit.
    lettered = any(len(h.key or "") == 1 and (h.key or "").isalpha() for h in found)
    return [
        replace(h, key=h.text[-1], unit=None, sure=False)
        if lettered and h.column.by and h.key is None and re.search(r"[\W_][Hh]$", h.text)
        else h
        for h in found
    ]


def _heading(index: int, text: str, columns: Sequence[Column], known: dict[str, str]) -> Heading | None:
    stated = _UNIT.search(text)
    unit = _SECONDS.get(fold(stated[stated.lastindex or 0])) if stated else None
    bare = _UNIT.sub(" ", text, count=1).strip()
    whole, without_unit = fold(text), fold(bare)
    for column in columns:
        timed = column.kind in (Kind.MOMENT, Kind.DURATION)
        if found := column.pattern.fullmatch(whole):
            return Heading(column, index, text, _rank(found))
        if timed and (found := column.pattern.fullmatch(without_unit)):
            return Heading(column, index, text, _rank(found), unit)
    for column in columns:
        if column.by and (keyed := _keyed(Heading(column, index, text, unit=unit), bare, known)):
            return keyed
    without_remark = fold(_REMARK.sub("", bare))
    for column in columns:
        if (found := column.pattern.fullmatch(without_remark)) and not _MASS.search(text):
            return Heading(column, index, text, _rank(found) + 1, unit)
    return None


def _rank(found: re.Match[str]) -> int:
    """Even numbers, so that a name with a remark comes just after the name alone."""
    return 2 * (found.lastindex or 0)


def _keyed(heading: Heading, text: str, known: dict[str, str]) -> Heading | None:
    """`handling North`, `North handling`, `atendimento (berço 2)`; failing those, `berth 2` or `North`."""
    column, words = heading.column, list(_WORD.finditer(text))
    before = ((text[: word.end()], text[word.end() :]) for word in reversed(words))
    after = ((text[word.start() :], text[: word.start()]) for word in words)
    for name, rest in (*before, *after):
        if found := column.pattern.fullmatch(fold(name)):
            key, sure = _key(rest, column.by, known)
            if fold(key) in _NO_KEYS:
                return None
            return replace(heading, key=known.get(fold(key), key), sure=sure, rank=_rank(found))
    key, labelled = _key(text, column.by, known)
    if fold(key) in known or (labelled and key.isalnum() and key != text):
        return replace(heading, key=known.get(fold(key), key), sure=fold(key) in known, rank=_KEY_ALONE)
    return None


def _key(text: str, labels: tuple[str, ...], known: dict[str, str]) -> tuple[str, bool]:
    """The key without "at berth" before it or "cranes" after it, and whether it is surely one."""
    key = text.strip(" _-–:;.,/#@()[]")
    words = list(_WORD.finditer(key))
    if fold(key) in known or len(words) < 2:
        return key, fold(key) in known or key.isdecimal()
    if fold(words[0][0]) in ("at", "on", "with", "no", "em", "com"):
        return _key(key[words[0].end() :], labels, known)
    if fold(words[0][0]) in labels:
        return _key(key[words[0].end() :], (), known)[0], True
    if len(words) == 2 and words[0][0].isdecimal() and fold(words[1][0]) in labels:
        return words[0][0], True
    return key, False
