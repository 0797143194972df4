"""The form of a study file."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from pipelines.campaign.spec import Count, ProblemEntries, Runner, Seed, Seeds, Source
from pipelines.campaign.table_keys import References
from solvers.core.errors import InputError
from solvers.core.schema import Form, Id, Real
from solvers.core.units import Duration

Goal = Literal["gap", "time-to-target", "primal-integral"]


def _number(value: Any) -> Any:
    if value is not None and (type(value) not in (int, float) or not abs(value) < 1e15):
        raise ValueError(f"expected a number, got {str(value)[:60]!r}")
    return value


Number = Annotated[int | float | None, BeforeValidator(_number)]


class Range(Form):
    """Where one parameter is looked for. What is left out comes from the method's own tuning range."""

    low: Number = None
    high: Number = None
    log: bool | None = None
    step: Number = None
    choices: Annotated[list[Any], Field(min_length=1)] | None = None
    default: Any = None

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
    train: list[Source] = Field(min_length=1)
    test: list[Source] = Field(default_factory=list)
    references: References = Field(default_factory=list)
    trials: Annotated[Count, Field(le=100_000)] | None = None
    total_time: Duration | None = None
    seeds: Seeds = Field(default_factory=lambda: [0])
    goal: Annotated[
        list[Goal],
        Field(min_length=1, max_length=2),
        BeforeValidator(lambda value: value if isinstance(value, list) else [value]),
    ] = Field(default=["gap"])
    tolerance: Real = Field(0.01, ge=0)
    sampler: Literal["tpe", "random", "grid"] = "tpe"
    sampler_seed: Annotated[Seed, Field(lt=2**31)] = 0
    racing: bool = True
    finalists: Count = 3

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        for name in sorted(self.set.keys() & self.space.keys()):
            raise InputError(f"{name!r} is in both set and space")
        if len(set(self.goal)) < len(self.goal):
            raise InputError(f"{self.goal[0]} is listed twice", "goal")
        return self
