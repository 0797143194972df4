"""The Lagrangian bound that relaxes "each ship once", on a grid of time that is refined as it converges.

On a coarse grid, starts and handling times are rounded down. Every plan then still fits, so the bound holds.
"""

import math

import numpy as np

from solvers.berth.auto.ledger import Ledger
from solvers.berth.auto.paths import ARC, WINDOW, near_best_arcs, relax
from solvers.berth.auto.scaled import Lineup, ScaledPort
from solvers.engines.volume import Volume

_FIRST_CELLS_PER_VISIT, _REFINEMENT = 40, 6
_CORE_BERTHS, _CORE_FROM_WINDOWS = 6, 15_000
_FEW_WINDOWS = 1_000
_MOST_CELLS = 2**23  # over all groups of berths
_MOST_WORK, _WORK_PER_BATCH = 8e7, 5e6  # starts tried in one step, and between looks at the clock


class Relaxation:
    def __init__(self, ledger: Ledger, prices: np.ndarray) -> None:
        self._ledger, port = ledger, ledger.port
        self.copies = np.array([len(group) for group in port.groups])
        self._span = int((port.latest + port.handling).max())
        self._work = _starts_worth_trying(port, prices) + self._span * len(self.copies)
        self._finest = 1 + int(max(self._span * len(self.copies) / _MOST_CELLS, self._work / _MOST_WORK))
        grid = max(self._finest, int(port.quickest.mean()) // _FIRST_CELLS_PER_VISIT)
        self.steps = 0
        self.value = -math.inf  # the bound at `prices`
        self._lay_out(grid, prices, first=True)

    @property
    def prices(self) -> np.ndarray:
        return self._volume.best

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
                break
            for _ in range(self._batch):
                self._step()
            if self._core is None:
                self._publish(self._volume.value)
            elif self.converged:
                self.restart()
        if self._core is not None or not (self._volume.steps or search.stopped()):
            self._publish(self._relax(self.prices, self.windows, self._edges)[0])

    def restart(self) -> None:
        """Once converged, take long steps again, on a finer grid if there is one."""
        if self.converged and not self._ledger.search.stopped():
            self._lay_out(max(self._finest, self.grid // _REFINEMENT), self.prices, first=False)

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

    def _lay_out(self, grid: int, prices: np.ndarray, first: bool) -> None:
        """A large port's first steps see only a core of its windows: quicker, but they prove no bound."""
        port = self._ledger.port
        self.grid, self._priced = grid, port.quickest >= grid  # a visit shorter than a cell is left out
        usable = (port.handling > 0) & self._priced[:, None]
        self.windows, self._edges = _windows(port, grid, usable)
        self._core, share = None, 1.0
        if first and self._ledger.lineup is not None and len(self.windows) > _CORE_FROM_WINDOWS:
            self._core = _windows(port, grid, usable & _core(port, self._ledger.lineup))
            share = len(self._core[0]) / len(self.windows)
        self._active = np.zeros(len(prices), WINDOW)
        self._costs = np.zeros((2, self._span // grid + 2))
        # Where steps are cheap, patience pays: the beam's proofs hang on the last fraction of the bound.
        count = len(self.windows)
        precise = count < _FEW_WINDOWS or (not first and count < _CORE_FROM_WINDOWS)
        self._volume = Volume(
            prices * self._priced, floor=0.0, patience=20 if precise else 5, precise=precise
        )
        work = 1 + share * (self._work / grid + 10 * len(self.windows))
        self._batch = max(1, min(100, int(_WORK_PER_BATCH / work)))

    def _step(self) -> None:
        value, violation = self._relax(self._volume.trial, *(self._core or (self.windows, self._edges)))
        self.steps += 1
        best = max(value, self._volume.value)
        target = self._ledger.cost if math.isfinite(self._ledger.cost) else best + 0.2 * abs(best) + 10
        self._volume.tell(value, violation, target)

    def _relax(self, prices: np.ndarray, windows: np.ndarray, edges: np.ndarray) -> tuple[float, np.ndarray]:
        violation = self._priced.astype(float)
        return relax(windows, edges, self.copies, prices, violation, self._active, self._costs), violation

    def _publish(self, value: float) -> None:
        self.value = value
        self._ledger.raise_bound(value - 1e-13 * self.prices.sum())


def _core(port: ScaledPort, lineup: Lineup) -> np.ndarray:
    """By ship and berth: whether it is among the ship's quickest, or like its berth in the plan."""
    core = port.among_quickest(_CORE_BERTHS)
    for berths in port.groups:
        core[np.isin(lineup.berth, berths), berths[0]] = True
    return core


def _starts_worth_trying(port: ScaledPort, prices: np.ndarray) -> float:
    """About how many starts cost less than their ship's price, in all groups of berths."""
    paid = (prices[:, None] - port.base).clip(0) / port.weight.clip(1e-9)[:, None]
    return float(np.minimum(paid, port.latest - port.earliest)[:, port.leaders].sum())


def _windows(port: ScaledPort, grid: int, usable: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The windows by group and earliest start, and each group's edges among them."""
    leaders = port.leaders
    ship, group = np.nonzero(usable[:, leaders])
    order = np.lexsort((port.earliest[ship, leaders[group]], group))
    ship, group = ship[order], group[order]
    cell = ship, leaders[group]
    windows = np.zeros(len(ship), WINDOW)
    windows["ship"], windows["base"], windows["slope"] = ship, port.base[cell], port.weight[ship] * grid
    windows["intercept"] = port.base[cell] - port.weight[ship] * port.earliest[cell]
    for name in ("handling", "earliest", "latest"):
        windows[name] = getattr(port, name)[cell] // grid
    return windows, np.searchsorted(group, np.arange(len(leaders) + 1))
