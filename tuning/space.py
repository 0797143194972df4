"""The search space: from the method's parameter model, narrowed or declared by the study's `space`."""

import json
import math
import typing
from collections.abc import Iterator, Mapping
from typing import Any, Literal

import numpy as np
from optuna.distributions import (
    BaseDistribution,
    CategoricalDistribution,
    FloatDistribution,
    IntDistribution,
)
from pydantic import TypeAdapter, ValidationError
from pydantic.fields import FieldInfo

from pipelines.campaign.aliases import Spelling, released_spelling, respell, spelling_of
from solvers.core.errors import InputError, located, unknown
from solvers.core.method import Method, Tune
from tuning.spec import Range, StudySpec

# Both ends, the middle and the quarters. A grid's size is a power of this.
GRID_POINTS = 5


class Space:
    """`ranges` are complete, and have the names that the study shows.

    Optuna takes only plain choices, so it sees a list as its JSON text. It knows each parameter by its
    `released` name, which is the one in stored journals.
    """

    def __init__(self, ranges: dict[str, Range], released: Spelling) -> None:
        self.ranges, self.released = ranges, released
        self.distributions = respell({name: _distribution(one) for name, one in ranges.items()}, released)

    def values(self, sampled: Mapping[str, Any]) -> dict[str, Any]:
        """Optuna's parameters as the method's. Numbers keep four digits, so a winner can be quoted."""
        values = {}
        for name, one in self.ranges.items():
            value = sampled[self.released.get(name, name)]
            if one.choices:
                value = one.choices[[_plain(choice) for choice in one.choices].index(value)]
            elif isinstance(value, float):
                assert one.low is not None
                assert one.high is not None
                digits = 3 - math.floor(math.log10(min(abs(value), one.high - one.low) or 1))
                value = min(max(round(value, 12 if one.step else digits), one.low), one.high)
            values[name] = value
        return values

    def sampled(self, values: Mapping[str, Any]) -> dict[str, Any]:
        """The method's parameters as Optuna's, or none of them if one lies outside the space."""
        plain = respell({name: _plain(values.get(name)) for name in self.ranges}, self.released)
        return plain if all(_holds(self.distributions[name], plain[name]) for name in plain) else {}

    def axes(self) -> dict[str, list[Any]]:
        """For a grid: every choice or step, and otherwise five evenly spread values."""
        return {name: _axis(distribution) for name, distribution in self.distributions.items()}

    def dump(self) -> dict[str, Any]:
        return {name: one.model_dump(mode="json", exclude_none=True) for name, one in self.ranges.items()}


def build_space(spec: StudySpec, method: Method | None) -> Space:
    """`method` is None for a command, whose space is all declared."""
    written, released = [*spec.set, *spec.space], released_spelling(method)
    for name in written:
        if (former := released.get(name, name)) != name and former in written:
            raise InputError(f"{former} is another name of {name}: give one of them")
    declared = method.params.model_fields if method else {}
    fields = respell(
        {field.alias or name: field for name, field in declared.items()}, spelling_of(method, written)
    )
    ranges = {}
    for name, given in (spec.space or _tunable(fields, spec.set)).items():
        with located(place=f"space.{name}"):
            if method and name not in fields:
                raise InputError(unknown("parameter", name, fields))
            if not method and given.default is None:
                raise InputError("needs a default, which is what a command's tuned values are tested against")
            ranges[name] = _completed(given, fields.get(name))
    if not ranges:
        raise InputError("there is nothing to tune: name a parameter, with low and high or choices", "space")
    return Space(ranges, released)


def _tunable(fields: Mapping[str, FieldInfo], fixed: Mapping[str, Any]) -> dict[str, Range]:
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


def _completed(given: Range, field: FieldInfo | None) -> Range:
    own = _own_range(field) if field else Tune()
    low = own.low if given.low is None else given.low
    high = own.high if given.high is None else given.high
    if choices := given.choices or (own.choices if low is None and high is None else None):
        _require_valid(choices, field)
        distinct = {json.dumps(choice): choice for choice in choices}
        return Range(choices=list(distinct.values()), default=given.default)
    if low is None or high is None:
        raise InputError("has no tuning range of its own: give low and high, or choices")
    if low > high:
        raise InputError(f"low, {low}, is above high, {high}")
    log = own.log and low > 0 and given.step is None if given.log is None else given.log
    if log and (low <= 0 or given.step is not None):
        raise InputError("a log scale needs a low above zero, and takes no step")
    if field:
        _require_valid((low, high), field)
        whole = float not in list(_parts(field.annotation))
    else:
        whole = all(type(one) is int for one in (low, high, given.default, given.step or 1))
    kind = int if whole else float
    if given.step is not None and (given.step <= 0 or kind(given.step) != given.step):
        raise InputError(f"step must be a {'whole ' * whole}number above zero, got {given.step}")
    step = None if given.step is None else kind(given.step)
    return Range(low=kind(low), high=kind(high), log=log, step=step, default=given.default)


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


def _distribution(one: Range) -> BaseDistribution:
    if one.choices:
        return CategoricalDistribution([_plain(choice) for choice in one.choices])
    if isinstance(one.low, int):
        return IntDistribution(one.low, one.high, bool(one.log), one.step or 1)
    return FloatDistribution(one.low, one.high, bool(one.log), one.step)


def _plain(value: Any) -> Any:
    return json.dumps(value) if isinstance(value, list | tuple | dict) else value


def _holds(distribution: Any, value: Any) -> bool:
    if isinstance(distribution, CategoricalDistribution):
        return value in distribution.choices
    if type(value) not in (int, float) or not distribution.low <= value <= distribution.high:
        return False
    steps = (value - distribution.low) / distribution.step if distribution.step else 0
    return abs(steps - round(steps)) < 1e-9


def _axis(distribution: Any) -> list[Any]:
    if isinstance(distribution, CategoricalDistribution):
        return list(distribution.choices)
    low, high, step = distribution.low, distribution.high, distribution.step
    whole = isinstance(distribution, IntDistribution)
    steps = round((high - low) / step) + 1 if step else math.inf
    if steps <= (2 * GRID_POINTS if whole and step == 1 else 10_000):
        return [min(high, low + index * step) for index in range(int(steps))]
    spread = (np.geomspace if distribution.log else np.linspace)(low, high, GRID_POINTS).tolist()
    if step:
        spread = [low + step * round((value - low) / step) for value in spread]
    return list(dict.fromkeys(spread))
