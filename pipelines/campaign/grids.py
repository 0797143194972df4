"""Grids of values, and how their points are written in labels."""

import itertools
import json
import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from solvers.core import limits
from solvers.core.errors import InputError


def points(grid: Mapping[str, Sequence[Any]]) -> Iterator[dict[str, Any]]:
    return (dict(zip(grid, values, strict=True)) for values in itertools.product(*grid.values()))


def count(grid: Mapping[str, Sequence[Any]]) -> int:
    return math.prod(len(values) for values in grid.values())


def require_few(number: int, what: str, most: int = limits.RUNS) -> None:
    if number > most:
        amount = f"{number:,}" if number < 10**30 else "over 10^30"
        raise InputError(f"makes {amount} {what}, and the limit is {most:,}")


def label(name: str, values: Mapping[str, Any]) -> str:
    """`brkga elite=0.2 decoder=order`."""
    return " ".join([name, *(f"{key}={_text(value)}" for key, value in values.items())])


def _text(value: Any) -> str:
    return value if isinstance(value, str) else json.dumps(value, separators=(",", ":"), default=str)
