"""Simulated annealing that lowers a plan's instability, and spends as few shifts on it as it can.

A shift is easier to make than to take back. So its *penalty* starts above the cost of an empty bay and falls
to its true weight, and the search first mends all that it can by rearranging alone.
"""

from collections.abc import Iterator

from solvers.core.search import Search
from solvers.engines.annealing import geometric
from solvers.engines.randomness import new_state
from solvers.stowage.arrays import Ship, Stowage
from solvers.stowage.methods.auto.evaluator import new_evaluator, stowage_of
from solvers.stowage.methods.auto.moves import try_moves
from solvers.stowage.model import Weights

# The share of the budget over which the penalty falls, which leaves the rest for the true objective.
_PENALTY_FALL_SHARE = 0.5
# In temperatures. A shift that gains nothing is then accepted about once in 3,000 tries.
_LEAST_SHIFT_PENALTY = 8.0
# Keeps the ratio of the weights finite where that of instability is tiny.
_MOST_SHIFT_WEIGHT = 1e15


def reduce_instability(
    ship: Ship, start: Stowage, weights: Weights, hot: float, cold: float, search: Search
) -> Iterator[Stowage]:
    """One cooling over the budget, in units of instability. Yields the plan as it stands after each step."""
    evaluator, random = new_evaluator(ship, start), new_state(search)
    weight = min(weights.shifts / weights.instability, _MOST_SHIFT_WEIGHT)
    first_penalty = (ship.tiers**2 + ship.stacks**2) / 2
    while search.step():
        temperature = geometric(hot, cold, search.progress())
        shift_penalty = max(weight, _LEAST_SHIFT_PENALTY * temperature)
        fallen = min(1.0, search.progress() / _PENALTY_FALL_SHARE)
        shift_penalty = geometric(max(shift_penalty, first_penalty), shift_penalty, fallen)
        try_moves(evaluator, shift_penalty, temperature, random)
        yield stowage_of(evaluator)
