"""The Lagrangian bound that relaxes "each ship once", on a grid of time that is refined as it converges.

With a multiplier for each ship, the berths become independent shortest paths (`shortest_paths.py`). A plan is
one choice of paths, and it earns each multiplier once. So for any multipliers, their sum plus the shortest
paths is a lower bound. The volume algorithm (Barahona and Anbil 2000) moves them to raise it.

On a coarse grid, starts and handling times are rounded down. Every plan then still fits and costs no more,
so the bound holds.
"""

import math

import numpy as np

from solvers.berth.methods.auto.fixing import ARC, arcs_within_margin
from solvers.berth.methods.auto.incumbent import Incumbent
from solvers.berth.methods.auto.preconditioner import Preconditioner
from solvers.berth.methods.auto.queues import options_of
from solvers.berth.methods.auto.scaled import ScaledPort
from solvers.berth.methods.auto.shortest_paths import WINDOW, GridCalendar, relax
from solvers.berth.methods.common.schedule import Schedule
from solvers.engines.volume import Volume

# Cells in an average visit on the first grid, so that rounding takes only a few percent off its handling.
_FIRST_CELLS_PER_VISIT = 40
# Each grid is this much finer than the last. Each must converge anew, so there are few.
_REFINEMENT = 6
# The core holds each ship's quickest berths, this many, since the shortest paths seldom use the others.
_CORE_BERTHS = 14
# Up to this many windows a step over all of them is cheap, and needs no core.
_CORE_FROM_WINDOWS = 15_000
# Below this many, steps are so cheap that even the first grid is solved precisely.
_FEW_WINDOWS = 1_000
# Over all groups of berths. It holds a table of the cost to go to 64 MB.
_MOST_CELLS = 2**23
# Starts tried in one step, which the clock cannot interrupt. The grid is made no finer than this allows.
_MOST_WORK = 8e7
# Starts tried between looks at the clock: a few milliseconds' work, which is one iteration.
_WORK_PER_BATCH = 5e6
# The first step, as a share of the way to the incumbent's cost.
_FIRST_STEP = 0.1
# And from multipliers that are nearly right, which a long step would spoil.
_WARM_STEP = 0.02


