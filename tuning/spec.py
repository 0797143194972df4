"""The form of a study file."""

import json
import os
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from pipelines.campaign.spec import Count, ProblemEntries, Runner, Seed, Seeds, Source
from pipelines.campaign.table_keys import References
from solvers.core import limits
from solvers.core.errors import InputError
from solvers.core.schema import Form, Id, Real
from solvers.core.units import Duration

Goal = Literal["gap", "time-to-target", "primal-integral"]


def _number(value: Any) -> Any:
    if value is not None and (type(value) not in (int, float) or not abs(value) < 1e15):
        raise ValueError(f"expected a number, got {str(value)[:60]!r}")
    return value


def _number_or_expression(value: Any) -> Any:
    return value if isinstance(value, str) else _number(value)


def _listed(value: Any) -> Any:
    return value if isinstance(value, list) else [value]


def _condition(value: Any) -> Any:
    if not isinstance(value, dict | str | None) or value in ({}, ""):
        raise ValueError(
            f"expected a parameter and its values, as in {{algo: brkga}}, got {str(value)[:60]!r}"
        )
    return value


Number = Annotated[int | float | None, BeforeValidator(_number)]
End = Annotated[int | float | str | None, BeforeValidator(_number_or_expression)]

# The defaults and one rival in the search, and both again as finalists.
_FEWEST_RUNS = 4


class Range(Form):
    """Where one parameter is looked for. What is left out comes from the method's own tuning range."""

    low: End = None
    high: End = None
    log: bool | None = None
    step: Number = None
    choices: Annotated[list[Any], Field(min_length=1)] | None = None
    default: Any = None
    when: Annotated[dict[str, Any] | str | None, BeforeValidator(_condition)] = None
    whole: bool | None = None
    digits: Annotated[Count, Field(le=15)] | None = None
    ordered: bool | None = None
    switch: str | None = None

    @property
    def condition(self) -> str | None:
        """`when` as an expression."""
        if not isinstance(self.when, dict):
            return self.when
        return " and ".join(
            f"{name} {'in' if isinstance(value, list) else '=='} {json.dumps(value, ensure_ascii=False)}"
            for name, value in self.when.items()
        )

    @model_validator(mode="before")
    @classmethod
    def _short_forms(cls, value: Any) -> Any:
        return {} if value is None else {"choices": value} if isinstance(value, list) else value

    @model_validator(mode="after")
    def _numbers_or_choices(self) -> Self:
        if self.choices and any(part is not None for part in (self.low, self.high, self.log, self.step)):
            raise ValueError("give either choices, or low and high")
        return self


class StudySpec(Runner):
    name: Annotated[Id, Field(max_length=200)] | None = None
    problems: ProblemEntries = Field(default_factory=list)
    space: dict[str, Range] = Field(default_factory=dict)
    irace_file: Id | None = Field(None, exclude=True)
    forbid: Annotated[list[str], BeforeValidator(_listed)] = Field(default_factory=list)
    start: Annotated[list[dict[str, Any]], BeforeValidator(_listed)] = Field(default_factory=list)
    defaults: dict[str, Any] = Field(default_factory=dict)
    train: list[Source] = Field(min_length=1)
    test: list[Source] = Field(default_factory=list)
    references: References = Field(default_factory=list)
    trials: Annotated[Count, Field(le=100_000)] | None = None
    runs: Annotated[Count, Field(ge=_FEWEST_RUNS, le=limits.RUNS)] | None = None
    total_time: Duration | None = None
    seeds: Seeds = Field(default_factory=lambda: [0])
    goal: Annotated[list[Goal], Field(min_length=1, max_length=2), BeforeValidator(_listed)] = Field(["gap"])
    tolerance: Real = Field(0.01, ge=0)
    sampler: Literal["tpe", "random", "grid"] = "tpe"
    sampler_seed: Annotated[Seed, Field(lt=2**31)] = 0
    racing: bool = True
    finalists: Count = 3
    ablation: bool = False

    @model_validator(mode="before")
    @classmethod
    def _space_in_a_file(cls, data: Any) -> Any:
        if isinstance(data, dict) and isinstance(data.get("space"), str | os.PathLike):
            return data | {"space": {}, "irace_file": os.fspath(data["space"])}
        return data

    def dump(self) -> dict[str, Any]:
        return super().dump() | ({"space": self.irace_file} if self.irace_file else {})

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.ablation and not self.test:
            raise InputError("runs on the test instances, and the study has no `test`", "ablation")
        if len(set(self.goal)) < len(self.goal):
            raise InputError(f"{self.goal[0]} is listed twice", "goal")
        return self
