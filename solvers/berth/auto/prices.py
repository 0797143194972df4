"""A first guess at the multipliers, from the congestion in a plan."""

import numpy as np

from solvers.berth.auto.scaled import Lineup, ScaledPort

_RATE = 0.8  # a price that is too low harms the bound far less than one that is too high


def guess_prices(port: ScaledPort, lineup: Lineup) -> np.ndarray:
    """The least that each ship would pay, in waiting and rent, were berth time let at nearly its worth.

    Berth time is worth the weight of the ships that it holds up, averaged over the berths.
    """
    times, rent = _rent_until(port, lineup)
    reach = 2 * (lineup.start - port.arrival) + 2 * port.quickest
    reach = np.minimum(reach, port.latest.max(axis=1) - port.arrival)
    waits = reach[:, None] * np.linspace(0, 1, 24)
    starts = port.arrival[:, None] + waits
    paid = np.interp(starts + port.quickest[:, None], times, rent) - np.interp(starts, times, rent)
    return (port.weight[:, None] * waits + _RATE * paid).min(axis=1)


def _rent_until(port: ScaledPort, lineup: Lineup) -> tuple[np.ndarray, np.ndarray]:
    """Times, and the worth of one berth from time 0 to each."""
    ships = np.lexsort((lineup.start, lineup.berth))
    berth, start = lineup.berth[ships], lineup.start[ships]
    end = start + port.handling[ships, berth]
    last_of_run = np.flatnonzero(np.append((berth[1:] != berth[:-1]) | (start[1:] > end[:-1]), True))
    total = np.cumsum(port.weight[ships])
    behind = total[last_of_run[np.searchsorted(last_of_run, np.arange(len(ships)))]] - total
    times = np.concatenate([start, end])
    order = np.argsort(times, kind="stable")
    worth = np.cumsum(np.concatenate([behind, -behind])[order]) / port.handling.shape[1]
    return times[order], np.append(0.0, np.cumsum(worth[:-1] * np.diff(times[order])))
