"""JSON and YAML as plain data."""

import json
import re
from pathlib import Path
from typing import Any

from solvers.core import limits
from solvers.core.errors import InputError, located
from solvers.io.text import line_at, read_text, require_few

_STRING = r'"(?:[^"\\]++|\\.)*+"'
_UP_TO_BRACKET = re.compile(rf'(?:[^"\[\]{{}}]++|{_STRING})*+(.?)', re.DOTALL)
_KEY_OR_BRACE = re.compile(rf"({_STRING})(\s*+:)?|[{{}}]", re.DOTALL)
_OPENING = re.compile(r'\s*+(?:\{|//|/\*|\[\s*+(?:[{"\[\]]|\Z)|\Z)')
_ENDLESS_NUMBER = re.compile(r"(?<![0-9])[0-9]{600}")


class _RepeatedKey(Exception):
    pass


def read_json(path: Path) -> Any:
    with located(path):
        return parse_json(read_text(path))


def read_yaml(path: Path) -> Any:
    with located(path):
        return parse_yaml(read_text(path))


def parse_yaml(text: str) -> Any:
    """YAML in which only `true`, `false`, `null` and decimal numbers are anything but text."""
    from solvers.io.plain_yaml import load

    return load(text)


def looks_like_json(text: str) -> bool:
    """Also true of an empty text and of a comment, which `parse_json` explains best."""
    return _OPENING.match(text) is not None


def parse_json(text: str) -> Any:
    if not text.strip():
        raise InputError("is empty")
    require_few(text.count(",") + text.count("[") + text.count("{"), "values")
    _require_shallow(text)
    try:
        return json.loads(text, object_pairs_hook=_mapping, strict=False)
    except json.JSONDecodeError as error:
        raise InputError(_cause(error, text), f"line {error.lineno}, column {error.colno}") from None
    except _RepeatedKey:
        raise _repeated_key(text) from None
    except ValueError:
        found = _ENDLESS_NUMBER.search(text)
        raise InputError(
            "a number has too many digits", line_at(text, found.start() if found else 0)
        ) from None


def _mapping(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    mapping = dict(pairs)
    if len(mapping) < len(pairs):
        raise _RepeatedKey
    return mapping


def _require_shallow(text: str) -> None:
    depth = 0
    for found in _UP_TO_BRACKET.finditer(text):
        if found[1] in ("", '"'):
            return
        depth += 1 if found[1] in "[{" else -1
        if depth > limits.NESTING:
            cause = f"is nested deeper than the limit of {limits.NESTING} levels"
            raise InputError(cause, line_at(text, found.end() - 1))
        if depth <= 0:
            return


def _repeated_key(text: str) -> InputError:
    """The parser gives no position, so the text is gone through again."""
    enclosing: list[dict[str, int]] = []
    for found in _KEY_OR_BRACE.finditer(text):
        if found[0] == "{":
            enclosing.append({})
        elif found[0] == "}":
            enclosing.pop()
        elif found[2]:
            key = json.loads(found[1], strict=False)
            first = enclosing[-1].setdefault(key, found.start())
            if first != found.start():
                cause = f"the key {key[:80]!r} is repeated; it is first given on {line_at(text, first)}"
                return InputError(cause, line_at(text, found.start()))
    return InputError("a key is repeated")


def _cause(error: json.JSONDecodeError, text: str) -> str:
    rest = text[error.pos :].strip()
    if not rest or error.msg.startswith("Unterminated"):
        return "the JSON ends too soon; is it cut short?"
    if rest.startswith(("//", "/*", "#")):
        return "JSON allows no comments"
    if rest[0] in "]}" and text[: error.pos].rstrip().endswith(","):
        return f"JSON allows no comma before {rest[0]!r}"
    found = rest[:20].splitlines()[0]
    hint = "" if rest[-1] in "]}" or error.msg == "Extra data" else "; is it cut short?"
    return f"is not valid JSON: {error.msg[0].lower()}{error.msg[1:]}, found {found!r}{hint}"
