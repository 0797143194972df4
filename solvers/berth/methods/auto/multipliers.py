"""A first guess at the Lagrangian multipliers, from the congestion in a plan.

A good multiplier is about what its ship adds to the cost of a plan: its own waiting, and what it causes.
The *congestion cost* of a unit of berth time is the weight of the ships that it holds up, averaged over the
berths. Any multipliers give a valid bound, so a poor guess costs only steps of the volume algorithm.
"""

import numpy as np

from solvers.berth.methods.auto.scaled import ScaledPort
from solvers.berth.methods.common.schedule import Schedule

# A multiplier that is too low harms the bound far less than one that is too high.
_DISCOUNT = 0.8


def guess_multipliers(port: ScaledPort, schedule: Schedule) -> np.ndarray:
    """For each ship, the least over its starts of its waiting cost and its discounted congestion cost."""
    times, congestion = _congestion_until(port, schedule)
    reach = 2 * (schedule.starts - port.arrival) + 2 * port.quickest
    reach = np.minimum(reach, port.latest.max(axis=1) - port.arrival)
    waits = reach[:, None] * np.linspace(0, 1, 24)
    starts = port.arrival[:, None] + waits
    caused = np.interp(starts + port.quickest[:, None], times, congestion) - np.interp(
        starts, times, congestion
    )
    return (port.weight[:, None] * waits + _DISCOUNT * caused).min(axis=1)


def _congestion_until(port: ScaledPort, schedule: Schedule) -> tuple[np.ndarray, np.ndarray]:
    """Times, and the congestion cost of holding one berth from time 0 to each."""
    ships = np.lexsort((schedule.starts, schedule.berths))
    berth, start = schedule.berths[ships], schedule.starts[ships]
    end = start + port.handling[ships, berth]
    last_before_idle = np.flatnonzero(np.append((berth[1:] != berth[:-1]) | (start[1:] > end[:-1]), True))
    total = np.cumsum(port.weight[ships])
    behind = total[last_before_idle[np.searchsorted(last_before_idle, np.arange(len(ships)))]] - total
    times = np.concatenate([start, end])
    order = np.argsort(times, kind="stable")
    rate = np.cumsum(np.concatenate([behind, -behind])[order]) / port.handling.shape[1]
    return times[order], np.append(0.0, np.cumsum(rate[:-1] * np.diff(times[order])))
