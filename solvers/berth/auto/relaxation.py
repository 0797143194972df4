"""The Lagrangian bound that relaxes "each ship once", on a grid of time that is refined as it converges.

On a coarse grid, starts and handling times are rounded down. Every plan then still fits, so the bound holds.
"""

import math

import numpy as np

from solvers.berth.auto.ledger import Ledger
from solvers.berth.auto.paths import ARC, WINDOW, near_best_arcs, relax
from solvers.berth.auto.scaled import ScaledPort
from solvers.engines.volume import Volume

_FIRST_CELLS_PER_VISIT, _REFINEMENT = 40, 6
_MOST_CELLS = 2**23  # over all groups of berths
_MOST_WORK, _WORK_PER_BATCH = 2e8, 5e6  # starts tried in one step, and between looks at the clock


class Relaxation:
    def __init__(self, ledger: Ledger, prices: np.ndarray) -> None:
        self._ledger, port = ledger, ledger.port
        self.copies = np.array([len(group) for group in port.groups])
        self._span = int((port.latest + port.handling).max())
        self._work = _starts_worth_trying(port, prices) + self._span * len(self.copies)
        self._finest = 1 + int(max(self._span * len(self.copies) / _MOST_CELLS, self._work / _MOST_WORK))
        grid = max(self._finest, int(port.quickest.mean()) // _FIRST_CELLS_PER_VISIT)
        self._lay_out(grid, prices, patience=5)

    @property
    def prices(self) -> np.ndarray:
        return self._volume.best

    @property
    def value(self) -> float:
        return self._volume.value

    @property
    def converged(self) -> bool:
        return self._volume.converged

    def of_group(self, group: int) -> np.ndarray:
        return self.windows[self._edges[group] : self._edges[group + 1]]

    def tighten(self, batches: float, until: float) -> None:
        """Move the multipliers to convergence, for at most `batches` and to the budget's share `until`."""
        search = self._ledger.search
        last = search.iterations + batches
        while not self.converged and search.iterations < last and search.progress() < until:
            if not search.step():
                return
            for _ in range(self._batch):
                self._step()
            self._ledger.raise_bound(self.value - 1e-13 * self.prices.sum())

    def restart(self) -> None:
        """Once converged, take long steps again, on a finer grid if there is one."""
        if self.converged and not self._ledger.search.stopped():
            self._lay_out(max(self._finest, self.grid // _REFINEMENT), self.prices, patience=8)

    def arcs(self, most: int) -> np.ndarray | None:
        """The visits that a plan within the cutoff can hold. None if over `most`, or on a coarse grid."""
        if self.grid > 1:
            return None
        margin = self._ledger.cutoff - self.value + 1e-12 * self.prices.sum()
        arcs, count = np.zeros(most, ARC), 0
        for group in range(len(self.copies)):
            own = self.of_group(group)
            found = near_best_arcs(own, group, self.prices, margin, self._active, self._costs, arcs[count:])
            if found < 0:
                return None
            count += found
        return arcs[:count]

    def _lay_out(self, grid: int, prices: np.ndarray, patience: int) -> None:
        self.grid = grid
        self.windows, self._edges, self._priced = _windows(self._ledger.port, grid)
        self._active = np.zeros(len(prices), WINDOW)
        self._costs = np.zeros((2, self._span // grid + 2))
        self._volume = Volume(prices * self._priced, floor=0.0, patience=patience)
        self._step()
        self._batch = max(1, min(100, int(_WORK_PER_BATCH / (self._work / grid + 10 * len(self.windows)))))

    def _step(self) -> None:
        volume, violation = self._volume, self._priced.astype(float)
        value = relax(
            self.windows, self._edges, self.copies, volume.trial, violation, self._active, self._costs
        )
        best = max(value, volume.value)
        target = self._ledger.cost if math.isfinite(self._ledger.cost) else best + 0.2 * abs(best) + 10
        volume.tell(value, violation, target)


def _starts_worth_trying(port: ScaledPort, prices: np.ndarray) -> float:
    """About how many starts cost less than their ship's price, in all groups of berths."""
    paid = (prices[:, None] - port.base).clip(0) / port.weight.clip(1e-9)[:, None]
    return float(np.minimum(paid, port.latest - port.earliest)[:, port.leaders].sum())


def _windows(port: ScaledPort, grid: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The windows by group and earliest start, each group's edges among them, and which ships have any.

    A ship whose visit may be shorter than a cell is left out.
    """
    leaders, priced = port.leaders, port.quickest >= grid
    ship, group = np.nonzero((port.handling[:, leaders] > 0) & priced[:, None])
    order = np.lexsort((port.earliest[ship, leaders[group]], group))
    ship, group = ship[order], group[order]
    cell = ship, leaders[group]
    windows = np.zeros(len(ship), WINDOW)
    windows["ship"], windows["base"], windows["slope"] = ship, port.base[cell], port.weight[ship] * grid
    windows["intercept"] = port.base[cell] - port.weight[ship] * port.earliest[cell]
    for name in ("handling", "earliest", "latest"):
        windows[name] = getattr(port, name)[cell] // grid
    return windows, np.searchsorted(group, np.arange(len(leaders) + 1)), priced
