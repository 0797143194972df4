"""The text format of Parreño-Torres, Alvarez-Valdes and Parreño (2019): one bay, and only shifts count."""

import re
from typing import Any

from solvers.core.problem import TextFormat
from solvers.io.lines import Lines, is_whole
from solvers.stowage.model import MOST_PORTS


def _matches(text: str) -> bool:
    """Also a file that has lost its first lines."""
    return re.match(r"\s*(?:N[ \t]*:|(?:[nRC]|seed)[ \t]*:[ \t]*\d+\s+(?:[RC\d]|seed))", text) is not None


def _parse(text: str) -> dict[str, Any]:
    lines = Lines(text)
    ports = _header(lines, "N", "the number of ports")
    if not 2 <= ports <= MOST_PORTS:
        raise lines.error(f"the number of ports must be from 2 to {MOST_PORTS}, got {ports:,}")
    tiers = _header(lines, "R", "the number of tiers")
    stacks = _header(lines, "C", "the number of stacks")
    _header(lines, "seed", "the seed")
    transport = [lines.wholes(f"the row of port {port}", ports) for port in range(1, ports + 1)]
    if next(lines.rest(), None):
        raise lines.error(f"the file goes on after the {ports} rows of its matrix")
    return {"problem": "stowage", "bays": 1, "tiers": tiers, "stacks": stacks, "transport": transport}


def _header(lines: Lines, key: str, what: str) -> int:
    line = " ".join(lines.words(what))
    name, _, value = (part.strip() for part in line.partition(":"))
    if name.lower() != key.lower() or not is_whole(value):
        raise lines.error(f"expected '{key}:' and {what}, found {line[:40]!r}")
    return int(value)


FORMATS = (TextFormat("Parreño-Torres", _matches, _parse),)
