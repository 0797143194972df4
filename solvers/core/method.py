"""A method: a function of an instance, its validated parameters and a search context."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from pydantic import BaseModel, ValidationInfo, field_validator

from solvers.core.errors import InputError, unknown
from solvers.core.schema import Form, validate

if TYPE_CHECKING:
    from solvers.core.search import Search


class MethodParams(Form):
    """The base of a method's parameters. Each field states its type, default, range and help once.

    Examples:
        >>> class Params(quaylab.MethodParams):
        ...     depth: int = 5
        >>> Params(depth=8).depth
        8
    """

    @field_validator("*", mode="before")
    @classmethod
    def _no_truth_value_for_a_number(cls, value: Any, info: ValidationInfo) -> Any:
        if isinstance(value, bool) and cls.model_fields[info.field_name or ""].annotation in (int, float):
            raise ValueError(f"expected a number, got {str(value).lower()}")
        return value


@dataclass(frozen=True)
class Tune:
    """Where a study looks for a parameter: `Annotated[float, Tune(0.05, 0.4)]`, or `Tune(choices=…)`.

    A bare `Tune()` on a bool or a Literal tries all its values. A field with no `Tune` keeps its default.

    Attributes:
        low: The least value to try.
        high: The greatest value to try.
        log: Sample on a logarithmic scale.
        choices: The values to try, in place of a range.
    """

    low: float | None = None
    high: float | None = None
    log: bool = False
    choices: tuple[Any, ...] | None = None


@dataclass(frozen=True)
class When:
    """When a parameter has any effect: `Annotated[float, Tune(0.1, 1), When("reheats > 0")]`.

    A study leaves the parameter at its default wherever the condition does not hold.

    Attributes:
        condition: Comparisons over the other parameters, such as `algo in ["brkga", "memetic"]`.
    """

    condition: str


def conditions(model: type[BaseModel]) -> dict[str, str]:
    """The condition of each parameter that states one."""
    return {
        field.alias or name: mark.condition
        for name, field in model.model_fields.items()
        for mark in field.metadata
        if isinstance(mark, When)
    }


@dataclass(frozen=True)
class Formerly:
    """The name under which a parameter was released. It is still taken, and it is what run ids hash."""

    name: str


def former_names(model: type[BaseModel]) -> dict[str, str]:
    """The released name of each parameter that has been renamed, by today's name."""
    return {
        name: mark.name
        for name, field in model.model_fields.items()
        for mark in field.metadata
        if isinstance(mark, Formerly)
    }


Function = Callable[[Any, Any, "Search"], Any]


@dataclass(frozen=True)
class Method:
    name: str
    function: Function
    params: type[BaseModel]
    deterministic: bool
    revision: str
    problem: str | None = None
    paper: bool = False

    @property
    def summary(self) -> str:
        return " ".join((inspect.getdoc(self.function) or "").split("\n\n")[0].split())

    def parameters(self, values: Mapping[str, Any] | None = None) -> BaseModel:
        # A user's own pydantic model may ignore unknown names, and a misspelt one must not pass.
        known = [field.alias or name for name, field in self.params.model_fields.items()]
        given = dict(values or {})
        for name, former in former_names(self.params).items():
            if former in given and name in given:
                raise InputError(f"{former} is another name of {name}: give one of them")
            if former in given:
                given[name] = given.pop(former)
        for name in given:
            if name not in known:
                raise InputError(unknown("parameter", name, known))
        return validate(self.params, given, noun="parameter")

    def __call__(self, instance: Any, params: Any, search: "Search") -> Any:
        return self.function(instance, params, search)


REGISTERED: dict[tuple[str | None, str], Method] = {}
"""Users' methods by problem and name. One that serves every problem has the problem None."""


def method(
    params: type[BaseModel] = MethodParams,
    *,
    deterministic: bool = False,
    revision: int = 1,
    paper: bool = False,
) -> Callable[[Function], Method]:
    """Make a function a method. The first paragraph of its docstring is its line of help.

    A `deterministic` method ignores the seed, so a campaign runs it once. Raise `revision` with any change
    that alters results: stored runs of the earlier revision then count as missing. The method of a `paper`
    is that paper's by default, and each of its runs lists the `departures` that were on.
    """

    def make(function: Function) -> Method:
        name = function.__name__.replace("_", "-")
        return Method(name, function, params, deterministic, str(revision), paper=paper)

    return make
