"""The shifts of one bay's share of the cargo, by the greedy voyage of `auto` of `stowage`."""

from typing import NamedTuple

import numpy as np

from solvers.engines.kernel import kernel
from solvers.stowage.auto.digging import GREEDY, Hold, Trail, blank_trail, first_hold, sail
from solvers.stowage.ship import ship_of
from solvers.stowage_cranes.model import Instance


class Stower(NamedTuple):
    """Working space for one bay."""

    tiers: int
    padded: np.ndarray
    hold: Hold
    trail: Trail
    seeds: np.ndarray


def new_stower(instance: Instance) -> Stower:
    bay = ship_of(instance)._replace(bays=1)
    seeds = np.full(instance.ports, GREEDY)
    return Stower(instance.tiers, np.zeros_like(bay.transport), first_hold(bay), blank_trail(bay), seeds)


@kernel(allocates=False)
def shifts_by_port(stower: Stower, cargo: np.ndarray, shifts: np.ndarray) -> None:
    """`cargo` is one bay's part of `Sharing.cargo`."""
    ports, stacks = stower.hold.floors.shape
    for port in range(ports - 1):
        for later in range(port + 1, ports):
            stower.padded[port, later], stower.hold.unclaimed[port, later] = cargo[port, later], 0
        stower.padded[port, port + 1] += cargo[port, port]
        for stack in range(stacks):
            stower.hold.floors[port + 1, stack] = stower.tiers
    sail(stower.padded, stower.hold, stower.trail, stower.seeds, np.int64(1))  # type: ignore[arg-type]
    for port in range(1, ports - 1):
        shifts[port] = stower.tiers * stacks
        for stack in range(stacks):
            shifts[port] -= stower.trail.kept[port, stack]
        for origin in range(port):
            shifts[port] -= stower.padded[origin, port]
