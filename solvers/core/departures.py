"""Marks on the parameters of a paper's method: our improvements, and those that a release did not have."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, TypeVar

from pydantic import BaseModel

Mark = TypeVar("Mark")


@dataclass(frozen=True)
class Departure:
    """The parameter's default is the paper's, and any other value is an improvement of ours.

    Attributes:
        ours: The value that we would choose, where there is one.
        also_printed: Values besides the default that the paper uses too.
    """

    ours: Any = None
    also_printed: tuple[Any, ...] = ()


@dataclass(frozen=True)
class Added:
    """The parameter came after its method's release. Where nothing changes by it, run ids leave it out.

    Attributes:
        as_released: Given all the parameters, whether this one makes the method do what it did without it.
    """

    as_released: Callable[[Any], bool]


def departures(params: BaseModel) -> list[str]:
    """The names of the improvements that are on."""
    fields = type(params).model_fields
    return sorted(
        name
        for name, mark in _marked(type(params), Departure)
        if getattr(params, name) not in (fields[name].default, *mark.also_printed)
    )


def improvements(model: type[BaseModel]) -> dict[str, Any]:
    """The settings that turn a method's improvements on."""
    return {name: mark.ours for name, mark in _marked(model, Departure) if mark.ours is not None}


def left_out_of_ids(params: BaseModel) -> set[str]:
    """The added parameters that run ids do not hash, so that runs stored without them are found."""
    return {name for name, mark in _marked(type(params), Added) if mark.as_released(params)}


def _marked(model: type[BaseModel], kind: type[Mark]) -> Iterator[tuple[str, Mark]]:
    for name, field in model.model_fields.items():
        yield from ((name, mark) for mark in field.metadata if isinstance(mark, kind))