class Relaxation:
    def __init__(
        self,
        incumbent: Incumbent,
        multipliers: np.ndarray,
        starts: np.ndarray,
        held: np.ndarray | None = None,
        aim: float | None = None,
    ) -> None:
        """`starts` tell in about which order a good plan serves the ships.

        The multipliers of the `held` ships stay as they are. With an `aim` the multipliers are nearly
        right already, and the steps try to gain that much.
        """
        self._starts, self._aim = starts, aim
        self._moving = np.ones(len(starts), bool) if held is None else ~held
        self._incumbent, port = incumbent, incumbent.port
        self.copies = np.array([len(group) for group in port.groups])
        self._span = int((port.latest + port.handling).max())
        self._work = _starts_worth_trying(port, multipliers) + self._span * len(self.copies)
        self._finest = 1 + int(max(self._span * len(self.copies) / _MOST_CELLS, self._work / _MOST_WORK))
        grid = max(self._finest, int(port.quickest.mean()) // _FIRST_CELLS_PER_VISIT)
        self.steps = 0
        self.value = -math.inf  # the bound at `multipliers`
        self._set_grid(grid, multipliers, first=True)

    @property
    def multipliers(self) -> np.ndarray:
        return self._preconditioner.multipliers(self._volume.best)

    @property
    def converged(self) -> bool:
        return self._volume.converged

    def of_group(self, group: int) -> np.ndarray:
        return self.windows[self._edges[group] : self._edges[group + 1]]

    def tighten(self, batches: float, until: float) -> None:
        """Move the multipliers to convergence, for at most `batches` and to the budget's share `until`."""
        search = self._incumbent.search
        last = search.iterations + batches
        while not self.converged and search.iterations < last and search.progress() < until:
            if not search.step():
                break
            for _ in range(self._batch):
                self._step()
            if self._core is None:
                self._report_bound(self._volume.value)
            elif self.converged:
                self.restart()
        if self._core is not None or not (self._volume.steps or search.stopped()):
            self._report_bound(self._relax(self.multipliers, self.windows, self._edges)[0])

    def take_steps(self, count: int) -> None:
        """Move the multipliers a few times, and report no bound."""
        for step in range(count):
            if step % self._batch == 0 and not self._incumbent.search.step():
                break
            self._step()

    def restart(self) -> None:
        """Once converged, take long steps again, on a finer grid if there is one."""
        if self.converged and not self._incumbent.search.stopped():
            self._set_grid(max(self._finest, self.grid // _REFINEMENT), self.multipliers, first=False)

    def arcs(self, most: int) -> np.ndarray | None:
        """The visits that a plan within the cutoff can hold. None if over `most`, or on a coarse grid."""
        if self.grid > 1:
            return None
        multipliers = self.multipliers
        margin = self._incumbent.cutoff - self.value + 1e-12 * multipliers.sum()
        arcs, count = np.zeros(most, ARC), 0
        for group in range(len(self.copies)):
            own = self.of_group(group)
            found = arcs_within_margin(
                self.calendar, own, group, multipliers, margin, self._active, self._costs, arcs[count:]
            )
            if found < 0:
                return None
            count += found
        if self.calendar is not None:  # the arcs from several times may be one visit
            return arcs[np.unique(arcs[:count][["ship", "group", "start"]], return_index=True)[1]]
        return arcs[:count]

    def _set_grid(self, grid: int, multipliers: np.ndarray, first: bool) -> None:
        """A large port's first steps see only a core of its windows: quicker, but they prove no bound."""
        port = self._incumbent.port
        # A ship quicker than a cell is left out, which is valid since no visit has a negative cost.
        self.grid, self._included = grid, port.quickest >= grid
        self.calendar = port.calendar and GridCalendar(
            port.calendar, options_of(port), port.weight, port.representatives, grid
        )
        usable = (port.handling > 0) & self._included[:, None]
        self.windows, self._edges = _windows(port, grid, usable)
        self._core, share = None, 1.0
        if first and self._incumbent.schedule is not None and len(self.windows) > _CORE_FROM_WINDOWS:
            self._core = _windows(port, grid, usable & _core(port, self._incumbent.schedule))
            share = len(self._core[0]) / len(self.windows)
        self._active = np.zeros(len(multipliers), WINDOW)
        self._costs = np.zeros((2, self._span // grid + 2))
        # Where steps are cheap, patience pays: the beam's proofs hang on the last fraction of the bound.
        count = len(self.windows)
        precise = not self._aim and (count < _FEW_WINDOWS or (not first and count < _CORE_FROM_WINDOWS))
        starts = self._starts if self._incumbent.schedule is None else self._incumbent.schedule.starts
        self._preconditioner = Preconditioner(
            multipliers * self._included,
            port.quickest * self._included * self._moving,
            starts + port.quickest / 2,
        )
        self._volume = Volume(
            np.zeros(self._preconditioner.size),
            step_size=_WARM_STEP if self._aim else _FIRST_STEP,
            patience=20 if precise else 5,
            precise=precise,
        )
        work = 1 + share * (self._work / grid + 10 * len(self.windows))
        self._batch = max(1, min(100, int(_WORK_PER_BATCH / work)))

    def _step(self) -> None:
        trial = self._preconditioner.multipliers(self._volume.trial)
        value, subgradient = self._relax(trial, *(self._core or (self.windows, self._edges)))
        self.steps += 1
        best = max(value, self._volume.value)
        target = self._incumbent.cost if math.isfinite(self._incumbent.cost) else best + 0.2 * abs(best) + 10
        if self._aim:
            target = best + self._aim
        self._volume.tell(value, self._preconditioner.subgradient(subgradient * self._moving), target)

    def _relax(
        self, multipliers: np.ndarray, windows: np.ndarray, edges: np.ndarray
    ) -> tuple[float, np.ndarray]:
        subgradient = self._included.astype(float)
        return relax(
            self.calendar, windows, edges, self.copies, multipliers, subgradient, self._active, self._costs
        ), subgradient

    def _report_bound(self, value: float) -> None:
        self.value = value
        self._incumbent.raise_bound(value - 1e-13 * self.multipliers.sum())  # less rounding


def _core(port: ScaledPort, schedule: Schedule) -> np.ndarray:
    """By ship and berth: whether it is among the ship's quickest, or like its berth in the plan."""
    core = port.among_quickest(_CORE_BERTHS)
    for berths in port.groups:
        core[np.isin(schedule.berths, berths), berths[0]] = True
    return core


def _starts_worth_trying(port: ScaledPort, multipliers: np.ndarray) -> float:
    """About how many starts cost less than their ship's multiplier, in all groups of berths."""
    longest_wait = (multipliers[:, None] - port.base).clip(0) / port.weight.clip(1e-9)[:, None]
    return float(np.minimum(longest_wait, port.latest - port.earliest)[:, port.representatives].sum())


def _windows(port: ScaledPort, grid: int, usable: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The windows by group and earliest start, and each group's edges among them."""
    representatives = port.representatives
    ship, group = np.nonzero(usable[:, representatives])
    order = np.lexsort((port.earliest[ship, representatives[group]], group))
    ship, group = ship[order], group[order]
    cell = ship, representatives[group]
    windows = np.zeros(len(ship), WINDOW)
    windows["ship"], windows["base"], windows["slope"] = ship, port.base[cell], port.weight[ship] * grid
    windows["intercept"] = port.base[cell] - port.weight[ship] * port.earliest[cell]
    for name in ("handling", "earliest", "latest"):
        windows[name] = getattr(port, name)[cell] // grid
    return windows, np.searchsorted(group, np.arange(len(representatives) + 1))
