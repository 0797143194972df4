"""Durations and sizes as people write them: `90s`, `10m`, `2h`, `500MB`, `4GB`."""

import math
import re
from collections.abc import Mapping
from typing import Annotated

from pydantic import BeforeValidator

from solvers.core.errors import InputError

_SECONDS = {"": 1, "ms": 0.001, "s": 1, "m": 60, "min": 60, "h": 3600, "d": 86400}
_BYTES = {f"{p}{i}b": 1024**n for n, p in enumerate("kmgt", start=1) for i in ("", "i")}


def parse_duration(value: object) -> float:
    """Seconds."""
    return _quantity(value, _SECONDS, "a duration above zero, such as 90s, 10m or 2h")


def parse_size(value: object) -> int:
    """Bytes. A megabyte is 1024² of them, as in `peak_memory_mb`."""
    return int(_quantity(value, _BYTES, "a size above zero with its unit, such as 500MB or 4GB"))


def format_duration(seconds: float) -> str:
    for unit, length in (("days", 86400), ("h", 3600), ("min", 60)):
        if seconds >= 2 * length:
            return f"{seconds / length:,.1f} {unit}"
    return f"{seconds:.3g} s"


def format_size(size: float) -> str:
    return f"{size / 2**30:,.1f} GB" if size >= 2**30 else f"{size / 2**20:.3g} MB"


def _quantity(value: object, units: Mapping[str, float], wanted: str) -> float:
    text = str(value)[:100]
    found = re.fullmatch(r"\s*((?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?)\s*([a-z]*)\s*", text.lower())
    amount = float(found[1]) * units.get(found[2], math.nan) if found else math.nan
    if not 0 < amount < 1e18:
        raise InputError(f"expected {wanted}, got {text!r}")
    return amount


Duration = Annotated[float, BeforeValidator(parse_duration)]
Size = Annotated[int, BeforeValidator(parse_size)]
