"""The JSON forms of a voyage with cranes, and of its plan."""

from collections.abc import Sequence
from typing import Literal

from pydantic import Field

from solvers.core.schema import Form, Real, Whole
from solvers.cranes import model as crane_model
from solvers.stowage import model as stowage

MOST_BAYS = 1_000  # far above any real ship, and within the tasks that `cranes` allows in a phase
PHASES = ("discharge", "load")
_MOST_WEIGHT = 1e15  # the greatest weight that a `stowage` instance accepts


class Weights(stowage.Weights):
    berth_time: Real = Field(0.0, ge=0)


class Instance(stowage.Voyage):
    problem: Literal["stowage-cranes"] = "stowage-cranes"
    bays: Whole = Field(ge=1, le=MOST_BAYS)
    cranes: crane_model.Cranes
    travel_time: crane_model.TravelTime = 1
    safety_margin: crane_model.SafetyMargin = 1
    weights: Weights = Field(default_factory=lambda: Weights(berth_time=1))

    def phase(self, moves: Sequence[int]) -> crane_model.Instance:
        """The `cranes` problem of moving so many containers in each bay. Bays with none have no task."""
        return crane_model.Instance(
            travel_time=self.travel_time,
            safety_margin=self.safety_margin,
            cranes=self.cranes,
            tasks=[
                crane_model.Task(bay=bay, duration=count) for bay, count in enumerate(moves, 1) if count > 0
            ],
        )

    def without_cranes(self) -> stowage.Instance:
        """The `stowage` problem, in which a shift also costs the berth time of two moves among the cranes."""
        shifts = self.weights.shifts + 2 * self.weights.berth_time / len(self.cranes)
        weights = stowage.Weights(shifts=min(shifts, _MOST_WEIGHT), instability=self.weights.instability)
        return stowage.Instance(
            bays=self.bays, tiers=self.tiers, stacks=self.stacks, transport=self.transport, weights=weights
        )


class BayWork(Form):
    bay: Whole
    crane: Whole
    start: Whole


class Call(stowage.Call):
    """Each phase counts its time from its own start."""

    discharge: list[BayWork] = Field(default_factory=list)
    load: list[BayWork] = Field(default_factory=list)


class Solution(Form):
    calls: list[Call]
