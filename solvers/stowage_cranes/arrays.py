"""The link between the two problems: from a stowage plan to the cranes' work at each call, as arrays."""

from collections.abc import Callable
from typing import Any

import numpy as np

from solvers.core.record import Plan
from solvers.cranes.arrays import Quay, pack
from solvers.stowage_cranes.model import PHASES, Instance

Calls = list[dict[str, Any]]
Lines = list[dict[str, int]]


def quay_of(instance: Instance) -> Quay:
    """A task for each bay. The caller writes each phase's moves to `duration`."""
    return pack(instance.phase([1] * instance.bays))


def moves_of(calls: Calls) -> np.ndarray:
    """[port, phase, bay]: the containers moved by the `calls` of a stowage plan."""
    kept, leaving = (heights.sum(axis=2) for heights in heights_of(calls))
    # The ship leaves the last port empty, as it reaches the first.
    return np.stack([np.roll(leaving, 1, axis=0) - kept, leaving - kept], axis=1)


def heights_of(calls: Calls) -> tuple[np.ndarray, np.ndarray]:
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
