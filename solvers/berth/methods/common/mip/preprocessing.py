"""Preprocessing for the big-M models: a shorter horizon and symmetry breaking, which keep some best plan."""

from collections import Counter

import numpy as np

from solvers.berth.arrays import NEVER, Port
from solvers.berth.methods.common.schedule import Schedule, ends


def tightened(port: Port, start: Schedule | None) -> Port:
    """The tightened port still admits `start`."""
    port = _with_short_horizon(port, start)
    return _without_symmetry(port) if start is None else port


def _with_short_horizon(port: Port, start: Schedule | None) -> Port:
    """Deadlines that some best plan keeps.

    After the last arrival and opening no berth idles, so of the berths that take a ship and never close, one
    is through with its share of the other ships by a known time. A ship that ended later could move there.
    """
    longest = port.handling.max(axis=1)
    open_berths = ((port.handling > 0) & (port.closes > NEVER // 2)).sum(axis=1)
    through = max(port.arrival.max(), port.opens.max()) + (longest.sum() - longest) // np.maximum(
        open_berths, 1
    )
    last_end = np.where(open_berths > 0, through + longest, NEVER)
    if start is not None:
        last_end = np.maximum(last_end, ends(port, start))
    return port._replace(deadline=np.minimum(port.deadline, last_end))


def _without_symmetry(port: Port) -> Port:
    """Identical berths can be numbered by their first ships, so the nth needs none of the first n − 1."""
    handling, by_arrival = port.handling.copy(), port.arrival.argsort(kind="stable")
    twins: Counter[tuple[int, int, bytes]] = Counter()
    for berth, times in enumerate(port.handling.T):
        kind = (port.opens[berth], port.closes[berth], times.tobytes())
        handling[by_arrival[times[by_arrival] > 0][: twins[kind]], berth] = 0
        twins[kind] += 1
    return port._replace(handling=handling)
