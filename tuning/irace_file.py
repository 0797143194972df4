"""irace's parameter file (López-Ibáñez et al. 2016), read into ranges and forbidden expressions."""

import json
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from solvers.core.errors import InputError, located
from solvers.core.schema import validate
from solvers.io.text import read_text
from tuning.expressions import Expression, plain_name
from tuning.spec import Range

_LINE = re.compile(r'(?P<name>[\w.]+)\s+"(?P<switch>[^"]*)"\s+(?P<kind>[^(]*?)\s*(?P<rest>\(.*)')
_QUOTED = r""""[^"]*"|(?<!\w)'[^']*'"""
_KINDS = ("c", "o", "i", "r", "i,log", "r,log")
# irace's own limit.
_MOST_DIGITS = 15


class Place(NamedTuple):
    """Where a part of a space was written, as `located` takes it."""

    file: Path | None
    place: str


class Declared(NamedTuple):
    """A space as a file states it. `places` has each parameter's, and `forbid` each expression's."""

    ranges: dict[str, Range]
    places: dict[str, Place]
    forbid: dict[str, Place]


def read_irace_file(path: Path) -> Declared:
    """Raises `InputError`, with the line, for all that it cannot express."""
    found, section, digits = Declared({}, {}, {}), "", None
    for number, whole_line in enumerate(read_text(path).splitlines(), 1):
        line, place = _split(whole_line, "#")[0], Place(path, f"line {number}")
        with located(*place):
            if line in ("[forbidden]", "[global]"):
                section = line
            elif line.startswith("["):
                raise InputError(f"unknown section {line[:60]}; irace has [forbidden] and [global]")
            elif line and section == "[forbidden]":
                found.forbid[line] = place
            elif line and section == "[global]":
                digits = _digits(line)
            elif line:
                name, declared = _parameter(line)
                if name in found.ranges:
                    raise InputError(f"{name} is already on {found.places[name].place}")
                found.ranges[name], found.places[name] = declared, place
    if not found.ranges:
        raise InputError("has no parameters", file=path)
    for name, one in found.ranges.items():
        if one.whole is False:
            found.ranges[name] = one.model_copy(update={"digits": digits})
    return found


def _parameter(line: str) -> tuple[str, Range]:
    parts = _LINE.fullmatch(line)
    if parts is None:
        raise InputError(f'expected name "switch" type (values) | condition, got {line[:80]!r}')
    name, kind = plain_name(parts["name"]), "".join(parts["kind"].split())
    if not name.isidentifier():
        raise InputError(f"the name {name} must begin with a letter")
    if kind not in _KINDS:
        raise InputError(f"unknown type {kind[:20]!r}; irace has {', '.join(_KINDS[:-1])} and {_KINDS[-1]}")
    domain, *condition = _split(parts["rest"], "|", 1)
    if not domain.endswith(")") or sum(step for _, _, step in _marks(domain)) != 0:
        raise InputError(f"expected values in parentheses, and | before any condition, got {domain[:80]!r}")
    if condition == [""]:
        raise InputError("expected a condition after |")
    items = _split(domain[1:-1], ",")
    declared: dict[str, Any] = {"switch": parts["switch"], "when": condition[0] if condition else None}
    if kind in "co":
        if "" in items:
            raise InputError('a value is missing; an empty one is written ""')
        declared |= {"choices": [_choice(item) for item in items], "ordered": kind == "o" or None}
    elif len(items) == 2:
        declared |= {
            "low": _end(items[0]),
            "high": _end(items[1]),
            "log": "log" in kind,
            "whole": "i" in kind,
        }
    else:
        raise InputError(f"a range has two ends, got {domain[:80]}")
    return name, validate(Range, declared)


def _choice(item: str) -> Any:
    """A number or a truth value only where it is printed back as it was written."""
    text = _unquoted(item)
    with suppress(ValueError, RecursionError):
        if (
            isinstance(value := json.loads(text, parse_constant=str), int | float)
            and json.dumps(value) == text
        ):
            return value
    return text


def _end(item: str) -> Any:
    expression = Expression(_unquoted(item))
    return expression.text if expression.names else expression.value({})


def _unquoted(item: str) -> str:
    return item[1:-1] if re.fullmatch(_QUOTED, item) else item


def _digits(line: str) -> int:
    setting = re.fullmatch(r"digits\s*=\s*(\d\d?)", line)
    if setting is None or not 1 <= int(setting[1]) <= _MOST_DIGITS:
        raise InputError(f"[global] takes only digits = N, from 1 to {_MOST_DIGITS}, got {line[:60]!r}")
    return int(setting[1])


def _marks(text: str) -> Iterator[tuple[int, str, int]]:
    """Each character outside quotes, with its index and what it adds to the depth of parentheses."""
    for match in re.finditer(f"{_QUOTED}|.", text):
        yield match.start(), match[0], (match[0] == "(") - (match[0] == ")")


def _split(text: str, mark: str, most: int = -1) -> list[str]:
    """At each mark outside quotes and parentheses. A comment may begin inside parentheses too."""
    cuts, depth = [-1], 0
    for at, character, step in _marks(text):
        depth += step
        if character == mark and (depth <= 0 or mark == "#") and len(cuts) != most + 1:
            cuts.append(at)
    return [text[start + 1 : end].strip() for start, end in zip(cuts, [*cuts[1:], len(text)], strict=True)]
