"""The base of every validated form, and pydantic's errors put as a place and a cause."""

import typing
from collections.abc import Iterable, Mapping, Sequence
from typing import Annotated, Any, TypeVar

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, FailFast, Field, ValidationError

from solvers.core import limits
from solvers.core.errors import InputError, unknown

_MOST_FAULTS = 200_000


class Form(BaseModel):
    """Frozen data with no unknown fields and no infinite numbers.

    A validator raises `InputError(cause, place)` to name a place inside the form that it validates.
    """

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    @classmethod
    def __pydantic_init_subclass__(cls, **_: Any) -> None:
        """Only the first fault is reported, and listing those of a million items would take gigabytes."""
        for field in cls.model_fields.values():
            if typing.get_origin(field.annotation) is list and FailFast() not in field.metadata:
                field.metadata.insert(0, FailFast())


def _not_bool(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError(f"expected a number, got {str(value).lower()}")
    return value


def _id_as_text(value: Any) -> Any:
    return str(value) if type(value) is int else value


def _within(low: float, high: float) -> AfterValidator:
    """Unlike `Field(ge=…, le=…)` in the type, this does not replace the range that a field gives itself."""

    def check(value: float) -> float:
        if not low <= value <= high:
            side = f"greater than or equal to {low}" if value < low else f"less than or equal to {high}"
            raise ValueError(f"should be {side}, got {_brief(value)}")
        return value

    return AfterValidator(check)


Whole = Annotated[int, BeforeValidator(_not_bool), _within(-(2**53), 2**53)]
Real = Annotated[float, BeforeValidator(_not_bool), _within(-(10**15), 10**15)]
Time = Annotated[int, BeforeValidator(_not_bool), _within(0, limits.TIME)]
Id = Annotated[str, Field(min_length=1), BeforeValidator(_id_as_text)]

F = TypeVar("F", bound=BaseModel)


def validate(form: type[F], data: Any, noun: str = "field") -> F:
    """Build a form from plain data, or raise an `InputError` for its first fault."""
    try:
        return form.model_validate(data)
    except ValidationError as error:
        if error.error_count() > _MOST_FAULTS:
            raise InputError(f"has {error.error_count():,} unknown or faulty {noun}s") from None
        faults = error.errors(include_url=False)
    # A misspelt field is also a missing one, and the spelling is the more useful news.
    fault = next((f for f in faults if f["type"] == "extra_forbidden"), faults[0])
    raise _explain(fault, form, data, noun)


def require_unique(ids: Iterable[str], place: str) -> None:
    """Refuse a list, such as `ships`, in which an id stands twice."""
    first: dict[str, int] = {}
    for index, name in enumerate(ids):
        if first.setdefault(name, index) != index:
            raise InputError(
                f"the id {name!r} is already that of {place}[{first[name]}]", f"{place}[{index}]"
            )


def _explain(fault: Mapping[str, Any], form: type[BaseModel], data: Any, noun: str) -> InputError:
    path, kind = fault["loc"], fault["type"]
    if kind == "extra_forbidden":
        return InputError(unknown(noun, path[-1], _fields_at(form, path[:-1])), _place(path[:-1], data))
    if kind == "missing":
        return InputError(f"the {noun} {path[-1]!r} is missing", _place(path[:-1], data))
    place = _place(path, data)
    raised = fault.get("ctx", {}).get("error")
    if isinstance(raised, InputError):
        return InputError(raised.cause, ".".join(p for p in (place, raised.place) if p) or None, raised.file)
    if isinstance(raised, ValueError):
        return InputError(str(raised), place)
    if kind == "too_short" and not fault["input"]:
        return InputError("is empty", place)
    if kind == "too_long":
        most, found = fault["ctx"]["max_length"], fault["ctx"]["actual_length"]
        return InputError(
            f"has {f'{found:,}' if found else 'too many'} items, and the limit is {most:,}", place
        )
    cause = "should be a mapping of fields" if kind == "model_type" else fault["msg"].removeprefix("Input ")
    return InputError(f"{cause[0].lower()}{cause[1:]}, got {_brief(fault['input'])}", place)


def _brief(value: Any) -> str:
    if isinstance(value, list | tuple | dict):
        return f"a {'mapping' if isinstance(value, dict) else 'list'} of {len(value)}"
    if isinstance(value, int) and abs(value) > 10**40:
        return "a huge number"
    return "nothing" if value is None else repr(value)[:60]


def _place(path: Sequence[int | str], data: Any) -> str | None:
    """`ships[3] ('Aurora').arrival`, without the steps that pydantic adds for the members of a union."""
    text = ""
    for step in path:
        if isinstance(step, int) and isinstance(data, list | tuple) and step < len(data):
            data = data[step]
            named = isinstance(data, dict) and isinstance(data.get("id"), str)
            text += f"[{step}] ({data['id'][:60]!r})" if named else f"[{step}]"
        elif isinstance(data, Mapping) and step in data:
            data = data[step]
            text += f".{step}"
    return text.lstrip(".") or None


def _fields_at(form: type[BaseModel], path: Sequence[int | str]) -> list[str]:
    for step in path:
        if isinstance(step, str) and step in form.model_fields:
            form = _inner_form(form.model_fields[step].annotation) or form
    return [field.alias or name for name, field in form.model_fields.items()]


def _inner_form(annotation: Any) -> type[BaseModel] | None:
    if typing.get_origin(annotation) is None and isinstance(annotation, type):
        return annotation if issubclass(annotation, BaseModel) else None
    return next(filter(None, map(_inner_form, typing.get_args(annotation))), None)
