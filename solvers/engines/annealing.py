"""Simulated annealing's two general parts: how the temperature falls, and which moves are taken.

The moves stay with the problem. Its kernel makes a batch of them at one temperature:

    cooling = Cooling(hot=30.0, cold=0.3, reheats=2)
    while search.step():
        make_moves(plan, cooling.at(search.progress()), state)
"""

import math
from dataclasses import dataclass

import numpy as np

from solvers.engines.kernel import kernel
from solvers.engines.randomness import uniform

# A move this many temperatures uphill is taken less than once in 10⁸ times, and is not worth a draw.
_HOPELESS = 20.0


@dataclass(frozen=True)
class Cooling:
    """Geometric cooling from `hot` to `cold`, in `reheats` + 1 equal cycles over a run's budget.

    Each cycle after the first starts from `reheat` times `hot`.
    """

    hot: float
    cold: float
    reheats: int = 0
    reheat: float = 1.0

    def cycle(self, progress: float) -> int:
        """Which cycle, from 0, is under way when this share of the budget is spent."""
        return min(self.reheats, int(progress * (self.reheats + 1)))

    def at(self, progress: float) -> float:
        cycle = self.cycle(progress)
        first = self.hot if cycle == 0 else max(self.cold, self.hot * self.reheat)
        return geometric(first, self.cold, progress * (self.reheats + 1) - cycle)


def geometric(hot: float, cold: float, progress: float) -> float:
    """The temperature that is `hot` at progress 0 and `cold` at 1, and falls by a constant ratio between."""
    return hot * (cold / hot) ** progress if hot > 0 else 0.0


@kernel
def accepts(state: np.ndarray, change: float, temperature: float) -> bool:
    """Metropolis's rule: take a move that adds `change` to the cost with probability exp(−change / T)."""
    if change <= 0:
        return True
    return change < _HOPELESS * temperature and uniform(state) < math.exp(-change / temperature)


@kernel
def tolerance(state: np.ndarray, temperature: float) -> float:
    """The same rule drawn beforehand: take a move that adds no more than this, so costing can stop early."""
    return -temperature * math.log(1.0 - uniform(state))
