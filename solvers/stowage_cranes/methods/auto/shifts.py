"""The shifts at each port of one bay's part of the cargo.

The bay is taken as a ship of its own, and makes the greedy calls of `digging` in `stowage`. No plan is
written out: a port's shifts are the slots that it empties, less those that were bound for it.
"""

from typing import NamedTuple

import numpy as np

from solvers.engines.kernel import kernel
from solvers.stowage.arrays import ship_of
from solvers.stowage.methods.common.digging import (
    GREEDY,
    Decisions,
    Hold,
    blank_decisions,
    first_hold,
    make_calls,
)
from solvers.stowage_cranes.model import Instance


class ShiftCounter(NamedTuple):
    """Working space for one bay."""

    tiers: int
    padded: np.ndarray
    hold: Hold
    decisions: Decisions
    seeds: np.ndarray


def new_shift_counter(instance: Instance) -> ShiftCounter:
    bay = ship_of(instance)._replace(bays=1)
    seeds = np.full(instance.ports, GREEDY)
    return ShiftCounter(
        instance.tiers, np.zeros_like(bay.transport), first_hold(bay), blank_decisions(bay), seeds
    )


@kernel(allocates=False)
def shifts_by_port(counter: ShiftCounter, cargo: np.ndarray, shifts: np.ndarray) -> None:
    """`cargo` is one bay's part of `Allocation.cargo`."""
    ports, stacks = counter.hold.floors.shape
    for port in range(ports - 1):
        for later in range(port + 1, ports):
            counter.padded[port, later], counter.hold.unclaimed[port, later] = cargo[port, later], 0
        counter.padded[port, port + 1] += cargo[port, port]
        for stack in range(stacks):
            counter.hold.floors[port + 1, stack] = counter.tiers
    make_calls(counter.padded, counter.hold, counter.decisions, counter.seeds, np.int64(1))  # type: ignore[arg-type]
    for port in range(1, ports - 1):
        shifts[port] = counter.tiers * stacks
        for stack in range(stacks):
            shifts[port] -= counter.decisions.kept[port, stack]
        for origin in range(port):
            shifts[port] -= counter.padded[origin, port]
