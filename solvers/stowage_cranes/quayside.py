"""The link between the two problems: from a stowage plan to the cranes' work at each call."""

from collections.abc import Callable
from typing import Any

import numpy as np

from solvers.core.record import Plan
from solvers.core.run import run_stage
from solvers.core.search import Search
from solvers.cranes.arrays import Quay, pack
from solvers.stowage import model as stowage
from solvers.stowage.ship import count_shifts, empty_plan, ship_of, voyage_instability
from solvers.stowage_cranes.model import PHASES, Instance

Calls = list[dict[str, Any]]
Lines = list[dict[str, int]]


def quay_of(instance: Instance) -> Quay:
    """A task for each bay. The caller writes each phase's moves to `duration`."""
    return pack(instance.phase([1] * instance.bays))


def moves_of(calls: Calls) -> np.ndarray:
    """[port, phase, bay]: the containers moved by the `calls` of a stowage plan."""
    kept, leaving = (heights.sum(axis=2) for heights in _heights(calls))
    # The ship leaves the last port empty, as it reaches the first.
    return np.stack([np.roll(leaving, 1, axis=0) - kept, leaving - kept], axis=1)


def _heights(calls: Calls) -> tuple[np.ndarray, np.ndarray]:
    """[port, bay, stack]: after the discharge, and on leaving."""
    leaving = [[list(map(len, bay)) for bay in call["layout"]] for call in calls]
    return np.array([call["kept"] for call in calls], np.int32), np.array(leaving, np.int32)


def with_cranes(calls: Calls, schedule: Callable[[int, np.ndarray], Lines]) -> Plan:
    """`schedule(port, moves)` plans one phase from its moves by bay, with ports counted from 0."""
    return {
        "calls": [
            call | {name: schedule(port, moves) for name, moves in zip(PHASES, both, strict=True)}
            for port, (call, both) in enumerate(zip(calls, moves_of(calls), strict=True))
        ]
    }


def stow_by_auto(voyage: stowage.Instance, stage: Search) -> Calls:
    """`auto` of `stowage` gives a plan however short the stage is."""
    return (run_stage(voyage, "auto", stage).plan or {})["calls"]


def stow_then_schedule(instance: Instance, search: Search) -> None:
    calls = stow_by_auto(instance.without_cranes(), search.part(0.85, plans=False, bounds=False))
    offer_with_cranes(instance, calls, search.part(0.7))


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
    kept, leaving = (heights.reshape(instance.ports, -1) for heights in _heights(calls))
    stowed = empty_plan(ship)._replace(heights=leaving, kept=kept)
    unsteady = voyage_instability(ship, stowed) if weights.instability else 0.0
    return weights.shifts * count_shifts(ship, stowed) + weights.instability * unsteady
