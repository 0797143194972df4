"""Kim and Park's text format, groups of numbers in square brackets, and the JSON of the generator QCSPgen."""

import re
from collections.abc import Iterator
from itertools import islice
from typing import Any, NamedTuple

from pydantic import ConfigDict, Field

from solvers.core.errors import InputError
from solvers.core.problem import TextFormat
from solvers.core.schema import Form, Whole, validate
from solvers.cranes.model import MOST_PAIRS, MOST_TASKS
from solvers.io.documents import parse_json
from solvers.io.lines import is_whole

_PIECE = re.compile(r"\[([^\[\]]*)\]|[^\s,]")
_WORD = re.compile(r"[^\s,]+")
_OPENING = re.compile(r"\s*(?:\[\s*[0-9]|[0-9][0-9, \t]*(?:\]|\n\s*\[))")
_QCSPGEN_KEY = re.compile(r'"(?:Phi|Psi|l0)"\s*:')
_LISTS = ("the header", "the durations", "the bays", "the ready times", "the starting bays")


class _Group(NamedTuple):
    place: str
    numbers: list[int]


def _parse(text: str) -> dict[str, Any]:
    """The header's counts are often wrong in the public files, so the lists are counted instead."""
    groups = list(islice(_groups(text), len(_LISTS) + MOST_PAIRS + 1))
    if len(groups) < len(_LISTS):
        cause = f"the file ends before {_LISTS[len(groups)]}; is it cut short?"
        raise InputError(cause, f"after {groups[-1].place}" if groups else "line 1")
    header, durations, bays, ready, initial_bays, *pairs = groups
    if len(header.numbers) < 7:
        raise InputError(f"the header: expected 7 numbers, found {len(header.numbers)}", header.place)
    _require_as_many(bays, "bays", durations, "durations")
    _require_as_many(initial_bays, "starting bays", ready, "ready times")
    return {
        "problem": "cranes",
        "travel_time": header.numbers[5],
        "safety_margin": header.numbers[6],
        "cranes": [
            {"ready": at, "bay": bay} for at, bay in zip(ready.numbers, initial_bays.numbers, strict=True)
        ],
        "tasks": [
            {"bay": bay, "duration": duration}
            for bay, duration in zip(bays.numbers, durations.numbers, strict=True)
        ],
        "precedence": _counted_from_one([pair for pair in pairs if pair.numbers], bays.numbers),
    }


def _groups(text: str) -> Iterator[_Group]:
    line, seen = 1, 0
    for index, piece in enumerate(_PIECE.finditer(text)):
        line, seen = line + text.count("\n", seen, piece.start()), piece.start()
        place, what = f"line {line}", _LISTS[index] if index < len(_LISTS) else "a precedence pair"
        if piece[0] == "[":
            raise InputError(f"{what}: the bracket is never closed; is the file cut short?", place)
        if piece[1] is None:
            raise InputError(f"expected '[' to open {what}, found {piece[0]!r}", place)
        words = [word[0] for word in islice(_WORD.finditer(piece[1]), MOST_TASKS + 1)]
        if len(words) > MOST_TASKS:
            raise InputError(f"{what}: more than {MOST_TASKS:,} numbers", place)
        for word in words:
            if not is_whole(word):
                raise InputError(f"{what}: {word[:40]!r} is not a whole number", place)
        yield _Group(place, [int(word) for word in words])


def _require_as_many(group: _Group, noun: str, other: _Group, other_noun: str) -> None:
    if len(group.numbers) != len(other.numbers):
        raise InputError(f"{len(group.numbers)} {noun} for {len(other.numbers)} {other_noun}", group.place)


def _counted_from_one(pairs: list[_Group], bays: list[int]) -> list[list[int]]:
    """Files number the tasks from 1 or from 0. A pair always lies in one bay, which tells the two apart."""
    for pair in pairs:
        if len(pair.numbers) != 2:
            raise InputError(f"a precedence pair: expected 2 numbers, found {len(pair.numbers)}", pair.place)

    def in_one_bay(pair: _Group, base: int) -> bool:
        first, second = (task - base for task in pair.numbers)
        return 0 <= first < len(bays) and 0 <= second < len(bays) and bays[first] == bays[second]

    mismatches = {base: [pair for pair in pairs if not in_one_bay(pair, base)] for base in (1, 0)}
    base = min(mismatches, key=lambda base: len(mismatches[base]))
    for pair in mismatches[base]:
        cause = f"the precedence pair {pair.numbers} is not two tasks of one bay, counting from {base}"
        raise InputError(f"{cause}; counting from {1 - base} does not fit the pairs either", pair.place)
    return [[task + 1 - base for task in pair.numbers] for pair in pairs]


class _Generated(Form):
    """An instance in the notation of Meisel and Bierwirth (2011)."""

    model_config = ConfigDict(extra="ignore")

    n: Whole | None = None
    q: Whole | None = None
    durations: list[Whole] = Field(alias="p")
    bays: list[Whole] = Field(alias="l")
    precedence: list[tuple[Whole, Whole]] = Field([], alias="Phi")
    not_at_once: list[tuple[Whole, Whole]] = Field([], alias="Psi")
    ready: list[Whole] = Field(alias="r")
    initial_bays: list[Whole] = Field(alias="l0")
    travel: list[Whole] | Whole = Field(alias="t")
    margin: Whole = Field(alias="s")


def _is_qcspgen(text: str) -> bool:
    return text.lstrip().startswith("{") and _QCSPGEN_KEY.search(text) is not None


def _parse_qcspgen(text: str) -> dict[str, Any]:
    file = validate(_Generated, parse_json(text))
    counts = {"p": file.n, "l": len(file.durations), "l0": file.q, "r": len(file.initial_bays)}
    lists = file.durations, file.bays, file.initial_bays, file.ready
    for (key, count), values in zip(counts.items(), lists, strict=True):
        if count not in (None, len(values)):
            raise InputError(f"expected {count} numbers, found {len(values)}", key)
    travel = set(file.travel) if isinstance(file.travel, list) else {file.travel}
    if len(travel) != 1:
        raise InputError("all cranes must have one travel time", "t")
    ordered = {frozenset(pair) for pair in file.precedence}
    for pair in file.not_at_once:
        if frozenset(pair) not in ordered:
            _require_kept_apart(pair, file)
    return {
        "problem": "cranes",
        "travel_time": travel.pop(),
        "safety_margin": file.margin,
        "cranes": [{"ready": at, "bay": bay} for at, bay in zip(file.ready, file.initial_bays, strict=True)],
        "tasks": [
            {"bay": bay, "duration": time} for bay, time in zip(file.bays, file.durations, strict=True)
        ],
        "precedence": file.precedence,
    }


def _require_kept_apart(pair: tuple[int, int], file: _Generated) -> None:
    """The model has no rule for tasks that must not run at once, beyond the safety margin and precedence."""
    if not all(1 <= task <= len(file.bays) for task in pair):
        raise InputError(f"the pair {list(pair)} is not two of the {len(file.bays)} tasks", "Psi")
    if abs(file.bays[pair[0] - 1] - file.bays[pair[1] - 1]) > file.margin:
        cause = (
            f"tasks {pair[0]} and {pair[1]} must not run at once, and Quaylab has that rule only for tasks"
        )
        raise InputError(f"{cause} within the safety margin", "Psi")


FORMATS = (
    TextFormat("Kim and Park", lambda text: _OPENING.match(text) is not None, _parse),
    TextFormat("QCSPgen", _is_qcspgen, _parse_qcspgen),
)
