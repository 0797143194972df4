"""Which column a header names, whatever its case, accents, spacing and unit."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import cached_property
from typing import Any

from solvers.io.sheets.measures import Measure

HOUR = 3600
_SECONDS = {
    **dict.fromkeys(("h", "hr", "hrs", "hs", "hour", "hours", "horas", "heures", "std", "stunden"), HOUR),
    **dict.fromkeys(("min", "mins", "minutes", "minutos"), 60),
    **dict.fromkeys(("days", "dias", "jours", "tage"), 24 * HOUR),
}
_UNIT = re.compile(
    rf"[(\[]\s*(?:(?:in|em) )?({'|'.join(_SECONDS)})\.?\s*[)\]]"
    rf"|[\W_]+(?:(?:in|em)[ _])?({'|'.join(_SECONDS)})\W*$|(?<![a-z])(hours|horas)(?![a-z])",
    re.IGNORECASE,
)
_REMARK = re.compile(r"[(\[][^()\[\]]*[)\]]")
_MASS = re.compile(r"\b(?:t|mt|kt|kg|dwt|tons?|tonnes?|toneladas?)\b", re.IGNORECASE)
_WORD = re.compile(r"[^\W\d_]+|\d+")
_AROUND_A_TIME = (
    "(?:dateandtime|dataehora|time|date|horario|hora|data|tempo|de|da|do|of|local|utc"
    "|total|estimated|est|expected|estimad[ao]|previst[ao])*"
)
_LOOSELY_AROUND_A_TIME = (
    "(?:scheduled|planned|proforma|programad[ao]|previsao|prevision|prev|fecha|del|y|prevue?|estimee?|heure|d"
    "|geplante?|voraussichtliche?|datum|zeit|uhrzeit|lt|ddmmyyyy|mmddyyyy|ddmmaaaa|dmy|hhmm"
    f"|預計|预计|計劃|计划|時間|时间|日期|及|{_AROUND_A_TIME[3:-2]})*"
)
_NOT_LATIN = re.compile(r"[^\x00-\u036f]+")
_LONGEST = 120
_LOOSE = 200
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

    A `required` field may be missing where one of `instead` is there. Two headers for one field are an error,
    unless it is `lenient`: then the first is read. `qualifiers` is a pattern of the folded words that may
    stand around a name and leave its meaning, as in "Max. berth length".
    """

    field: str
    kind: Kind
    synonyms: str = ""
    required: bool = False
    last_resort: str = ""
    by: tuple[str, ...] = ()
    latest: bool = False
    instead: tuple[str, ...] = ()
    lenient: bool = False
    measure: Measure | None = None
    qualifiers: str = ""

    @cached_property
    def names(self) -> list[str]:
        return [self.field, *(name.strip() for name in self.synonyms.split(",") if name)]

    @cached_property
    def pattern(self) -> re.Pattern[str]:
        return self._pattern(_AROUND_A_TIME)

    @cached_property
    def loose_pattern(self) -> re.Pattern[str]:
        """With more words allowed around the name. It counts only where no header fits `pattern`."""
        return self._pattern(_LOOSELY_AROUND_A_TIME, self.qualifiers and f"(?:{self.qualifiers}){{0,3}}")

    def _pattern(self, around_a_time: str, around_others: str = "") -> re.Pattern[str]:
        around = around_a_time if self.kind in (Kind.MOMENT, Kind.DURATION) else around_others
        after = around + (self.measure.in_header if self.measure else "")
        weak = [fold(name) for name in self.last_resort.split(",") if name]
        strong = "|".join(name for name in map(fold, self.names) if name not in weak)
        return re.compile(f"{around}(?:{strong}|{'|'.join(f'({name})' for name in weak) or '(?!)'}){after}")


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


def plain_words(text: str) -> str:
    """The words, folded, with one space between them."""
    return " ".join(map(fold, _WORD.findall(unicodedata.normalize("NFC", text))))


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


def stated_unit(header: str) -> int | None:
    """The unit of time that a header names, in seconds."""
    stated = _UNIT.search(header)
    return _SECONDS.get(fold(stated[stated.lastindex or 0])) if stated else None


def _heading(index: int, text: str, columns: Sequence[Column], known: dict[str, str]) -> Heading | None:
    if fold(text) in known:
        columns = [column for column in columns if column.required or column.by]
    found = _named(index, text, columns, known)
    return found if found and found.sure else _bilingual(index, text, columns) or found


def _bilingual(index: int, text: str, columns: Sequence[Column]) -> Heading | None:
    """`Navio / Ship` and `船名 Vessel`. Both halves must agree, or `Arrival draft` would be an arrival."""

    def named(part: str) -> Heading | None:
        found = _named(index, part.strip(" /|-"), columns, {})
        return found if found and found.key is None else None

    for gap in re.finditer(r"[ /|]+", text):
        first = named(text[: gap.start()])
        second = first and named(text[gap.end() :])
        # The ship's name leads a cell that also holds its voyage: `Vessel / Voyage`.
        if first and ((second and first.column is second.column) or ("/" in gap[0] and _is_name(first))):
            rank = min(first.rank, (second or first).rank) + 1
            return replace(first, text=text, rank=rank, unit=stated_unit(text))
    if other_script := _NOT_LATIN.findall(text):
        for part in (_NOT_LATIN.sub(" ", text), "".join(other_script)):
            if found := named(part):
                return replace(found, text=text, rank=found.rank + 1)
    return None


def _is_name(heading: Heading) -> bool:
    return heading.column.field == "id" and heading.rank == 0


def _named(index: int, text: str, columns: Sequence[Column], known: dict[str, str]) -> Heading | None:
    unit = stated_unit(text)
    bare = _UNIT.sub(" ", text, count=1).strip()
    whole, without_unit = fold(text), fold(bare)
    for column in columns:
        timed = column.kind in (Kind.MOMENT, Kind.DURATION)
        if found := column.pattern.fullmatch(whole):
            return Heading(column, index, text, _rank(found))
        if timed and (found := column.pattern.fullmatch(without_unit)):
            return Heading(column, index, text, _rank(found), unit)
    for column in columns:
        loose = column.kind is Kind.MOMENT or column.qualifiers
        if loose and (found := column.loose_pattern.fullmatch(without_unit)):
            return Heading(column, index, text, _rank(found) + _LOOSE, unit)
    for column in columns:
        if column.by and (keyed := _keyed(Heading(column, index, text, unit=unit), bare, known)):
            return keyed
    without_remark = fold(_REMARK.sub("", bare))
    for column in columns:
        if column.measure:
            if found := column.pattern.fullmatch(fold(_REMARK.sub("", text))):
                return Heading(column, index, text, _rank(found) + 1)
        elif (found := column.pattern.fullmatch(without_remark)) and not _MASS.search(text):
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
