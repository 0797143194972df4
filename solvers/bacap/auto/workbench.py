"""Reworks a stretch of a plan by annealing, in batches that take a few milliseconds each."""

from collections.abc import Generator

import numpy as np

from solvers.bacap.auto.annealer import MOST_REMOVED, Walk, anneal, lay_out
from solvers.bacap.quay import Quay, empty_quay
from solvers.bacap.terminal import Terminal, visit_cost
from solvers.engines.annealing import geometric

Work = Generator[None, None, np.ndarray]
"""Pauses after each batch, and returns a plan."""

X = dict(
    k0=2,
    k1=7,
    blur=1.5,
    across=2,
    mode=0.12,
    pos=0.18,
    old=0.22,
    start=0.15,
    sort=0.3,
    sb=1,
    keep=0.25,
    reach=0.4,
    edge=0.04,
)
Y = dict(cold=0.06)
_FEWEST_TEMPERATURES = 8


class Workbench:
    """A plan is a column for each ship, and none is changed in place."""

    def __init__(self, terminal: Terminal, cheapest: np.ndarray, random: np.ndarray) -> None:
        self.terminal = terminal
        self.floors = cheapest["cost"].copy()
        self._random = random
        self._empty = empty_quay(terminal)
        self._scale = _cost_of_a_clash(terminal, cheapest)
        # A move's work grows with the masks that it reads and the queue that it may have to pass.
        effort = (
            len(self._empty.window) * np.mean(cheapest["end"] - cheapest["start"]) / 16 + len(cheapest) / 500
        )
        self._batch = int(np.clip(1000 / effort, 2, 500))

    def mend(self, plan: np.ndarray, loose: np.ndarray) -> np.ndarray | None:
        """The plan with its `loose` ships, whose visits may clash with any other, moved to where they fit."""
        visits = plan.copy()
        return visits if self._load(visits, loose[np.argsort(plan["start"][loose], kind="stable")]) else None

    def anneal(self, plan: np.ndarray, free: np.ndarray, moves: int, heat: float) -> Work:
        """The best plan on the way from `heat`, a share of the cost of a typical clash, down to cold."""
        room = (np.empty(MOST_REMOVED, np.int64), np.empty(MOST_REMOVED), plan.copy())
        walk = Walk(
            plan.copy(), plan.copy(), self.floors, *room, self._random, np.array(list(X.values()), float)
        )
        quay = self._load(walk.visits, free[:0])
        assert quay is not None
        batches = max(_FEWEST_TEMPERATURES, moves // self._batch)
        for batch in range(batches):
            temperature = self._scale * geometric(heat, min(heat, Y["cold"]), batch / (batches - 1))
            anneal(self.terminal, quay, walk, free, moves // batches + 1, temperature)
            if batch == 0:
                walk.best[:] = walk.visits if X.get("forget", Y.get("forget", 1)) else walk.best
            yield
        return walk.best

    def _load(self, visits: np.ndarray, loose: np.ndarray) -> Quay | None:
        quay = self._empty._replace(periods=self._empty.periods.copy())
        held = np.delete(np.arange(len(visits)), loose)
        return quay if lay_out(self.terminal, quay, visits, held, loose) else None


def _cost_of_a_clash(terminal: Terminal, cheapest: np.ndarray) -> float:
    """What a ship pays, on average, to wait for as long as it stays and to shift a little."""
    rises = [
        visit_cost(ship, cranes, position, end, 2 * end - start)
        - cost
        + ship["position_cost"] * ship["length"] / 4
        for ship, (_, position, _, start, end, cranes, cost) in zip(
            terminal.ships, cheapest.tolist(), strict=True
        )
    ]
    return float(np.mean(np.abs(rises)) or 0.1 * cheapest["cost"].mean() or 1.0)
