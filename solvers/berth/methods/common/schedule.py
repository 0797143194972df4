"""A plan as two arrays, which is how the MIPs and `auto` pass it about."""

from typing import NamedTuple

import numpy as np

from solvers.berth.arrays import Port


class Schedule(NamedTuple):
    """Each ship's berth, by its index, and start."""

    berths: np.ndarray
    starts: np.ndarray


def without_idling(port: Port, plan: Schedule) -> Schedule:
    """The same order at each berth with each ship as early as can be, which sheds the solver's noise."""
    starts, free = np.empty(len(plan.berths), np.int64), port.opens.copy()
    for ship in plan.starts.argsort(kind="stable"):
        berth = plan.berths[ship]
        starts[ship] = max(free[berth], port.arrival[ship])
        free[berth] = starts[ship] + port.handling[ship, berth]
    return Schedule(plan.berths, starts)


def on_time(port: Port, plan: Schedule) -> bool:
    """A solution within the solver's tolerance can still break a row that has a large constant."""
    return bool((ends(port, plan) <= np.minimum(port.deadline, port.closes[plan.berths])).all())


def ends(port: Port, plan: Schedule) -> np.ndarray:
    return plan.starts + port.handling[np.arange(len(plan.berths)), plan.berths]
