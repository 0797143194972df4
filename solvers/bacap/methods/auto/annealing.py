"""Simulated annealing on some ships of a plan, while the others stay where they are.

Costs differ by orders of magnitude between instances. So a temperature is given as a share of the cost of a
*typical conflict*, what a ship pays to give way to another, and it falls geometrically over a run.

Compiled code has no clock. A run is therefore a generator, which pauses after each *batch* of moves, a few
milliseconds of work at one temperature.
"""

from collections.abc import Generator

import numpy as np

from solvers.bacap.arrays import Terminal, visit_cost
from solvers.bacap.methods.auto.ruin_recreate import MOST_REMOVED, AnnealingState, anneal, moor_all
from solvers.bacap.methods.common.quay import Quay, empty_quay
from solvers.engines.annealing import geometric

PlanInBatches = Generator[None, None, np.ndarray]
"""Pauses after each batch, and returns a plan."""

# As a share of a typical conflict: so low that a run ends in little more than a descent.
_FINAL_TEMPERATURE = 0.04
# Even a run too short for this many full batches cools in steps.
_FEWEST_TEMPERATURES = 4


class Annealer:
    """A plan is a column for each ship, and none is changed in place."""

    def __init__(self, terminal: Terminal, cheapest: np.ndarray, random: np.ndarray) -> None:
        self.terminal = terminal
        self.cheapest_costs = cheapest["cost"].copy()
        self._random = random
        self._empty = empty_quay(terminal)
        self._conflict_cost = _typical_conflict_cost(terminal, cheapest)
        # A move's work grows with the masks that it reads, and with the queue that it may have to pass.
        masks = len(self._empty.occupied) * np.mean(cheapest["end"] - cheapest["start"])
        self._batch = int(np.clip(1000 / (masks / 16 + len(cheapest) / 500), 2, 500))

    def repair(self, plan: np.ndarray, free: np.ndarray) -> np.ndarray | None:
        """The plan with its `free` ships, which may conflict with any other, moved to where they fit."""
        visits, by_start = plan.copy(), free[np.argsort(plan["start"][free], kind="stable")]
        fixed = np.delete(np.arange(len(plan)), free)
        return visits if moor_all(self.terminal, self._new_quay(), visits, fixed, by_start) else None

    def anneal(self, plan: np.ndarray, free: np.ndarray, moves: int, temperature: float) -> PlanInBatches:
        """The best plan met while cooling from `temperature`, a share of the cost of a typical conflict."""
        scratch = plan.copy(), np.empty(MOST_REMOVED, np.int64), np.empty(MOST_REMOVED)
        state = AnnealingState(plan.copy(), plan.copy(), self.cheapest_costs, self._random, *scratch)
        quay = self._new_quay()
        moor_all(self.terminal, quay, state.visits, np.arange(len(plan)), free[:0])
        batches = max(_FEWEST_TEMPERATURES, moves // self._batch)
        for batch in range(batches):
            scaled = self._conflict_cost * geometric(
                temperature, min(temperature, _FINAL_TEMPERATURE), batch / (batches - 1)
            )
            anneal(self.terminal, quay, state, free, moves // batches + 1, scaled)
            yield
        return state.best

    def _new_quay(self) -> Quay:
        return self._empty._replace(periods=self._empty.periods.copy())


def _typical_conflict_cost(terminal: Terminal, cheapest: np.ndarray) -> float:
    """What a ship pays, on average, to wait as long as it stays and to shift a quarter of its length."""
    ships = terminal.ships
    after_a_wait = [
        visit_cost(ship, cranes, position, end, 2 * end - start)
        for ship, (_, position, _, start, end, cranes, _) in zip(ships, cheapest.tolist(), strict=True)
    ]
    rises = np.abs(after_a_wait - cheapest["cost"]) + ships["position_cost"] * ships["length"] / 4
    return float(rises.mean() or 0.1 * cheapest["cost"].mean() or 1.0)
