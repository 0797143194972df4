"""Directions in which many multipliers move together.

In a congested port a multiplier is mostly the worth of the berth time that its ship takes, and that worth
changes slowly with time. The bound is nearly flat along such a change and steep along one ship's multiplier,
so plain subgradient steps need thousands of turns to find it. Here the volume algorithm gets, beside each
ship's own coordinate, one for each *hat*: a rise in the worth of berth time that fades on both sides of one
place in the order of service. Any multipliers give a valid bound, so this changes only how fast it rises.
"""

import numpy as np

# Ships under one side of the narrowest hat: about those in port together. Narrower ones end at lower bounds.
_NARROWEST = 40
# Each set of hats is this much wider than the last, up to the whole plan.
_WIDENING = 4
# A hat's length beside a ship's own coordinate. From 1.5 to 3 did equally well on terminals of 150 to 2,000.
_LENGTH = 2.5


class Preconditioner:
    """Multipliers as `origin` plus a point, whose first coordinates are the ships' and the rest the hats'."""

    def __init__(self, origin: np.ndarray, handling: np.ndarray, times: np.ndarray) -> None:
        """`times` order the ships as a good plan serves them. A ship with no `handling` is under no hat."""
        ships = len(origin)
        rank = np.argsort(np.argsort(times, kind="stable"))
        hats: list[np.ndarray] = []
        heights, self.size, width = [], ships, _NARROWEST
        while not hats or width < 2 * ships:
            left, past = np.divmod(rank, width)
            hats += [self.size + left, self.size + left + 1]
            heights += [(width - past) * handling, past * handling]
            self.size, width = self.size + int(left.max()) + 2, width * _WIDENING
        self._origin, self._hats, self._heights = origin, np.array(hats), np.array(heights, float)
        lengths = np.sqrt(self._gather(self._heights**2)).clip(1e-9)
        self._heights *= _LENGTH / lengths[self._hats]

    def multipliers(self, point: np.ndarray) -> np.ndarray:
        """No visit has a negative cost, so a multiplier gains nothing below 0."""
        together = (self._heights * point[self._hats]).sum(axis=0)
        return np.maximum(0.0, self._origin + point[: len(self._origin)] + together)

    def subgradient(self, by_ship: np.ndarray) -> np.ndarray:
        """The same subgradient, by coordinate."""
        result = self._gather(self._heights * by_ship)
        result[: len(by_ship)] = by_ship
        return result

    def _gather(self, values: np.ndarray) -> np.ndarray:
        return np.bincount(self._hats.ravel(), values.ravel(), self.size)
