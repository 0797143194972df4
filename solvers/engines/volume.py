"""The volume algorithm of Barahona and Anbil (2000): it raises a Lagrangian bound by moving the multipliers.

volume = Volume(start)
while not volume.converged:
    value, violation = solve_relaxation(volume.trial)
    volume.tell(value, violation, target=upper_bound)
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from solvers.engines.kernel import kernel

# Polyak's step converges for factors up to 2.
_LONGEST_STEP = 2.0
# A step this short no longer moves the bound, so the run has converged.
_SHORTEST_STEP = 1e-4
# The steps between looks at whether the bound still rises, and the average should grow longer.
_REVIEW = 100


class Volume:
    """`best` holds the multipliers that gave the highest bound, `value`.

    No multiplier falls below `floor`: give 0 for those of inequalities. `step_size` is the first step, as a
    share of the way to the target. It shrinks after `patience` steps in a row that gain nothing.
    A `precise` run averages over more subgradients: it rises more slowly, and ends closer to the top.
    """

    def __init__(
        self,
        start: np.ndarray,
        floor: ArrayLike = -math.inf,
        step_size: float = 0.1,
        patience: int = 20,
        precise: bool = False,
    ) -> None:
        self._floor = np.broadcast_to(floor, start.shape).astype(float)
        self.best = np.maximum(start, self._floor)
        self.trial = self.best.copy()
        self.value = -math.inf
        self.steps = 0
        self._direction = np.zeros_like(self.best)
        self._step_size, self._patience = step_size, patience
        self._blend = 0.1
        self._blend_range, self._least_blend = (10, 0.01) if precise else (2, 0.03)
        self._failures = 0
        self._reviewed = -math.inf

    @property
    def converged(self) -> bool:
        return self._step_size < _SHORTEST_STEP

    def tell(self, value: float, violation: np.ndarray, target: float) -> float:
        """Take the relaxation's answer at `trial`, and move `trial`.

        `violation` is the subgradient, as floats, and `target` a value above the bound, such as a plan's.
        Returns the weight of this answer in the running average that estimates the LP's solution.
        """
        least, most = (self._blend / self._blend_range, self._blend) if self.steps else (1.0, 1.0)
        share, agreement = _mix(self._direction, violation, least, most)
        self.steps += 1
        if value > self.value:
            self.value, self._failures = value, 0
            self.best[:] = self.trial
            if agreement >= 0:
                self._step_size = min(_LONGEST_STEP, 1.1 * self._step_size)
        else:
            self._failures += 1
            if self._failures % self._patience == 0:
                self._step_size *= 0.66
        if self.steps % _REVIEW == 0:
            if self.value - self._reviewed < 0.1 * (target - self.value):
                self._blend = max(self._least_blend, self._blend / 2)
            self._reviewed = self.value
        _move(self.trial, self.best, self._direction, self._floor, self._step_size * (target - self.value))
        return share


@kernel
def _mix(direction: np.ndarray, violation: np.ndarray, least: float, most: float) -> tuple[float, float]:
    """Blend the subgradient into the direction, by the share in [least, most] that leaves it shortest."""
    along = apart = agreement = 0.0
    for row in range(len(direction)):
        difference = direction[row] - violation[row]
        along += direction[row] * difference
        apart += difference * difference
    share = min(most, max(least, along / apart)) if apart > 0 else most
    for row in range(len(direction)):
        direction[row] += share * (violation[row] - direction[row])
        agreement += direction[row] * violation[row]
    return share, agreement


@kernel
def _move(trial: np.ndarray, best: np.ndarray, direction: np.ndarray, floor: np.ndarray, rise: float) -> None:
    """Step from the best multipliers as far as would gain `rise`, were the bound linear."""
    length = 1e-9
    for row in range(len(direction)):
        if direction[row] > 0 or best[row] > floor[row]:
            length += direction[row] * direction[row]
    for row in range(len(direction)):
        trial[row] = max(floor[row], best[row] + rise / length * direction[row])
