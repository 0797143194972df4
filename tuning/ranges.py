"""A parameter's range: what the study says of it, completed from the method's parameter model."""

import json
import typing
from collections.abc import Iterator, Mapping
from datetime import date
from typing import Any, Literal

from pydantic import TypeAdapter, ValidationError
from pydantic.fields import FieldInfo

from solvers.core.errors import InputError
from solvers.core.method import Tune
from tuning.spec import Range


def tunable(fields: Mapping[str, FieldInfo], fixed: Mapping[str, Any]) -> dict[str, Range]:
    """The fields with a `Tune`. In a model that has none, every field whose valid range is closed."""
    marked = [name for name, field in fields.items() if _tune_of(field)]
    names = marked or [name for name, field in fields.items() if _own_range(field) != Tune()]
    return {name: Range() for name in names if name not in fixed}


def _parts(annotation: Any) -> Iterator[Any]:
    """An annotation and all inside it, through unions and `Annotated`."""
    yield annotation
    if typing.get_origin(annotation) not in (Literal, list, tuple, dict, set):
        for inner in typing.get_args(annotation):
            yield from _parts(inner)


def _tune_of(field: FieldInfo) -> Tune | None:
    return next((one for one in (*field.metadata, *_parts(field.annotation)) if isinstance(one, Tune)), None)


def _own_range(field: FieldInfo) -> Tune:
    tune, parts = _tune_of(field) or Tune(), list(_parts(field.annotation))
    if tune != Tune():
        return tune
    if bool in parts:
        return Tune(choices=(False, True))
    if literals := [part for part in parts if typing.get_origin(part) is Literal]:
        return Tune(choices=typing.get_args(literals[0]))
    limit = {
        key: getattr(one, key)
        for one in field.metadata
        for key in ("ge", "gt", "le", "lt")
        if hasattr(one, key)
    }
    low, high = limit.get("ge", limit.get("gt")), limit.get("le", limit.get("lt"))
    if low is None or high is None:
        return tune
    inside = (high - low) / 1000 if float in parts else 1
    return Tune(low + inside * ("gt" in limit), high - inside * ("lt" in limit))


def completed(given: Range, field: FieldInfo | None) -> Range:
    """`field` is None for a command's parameter. Raises `InputError` for a range that cannot be used."""
    own = _own_range(field) if field else Tune()
    low = own.low if given.low is None else given.low
    high = own.high if given.high is None else given.high
    if choices := given.choices or (own.choices if low is None and high is None else None):
        _require_valid(choices, field)
        if any(isinstance(choice, date) for choice in choices):
            raise InputError("put a date in quotes")
        distinct = dict.fromkeys(json.dumps(choice) for choice in choices)
        return given.model_copy(update={"choices": list(map(json.loads, distinct))})
    if low is None or high is None:
        raise InputError("has no tuning range of its own: give low and high, or choices")
    numbers = [end for end in (low, high) if not isinstance(end, str)]
    if numbers != sorted(numbers):
        raise InputError(f"low, {low}, is above high, {high}")
    positive = min(numbers, default=1) > 0
    log = own.log and positive and given.step is None if given.log is None else given.log
    if log and (not positive or given.step is not None):
        raise InputError("a log scale needs a low above zero, and takes no step")
    _require_valid(numbers, field)
    if field:
        whole = given.whole or float not in list(_parts(field.annotation))
    elif given.whole is not None:
        whole = given.whole
    else:
        written = [one for one in (*numbers, given.default, given.step) if one is not None]
        whole = all(type(one) is int for one in written)
    kind = int if whole else float
    if any(kind(end) != end for end in numbers):
        raise InputError(f"takes whole numbers, and its range is from {low} to {high}")
    if given.step is not None and (given.step <= 0 or kind(given.step) != given.step):
        raise InputError(f"step must be a {'whole ' * whole}number above zero, got {given.step}")
    ends = {key: end if isinstance(end, str) else kind(end) for key, end in (("low", low), ("high", high))}
    step = None if given.step is None else kind(given.step)
    # Where both ends are numbers, their type says whether it is whole.
    return given.model_copy(
        update={**ends, "log": log, "step": step, "whole": whole if len(numbers) < 2 else None}
    )


def _require_valid(values: typing.Iterable[Any], field: FieldInfo | None) -> None:
    if field is None:
        return
    alone: Any = typing.Annotated[field.annotation, None, *field.metadata]
    adapter = TypeAdapter(alone)
    for value in values:
        try:
            adapter.validate_python(value)
        except ValidationError as error:
            raise InputError(f"{value!r} is no valid value: {error.errors()[0]['msg'].lower()}") from None
