"""Reworks a stretch of a plan by annealing, in batches that take a few milliseconds each."""

from collections.abc import Generator

import numpy as np

from solvers.bacap.auto.annealer import MOST_REMOVED, Walk, anneal, lay_out
from solvers.bacap.quay import Quay, empty_quay
from solvers.bacap.terminal import Terminal, visit_cost
from solvers.engines.annealing import geometric

Work = Generator[None, None, np.ndarray]
"""Pauses after each batch, and returns a plan."""

_COLD = 0.04
_FEWEST_TEMPERATURES = 4


class Workbench:
    """A plan is a column for each ship, and none is changed in place."""

    def __init__(self, terminal: Terminal, cheapest: np.ndarray, random: np.ndarray) -> None:
        self.terminal = terminal
        self.floors = cheapest["cost"].copy()
        self._random = random
        self._empty = empty_quay(terminal)
        self._clash = _cost_of_a_clash(terminal, cheapest)
        # A move's work grows with the masks that it reads, and with the queue that it may have to pass.
        masks = len(self._empty.window) * np.mean(cheapest["end"] - cheapest["start"])
        self._batch = int(np.clip(1000 / (masks / 16 + len(cheapest) / 500), 2, 500))

    def mend(self, plan: np.ndarray, loose: np.ndarray) -> np.ndarray | None:
        """The plan with its `loose` ships, whose visits may clash with any other, moved to where they fit."""
        visits, by_start = plan.copy(), loose[np.argsort(plan["start"][loose], kind="stable")]
        held = np.delete(np.arange(len(plan)), loose)
        return visits if lay_out(self.terminal, self._new_quay(), visits, held, by_start) else None

    def anneal(self, plan: np.ndarray, free: np.ndarray, moves: int, heat: float) -> Work:
        """The best plan on the way from `heat`, a share of the cost of a typical clash, down to cold."""
        room = plan.copy(), np.empty(MOST_REMOVED, np.int64), np.empty(MOST_REMOVED)
        walk, quay = Walk(plan.copy(), plan.copy(), self.floors, self._random, *room), self._new_quay()
        lay_out(self.terminal, quay, walk.visits, np.arange(len(plan)), free[:0])
        batches = max(_FEWEST_TEMPERATURES, moves // self._batch)
        for batch in range(batches):
            temperature = self._clash * geometric(heat, min(heat, _COLD), batch / (batches - 1))
            anneal(self.terminal, quay, walk, free, moves // batches + 1, temperature)
            yield
        return walk.best

    def _new_quay(self) -> Quay:
        return self._empty._replace(periods=self._empty.periods.copy())


def _cost_of_a_clash(terminal: Terminal, cheapest: np.ndarray) -> float:
    """What a ship pays, on average, to wait as long as it stays and to shift a quarter of its length."""
    ships = terminal.ships
    after_a_wait = [
        visit_cost(ship, cranes, position, end, 2 * end - start)
        for ship, (_, position, _, start, end, cranes, _) in zip(ships, cheapest.tolist(), strict=True)
    ]
    rises = np.abs(after_a_wait - cheapest["cost"]) + ships["position_cost"] * ships["length"] / 4
    return float(rises.mean() or 0.1 * cheapest["cost"].mean() or 1.0)
