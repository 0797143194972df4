"""The JSON forms of a crane scheduling instance and its plan."""

from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import Annotated, Literal

from pydantic import AfterValidator, Field, model_validator

from solvers.core.errors import InputError
from solvers.core.problem import InstanceForm
from solvers.core.schema import Form, Time, Whole

# Limits far above any real ship, so that a faulty file is refused before it fills the memory.
MOST_TASKS = 10_000
MOST_CRANES = 100
MOST_BAYS = 100_000
MOST_PAIRS = 200_000

Bay = Annotated[Whole, Field(ge=1), Field(le=MOST_BAYS)]
TravelTime = Annotated[Whole, Field(ge=0), Field(le=1_000_000)]
SafetyMargin = Annotated[Whole, Field(ge=0), Field(le=1_000)]


class Crane(Form):
    ready: Time = 0
    bay: Annotated[Whole, Field(ge=-MOST_BAYS), Field(le=MOST_BAYS)]
    """Below 1 where the crane starts on the rail to the left of the ship."""


def _left_to_right(cranes: list[Crane]) -> list[Crane]:
    for number, (left, right) in enumerate(pairwise(cranes), start=1):
        if right.bay < left.bay:
            raise ValueError(
                f"must be listed from left to right, but crane {number} starts at bay {left.bay} "
                f"and crane {number + 1} at bay {right.bay}"
            )
    return cranes


Cranes = Annotated[list[Crane], Field(min_length=1, max_length=MOST_CRANES), AfterValidator(_left_to_right)]


class Task(Form):
    bay: Bay
    duration: Time


class Instance(InstanceForm):
    problem: Literal["cranes"] = "cranes"
    travel_time: TravelTime = 1
    safety_margin: SafetyMargin = 1
    cranes: Cranes
    tasks: list[Task] = Field(max_length=MOST_TASKS)
    precedence: list[tuple[Whole, Whole]] = Field([], max_length=MOST_PAIRS)

    @property
    def size(self) -> int:
        return len(self.tasks)

    @model_validator(mode="after")
    def _consistent(self) -> "Instance":
        for index, pair in enumerate(self.precedence):
            for task in pair:
                if not 1 <= task <= len(self.tasks):
                    cause = f"there is no task {task}: the {len(self.tasks)} tasks count from 1"
                    raise InputError(cause, f"precedence[{index}]")
        _refuse_cycle(self.precedence)
        return self


def _refuse_cycle(precedence: list[tuple[int, int]]) -> None:
    graph: TopologicalSorter[int] = TopologicalSorter()
    for before, after in precedence:
        graph.add(after, before)
    try:
        graph.prepare()
    except CycleError as error:
        cycle = [str(task) for task in error.args[1]]
        shown = cycle if len(cycle) <= 40 else [*cycle[:38], "…", cycle[-1]]
        raise InputError(f"the pairs form a cycle: tasks {' → '.join(shown)}", "precedence") from None


class Work(Form):
    task: Whole
    crane: Whole
    start: Whole


class Solution(Form):
    work: list[Work]
