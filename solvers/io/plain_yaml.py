"""YAML without its surprises, built from PyYAML's events.

`no`, `1:30`, `010` and `2027-03-14` stay text, for the field that takes them to read or refuse, and `1e-3` is
a number. Keys are always text.
"""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import yaml

from solvers.core import limits
from solvers.core.errors import InputError
from solvers.io.text import line_at

_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_WORDS = {"": None, "~": None} | {
    spelling: value
    for word, value in {"null": None, "true": True, "false": False}.items()
    for spelling in (word, word.title(), word.upper())
}
_WHOLE = re.compile(r"[-+]?(?:0|[1-9][0-9]{0,99})")
_REAL = re.compile(r"[-+]?(?:(?:0|[1-9][0-9]{0,99})(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
_NOT_FINITE = re.compile(r"[-+]?\.(?:inf|Inf|INF|nan|NaN|NAN)")
_INDENT = re.compile(r"^[ \t]*+(?:-[ \t]++)*+", re.MULTILINE)
_TAB_WIDTHS = (2, 4, 8)
_STANDARD_TAGS = {f"tag:yaml.org,2002:{name}" for name in ("int", "float", "bool", "null", "seq", "map")}
_TOO_DEEP = f"is nested deeper than the limit of {limits.NESTING} levels"
_QUOTE_STARS = "put text that begins with * in quotes"
_TEXT_TAG = "tag:yaml.org,2002:str"


def load(text: str) -> Any:
    """Tabs may indent, as long as every width of a tab that makes sense of the file gives the same data."""
    if unprintable := yaml.reader.Reader.NON_PRINTABLE.search(text):
        raise InputError(f"YAML allows no character {unprintable[0]!r}", line_at(text, unprintable.start()))
    tabbed = "\t" in text and next((found for found in _INDENT.finditer(text) if "\t" in found[0]), None)
    if not tabbed:
        return _Builder(text).document()
    readings, faults = [], []
    for width in _TAB_WIDTHS:
        try:
            readings.append(_Builder(_untabbed(text, width)).document())
        except InputError as error:
            faults.append(error)
    if not readings:
        raise faults[0]
    if len(set(map(repr, readings))) > 1:
        cause = "the meaning depends on how wide a tab is; indent with spaces"
        raise InputError(cause, line_at(text, tabbed.start()))
    return readings[0]


def _untabbed(text: str, width: int) -> str:
    return _INDENT.sub(lambda found: found[0].expandtabs(width), text)


class _Anchored(NamedTuple):
    value: Any
    size: int
    height: int


class _Builder:
    def __init__(self, text: str) -> None:
        self._events: Iterator[Any] = yaml.parse(text, _LOADER)
        self._anchors: dict[str, _Anchored] = {}
        self._count = 0
        self._deepest = 0

    def document(self) -> Any:
        try:
            return self._only_document()
        except yaml.MarkedYAMLError as error:
            mark = error.problem_mark or error.context_mark
            cause = " ".join(filter(None, [error.problem, error.context]))
            if "nesting depth" in cause:  # The scanner looks ahead, and meets its own limit first.
                raise InputError(_TOO_DEEP, _place(mark)) from None
            if "alias" in cause:
                cause += f"; {_QUOTE_STARS}"
            raise InputError(f"is not valid YAML: {cause}", _place(mark) if mark else None) from None
        except (yaml.YAMLError, UnicodeError) as error:
            raise InputError(f"is not valid YAML: {error}") from None

    def _only_document(self) -> Any:
        found = None
        for event in self._events:
            if isinstance(event, yaml.DocumentStartEvent):
                value = self._value(next(self._events), 0)
                if found is not None and value is not None:
                    raise _error("a second document begins here, and only one is read", event)
                found = value if found is None else found
        return found

    def _value(self, event: Any, depth: int) -> Any:
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchors:
                cause = f"*{event.anchor!s:.40} is the alias of nothing above; {_QUOTE_STARS}"
                raise _error(cause, event)
            value, count, height = self._anchors[event.anchor]
            self._account(count, depth + height, event)
            return value
        if event.tag not in (None, "!", _TEXT_TAG, *_STANDARD_TAGS):
            raise _error(f"the tag {event.tag[:60]!r} is not allowed", event)
        before, deepest, self._deepest = self._count, self._deepest, depth
        self._account(1, depth, event)
        if isinstance(event, yaml.ScalarEvent):
            value = _scalar(event)
        elif isinstance(event, yaml.SequenceStartEvent):
            value = [self._value(item, depth + 1) for item in self._until(yaml.SequenceEndEvent)]
        else:
            value = self._mapping(depth + 1)
        if event.anchor:
            self._anchors[event.anchor] = _Anchored(value, self._count - before, self._deepest - depth)
        self._deepest = max(self._deepest, deepest)
        return value

    def _mapping(self, depth: int) -> dict[str, Any]:
        mapping: dict[str, Any] = {}
        places: dict[str, str] = {}
        for key in self._until(yaml.MappingEndEvent):
            if not isinstance(key, yaml.ScalarEvent):
                raise _error("a key must be plain text", key)
            if key.value in places:
                cause = f"the key {key.value[:80]!r} is repeated; it is first given on {places[key.value]}"
                raise _error(cause, key)
            places[key.value] = _place(key.start_mark)
            value = self._value(next(self._events), depth)
            if key.value != "<<" or key.style:
                mapping[key.value] = value
                continue
            for merged in value if isinstance(value, list) else [value]:
                if not isinstance(merged, dict):
                    raise _error("<< takes a mapping, or a list of mappings", key)
                for name, inherited in merged.items():
                    mapping.setdefault(name, inherited)
        return mapping

    def _until(self, end: type) -> Iterator[Any]:
        while not isinstance(event := next(self._events), end):
            yield event

    def _account(self, count: int, depth: int, event: Any) -> None:
        self._count += count
        self._deepest = max(self._deepest, depth)
        if depth > limits.NESTING:
            raise _error(_TOO_DEEP, event)
        if self._count > limits.YAML_VALUES:
            raise _error(f"has more than the limit of {limits.YAML_VALUES:,} values, aliases expanded", event)


def _scalar(event: Any) -> Any:
    text = event.value
    if event.tag in ("!", _TEXT_TAG) or (event.style and event.tag is None):
        return text
    if text in _WORDS:
        return _WORDS[text]
    if _WHOLE.fullmatch(text):
        return int(text)
    if _NOT_FINITE.fullmatch(text):
        return float(text.replace(".", ""))
    return float(text) if _REAL.fullmatch(text) else text


def _place(mark: Any) -> str:
    return f"line {mark.line + 1}, column {mark.column + 1}"


def _error(cause: str, event: Any) -> InputError:
    return InputError(cause, _place(event.start_mark))
