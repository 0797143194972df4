"""What one phase, a discharge or a loading, costs under an allocation of the cargo.

The objective is a sum over the phases. A phase's makespan is estimated by the unidirectional heuristic of
`cranes`, which takes microseconds and so can be asked for every move.
"""

from typing import NamedTuple

from solvers.cranes.arrays import Quay, Schedule, new_schedule
from solvers.cranes.methods.common.unidirectional import unidirectional_heuristic
from solvers.engines.kernel import kernel
from solvers.stowage_cranes.arrays import quay_of
from solvers.stowage_cranes.methods.auto.allocation import DISCHARGE, LOAD, Allocation
from solvers.stowage_cranes.model import Instance


class PhaseEvaluator(NamedTuple):
    quay: Quay
    schedule: Schedule
    spare: Schedule
    tiers: int
    stacks: int
    weights: tuple[float, float, float]
    """Of the berth time, the shifts and the instability."""


def new_evaluator(instance: Instance) -> PhaseEvaluator:
    quay, given = quay_of(instance), instance.weights
    weights = (given.berth_time, given.shifts, given.instability)
    return PhaseEvaluator(
        quay, new_schedule(quay), new_schedule(quay), instance.tiers, instance.stacks, weights
    )


@kernel(allocates=False)
def phase_cost(allocation: Allocation, evaluator: PhaseEvaluator, port: int, phase: int) -> float:
    """The phase's weighted makespan, shifts and instability.

    Of instability this counts only what no stowing avoids: a bay with less than one full stack has its centre
    of mass too low even when its containers all stand on each other.
    """
    shifts, instability = 0, 0.0
    measured = port < len(allocation.moves) - 1 and (port > 0 or phase == LOAD)
    for bay in range(len(allocation.cargo)):
        evaluator.quay.duration[bay] = allocation.moves[port, phase, bay] + allocation.shifts[bay, port]
        aboard = evaluator.tiers * evaluator.stacks - allocation.cargo[bay, port, port]
        if phase == DISCHARGE:
            shifts += allocation.shifts[bay, port]
            aboard -= allocation.moves[port, LOAD, bay] + allocation.shifts[bay, port]
        if measured and aboard < evaluator.tiers:
            instability += ((evaluator.tiers - aboard) ** 2 + (0 if aboard else evaluator.stacks**2)) / 4
    makespan = unidirectional_heuristic(evaluator.quay, evaluator.schedule, evaluator.spare)
    return (
        evaluator.weights[0] * makespan + evaluator.weights[1] * shifts + evaluator.weights[2] * instability
    )
