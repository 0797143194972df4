"""Tides and closures, as the kernels see them.

They make a visit's start and length depend on when the berth is free. Two facts keep every stage valid: a
berth that is free later never gives a visit that starts sooner, ends sooner or costs less; and a visit is
never shorter or cheaper than it would be with no calendar. Where a port has neither, the calendar is None,
and numba compiles the kernels without these branches.
"""

from typing import NamedTuple

import numpy as np

from solvers.berth.methods.common.availability import TIDE_OUT, first_stay
from solvers.engines.kernel import kernel

_first_stay = kernel(from_python=False)(first_stay)


class Calendar(NamedTuple):
    tides: np.ndarray  # rows of first and last moment
    closures: np.ndarray  # rows of first moment and end, by berth and then by time
    edges: np.ndarray  # a berth's closures lie between two of these
    tide: np.ndarray  # by ship: the bits of its need for the tide
    tide_weight: np.ndarray  # by ship: the cost of a unit of waiting for the tide to leave
    buffer: int  # the part of each handling time that only keeps the next ship away

    def of_berth(self, berth: int) -> np.ndarray:
        return self.closures[self.edges[berth] : self.edges[berth + 1]]

    def for_ships(self, ships: np.ndarray) -> "Calendar":
        return self._replace(tide=self.tide[ships], tide_weight=self.tide_weight[ships])

    def tide_waits(self, ships: np.ndarray, starts: np.ndarray, handling: np.ndarray) -> np.ndarray:
        """How long each of these visits waits for the tide to leave."""
        handled = starts + handling - self.buffer
        opening = np.append(self.tides[:, 0], handled.min())[np.searchsorted(self.tides[:, 1], handled)]
        return (opening - handled).clip(0) * (self.tide[ships] & TIDE_OUT > 0)

    def longest_tide_wait(self) -> int:
        return int((self.tides[:, 0] - np.append(0, self.tides[:-1, 1])).max(initial=0))


@kernel(inline=True)
def first_visit(
    calendar: Calendar | None, berth: int, ship: int, handling: int, ready: int
) -> tuple[int, int, float]:
    """The first start from `ready` on, when the berth is free after it, and what waiting to leave costs."""
    if calendar is None:
        return ready, ready + handling, 0.0
    closures = calendar.closures[calendar.edges[berth] : calendar.edges[berth + 1]]
    start, end = _first_stay(calendar.tides, closures, calendar.tide[ship], handling - calendar.buffer, ready)
    free = end + calendar.buffer
    return start, free, calendar.tide_weight[ship] * (free - start - handling)
