"""`auto` of `stowage` and `auto` of `cranes`, run as stages of a search: stow first, then schedule."""

import numpy as np

from solvers.core.run import run_stage
from solvers.core.search import Search
from solvers.stowage import model as stowage
from solvers.stowage.arrays import count_shifts, empty_plan, ship_of, voyage_instability
from solvers.stowage_cranes.arrays import Calls, Lines, heights_of, with_cranes
from solvers.stowage_cranes.model import Instance

# Of the budget. Stowing gets most of it, since a phase has few tasks and is soon scheduled.
_STOWAGE_SHARE = 0.85
# Of what is then left. The rest is for writing out the plan.
_CRANE_SHARE = 0.7


def stow_by_auto(voyage: stowage.Instance, stage: Search) -> Calls:
    """`auto` of `stowage` gives a plan however short the stage is."""
    return (run_stage(voyage, "auto", stage).plan or {})["calls"]


def stow_then_schedule(instance: Instance, search: Search) -> None:
    calls = stow_by_auto(instance.without_cranes(), search.part(_STOWAGE_SHARE, plans=False, bounds=False))
    offer_with_cranes(instance, calls, search.part(_CRANE_SHARE))


def offer_with_cranes(instance: Instance, calls: Calls, search: Search) -> None:
    """Give each phase to `auto` of `cranes` with a share of the time, and offer the whole plan."""
    makespans = []

    def schedule(port: int, moves: np.ndarray) -> Lines:
        if not moves.any():
            return []
        phase = instance.phase(moves.tolist())
        stage = search.part(1 / (2 * (instance.ports - port)), plans=False, bounds=False)
        work = (run_stage(phase, "auto", stage).plan or {})["work"]
        makespans.append(stage.upper_bound)
        return [
            {"bay": task.bay, "crane": line["crane"], "start": line["start"]}
            for task, line in zip(phase.tasks, work, strict=True)
        ]

    plan = with_cranes(calls, schedule)
    search.offer(plan, instance.weights.berth_time * sum(makespans) + _stowage_cost(instance, calls))


def _stowage_cost(instance: Instance, calls: Calls) -> float:
    ship, weights = ship_of(instance), instance.weights
    kept, leaving = (heights.reshape(instance.ports, -1) for heights in heights_of(calls))
    plan = empty_plan(ship)._replace(heights=leaving, kept=kept)
    instability = voyage_instability(ship, plan) if weights.instability else 0.0
    return weights.shifts * count_shifts(ship, plan) + weights.instability * instability
