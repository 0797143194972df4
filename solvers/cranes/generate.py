"""Random instances in the manner of Kim and Park (2004)."""

import random
from itertools import pairwise

from pydantic import Field, model_validator

from solvers.core.schema import Form, Time, Whole
from solvers.cranes.model import (
    MOST_BAYS,
    MOST_CRANES,
    MOST_TASKS,
    Bay,
    Crane,
    Instance,
    SafetyMargin,
    Task,
    TravelTime,
)


class Rail(Form):
    """The settings of the cranes, which `stowage-cranes` takes too."""

    cranes: Whole = Field(2, ge=1, le=MOST_CRANES, description="cranes on the rail")
    travel_time: TravelTime = Field(1, description="time to travel one bay")
    safety_margin: SafetyMargin = Field(1, description="free bays between two cranes")

    def spread_over(self, bays: int) -> list[Crane]:
        """Each crane at the start of an equal block of bays, or further right to keep the margin."""
        spacing = self.safety_margin + 1
        initial_bays = (1 + max(index * bays // self.cranes, index * spacing) for index in range(self.cranes))
        return [Crane(bay=min(bay, MOST_BAYS)) for bay in initial_bays]


class Params(Rail):
    tasks: Whole = Field(20, ge=1, le=MOST_TASKS, description="tasks on the ship")
    bays: Bay | None = Field(None, description="bays of the ship; by default as many as tasks")
    shortest: Time = Field(3, ge=1, description="least duration of a task")
    longest: Time = Field(60, ge=1, description="greatest duration of a task")
    one_per_bay: bool = Field(False, description="at most one task in a bay, as in the paper")
    precedence: float = Field(1.0, ge=0, le=1, description="chance that a task follows the last in its bay")

    @model_validator(mode="after")
    def _consistent(self) -> "Params":
        if self.longest < self.shortest:
            raise ValueError(f"longest ({self.longest}) is below shortest ({self.shortest})")
        if self.one_per_bay and self.bays is not None and self.bays < self.tasks:
            raise ValueError(f"one_per_bay needs a bay for each of the {self.tasks} tasks, not {self.bays}")
        return self


def generate(params: Params, seed: int) -> Instance:
    rng = random.Random(seed)
    ship = range(1, (params.bays or params.tasks) + 1)
    bays = sorted(rng.sample(ship, params.tasks) if params.one_per_bay else rng.choices(ship, k=params.tasks))
    return Instance(
        travel_time=params.travel_time,
        safety_margin=params.safety_margin,
        cranes=params.spread_over(len(ship)),
        tasks=[Task(bay=bay, duration=rng.randint(params.shortest, params.longest)) for bay in bays],
        precedence=[
            (task, task + 1)
            for task, (bay, next_bay) in enumerate(pairwise(bays), start=1)
            if bay == next_bay and rng.random() < params.precedence
        ],
    )
