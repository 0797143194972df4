"""What a sharing of the cargo costs, phase by phase, with each makespan from a quick sweep of the cranes."""

from typing import NamedTuple

from solvers.cranes.arrays import Quay, Schedule, new_schedule
from solvers.cranes.auto.sweep import quick_sweep
from solvers.engines.kernel import kernel
from solvers.stowage_cranes.auto.sharing import DISCHARGE, LOAD, Sharing
from solvers.stowage_cranes.model import Instance
from solvers.stowage_cranes.quayside import quay_of


class Pricing(NamedTuple):
    quay: Quay
    schedule: Schedule
    spare: Schedule
    tiers: int
    stacks: int
    weights: tuple[float, float, float]
    """Of the berth time, the shifts and the instability."""


def new_pricing(instance: Instance) -> Pricing:
    quay, given = quay_of(instance), instance.weights
    weights = (given.berth_time, given.shifts, given.instability)
    return Pricing(quay, new_schedule(quay), new_schedule(quay), instance.tiers, instance.stacks, weights)


@kernel(allocates=False)
def price(sharing: Sharing, pricing: Pricing, port: int, phase: int) -> float:
    """Of instability this counts only what no stowing avoids: that of a bay with less than one full stack."""
    shifts, unsteady = 0, 0.0
    measured = port < len(sharing.moves) - 1 and (port > 0 or phase == LOAD)
    for bay in range(len(sharing.cargo)):
        pricing.quay.duration[bay] = sharing.moves[port, phase, bay] + sharing.shifts[bay, port]
        aboard = pricing.tiers * pricing.stacks - sharing.cargo[bay, port, port]
        if phase == DISCHARGE:
            shifts += sharing.shifts[bay, port]
            aboard -= sharing.moves[port, LOAD, bay] + sharing.shifts[bay, port]
        if measured and aboard < pricing.tiers:
            unsteady += ((pricing.tiers - aboard) ** 2 + (0 if aboard else pricing.stacks**2)) / 4
    makespan = quick_sweep(pricing.quay, pricing.schedule, pricing.spare)
    return pricing.weights[0] * makespan + pricing.weights[1] * shifts + pricing.weights[2] * unsteady
