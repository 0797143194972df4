"""When and where a ship can be served in an empty port, under all the port's rules. Plain Python.

A *stay* lasts from a ship's start until it leaves, which may be after a wait for the tide. A later start
never leaves sooner, so the first stay that the rules allow is also the best, and the starts that are in time
end at one *latest* start. A ship whose berth and start are both pinned is *fixed*: to the others, its stay
and the buffer on each side are one more closure.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from solvers.berth.model import Instance, Ship

# The bits of a ship's need for the tide.
TIDE_IN = 1
TIDE_OUT = 2
TIDE_BITS = {None: 0, "in": TIDE_IN, "out": TIDE_OUT, "both": TIDE_IN | TIDE_OUT}


def first_stay(tides: Any, closures: Any, tide: int, handling: int, ready: int) -> tuple[int, int]:
    """The start and the end of the first stay from `ready` on that keeps to the tides and the closures.

    Both hold disjoint pairs in order of time. After the last window the tide counts as high, so there always
    is an answer, and the latest start tells whether it is in time. `auto` compiles this same function.
    """

    def first_ending(spans: Any, time: int) -> int:
        low, high = 0, len(spans)
        while low < high:
            middle = (low + high) >> 1
            if spans[middle][1] < time:
                low = middle + 1
            else:
                high = middle
        return low

    start = ready
    while True:
        window = first_ending(tides, start) if tide & TIDE_IN else len(tides)
        if window < len(tides):
            start = max(start, tides[window][0])
        end = start + handling
        window = first_ending(tides, end) if tide & TIDE_OUT else len(tides)
        if window < len(tides):
            end = max(end, tides[window][0])
        closure = first_ending(closures, start + 1)
        if closure == len(closures) or closures[closure][0] >= end:
            return start, end
        start = closures[closure][1]


class Window(NamedTuple):
    """A ship's starts at one berth. Tides and closures may rule out some of those between the two ends."""

    berth: int
    handling: int
    earliest: int
    latest: float


class Availability:
    """The tides, and each berth's closures, to which the stays of ships are added by `reserve`."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self.buffer = instance.buffer or 0
        self.tides = _merged(instance.tides or ())
        self.closures = [
            _merged(span for span in berth.closures or () if span[0] < span[1]) for berth in instance.berths
        ]

    def release(self, ship: Ship) -> int:
        """The ship's first start, if any berth is free."""
        return max(ship.arrival, (self._instance.now or 0) if ship.start is None else ship.start)

    def stay(self, ship: Ship, window: Window, ready: int = 0) -> tuple[int, int]:
        """The start and the end of the first stay from `ready` on. It is late if it starts past `latest`."""
        start, closures = max(ready, window.earliest), self.closures[window.berth]
        if ship.tide is None and not closures:
            return start, start + window.handling
        return first_stay(self.tides, closures, TIDE_BITS[ship.tide], window.handling, start)

    def windows(self, ship: Ship) -> Iterator[Window]:
        """One for each berth that can serve the ship in time."""
        release, tide = self.release(ship), TIDE_BITS[ship.tide]
        deadline = math.inf if ship.deadline is None else ship.deadline
        last_start = math.inf if ship.start is None else ship.start
        if tide & TIDE_IN:
            last_start = self._last_tide(last_start)
        for index, berth in enumerate(self._instance.berths):
            if (handling := ship.handling_at(berth.id)) is None or not ship.may_use(berth):
                continue
            last_end = deadline if berth.closes is None else min(deadline, berth.closes)
            latest = min(last_start, (self._last_tide(last_end) if tide & TIDE_OUT else last_end) - handling)
            window = Window(index, handling, max(release, berth.opens), latest)
            if self.stay(ship, window)[0] <= latest:
                yield window

    def reserve(self, ship: Ship) -> tuple[int, int, int] | None:
        """Close to others the stay of a ship whose start is pinned, at the berth where it leaves first.

        Returns:
            Its berth, start and end, or None if no berth is free for it.
        """
        stays = [(*self.stay(ship, window), window.berth) for window in self.windows(ship)]
        if not stays:
            return None
        start, end, berth = min(stays)
        self.closures[berth] = _merged([*self.closures[berth], (start - self.buffer, end + self.buffer)])
        return berth, start, end

    def _last_tide(self, limit: float) -> float:
        """The last moment up to `limit` that is inside a window."""
        return next((min(limit, end) for begin, end in reversed(self.tides) if begin <= limit), -math.inf)


def _merged(spans: Iterable[Sequence[int]]) -> list[tuple[int, int]]:
    merged: list[tuple[int, int]] = []
    for begin, end in sorted(map(tuple, spans)):
        if merged and begin <= merged[-1][1]:
            merged[-1] = merged[-1][0], max(merged[-1][1], end)
        else:
            merged.append((begin, end))
    return merged
