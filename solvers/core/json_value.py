"""Any JSON value, as it will be once it has been stored and read back."""

import json
import math
from dataclasses import asdict, is_dataclass
from typing import Any

from pydantic import BaseModel

from solvers.core.errors import InputError
from solvers.core.limits import NESTING


class NotJson(InputError):
    """`fault` names the first part that JSON cannot hold."""

    def __init__(self, noun: str, fault: str) -> None:
        super().__init__(f"the {noun} is not JSON: {fault}")
        self.fault = fault


def json_value(value: Any, noun: str = "solution") -> Any:
    """A copy in which tuples and arrays are lists, dataclasses are mappings, and keys are text."""
    if getattr(getattr(value, "dtype", None), "kind", None) in ("b", "i", "u") and hasattr(value, "tolist"):
        return value.tolist()  # The usual case inside a search, and ten times as quick.
    try:
        return json.loads(_encode(value))
    except (TypeError, ValueError, RecursionError):
        raise NotJson(noun, _first_fault(value, noun, 0) or f"{noun} cannot be written") from None


def _simpler(value: Any) -> Any:
    if hasattr(value, "tolist"):
        return value.tolist()
    if isinstance(value, BaseModel):
        return value.model_dump(mode="json")
    if is_dataclass(value) and not isinstance(value, type):
        return asdict(value)
    raise TypeError


_encode = json.JSONEncoder(allow_nan=False, default=_simpler).encode


def _first_fault(value: Any, place: str, depth: int) -> str | None:
    if depth > NESTING:
        return f"{place[:40]}… holds itself, or is nested too deeply"
    if isinstance(value, float):
        return None if math.isfinite(value) else f"{place} is {value}"
    if value is None or isinstance(value, str | int):
        return None
    if isinstance(value, dict):
        for key in value:
            if not isinstance(key, str | int | float | None):
                return f"{place} has the key {key!r:.40}, and a key must be text"
        items: Any = value.items()
    elif isinstance(value, list | tuple):
        items = enumerate(value)
    else:
        try:
            return _first_fault(_simpler(value), place, depth + 1)
        except TypeError:
            return f"{place} is of type {type(value).__name__}"
    return next(filter(None, (_first_fault(item, f"{place}[{at!r}]", depth + 1) for at, item in items)), None)
