"""The relaxed objective of Mauri et al. (2008): a ship may end late, for a fine."""

from typing import Annotated, NamedTuple

import numpy as np
from pydantic import Field

from solvers.berth.arrays import Port, port_of
from solvers.berth.model import Instance
from solvers.berth.plans import plan_of
from solvers.core.method import MethodParams
from solvers.core.schema import Real
from solvers.core.search import Search
from solvers.engines.kernel import kernel

_LEAST_STRICTNESS, _STEP = 0.03, 1.2

Penalty = Annotated[Real, Field(ge=1e-6, le=1e9)]


class Penalised(MethodParams):
    penalties: tuple[Penalty, Penalty, Penalty] = Field(
        (1.0, 10.0, 10.0),
        description="weights of the cost, of time past a deadline, and of time past a berth's closing",
    )


class Best(NamedTuple):
    """The best plan on time that a kernel has met."""

    cost: np.ndarray  # of one number
    berths: np.ndarray
    starts: np.ndarray


class Pricing:
    """What a run's kernels share. `fines` are for a unit of time past a deadline and past a closing."""

    def __init__(self, instance: Instance, params: Penalised, search: Search) -> None:
        self._instance, self._search = instance, search
        self.port = port_of(instance)
        self.best = Best(np.full(1, np.inf), *np.zeros((2, instance.size), np.int64))
        # The papers' ships all weigh 1, so their penalties are taken relative to the heaviest ship.
        cost, *lateness = params.penalties
        self._base = np.array(lateness) / cost * (self.port.weight.max() or 1.0)
        self._strictness = 1.0
        # At this, a unit of lateness outweighs making every ship wait for the longest.
        self._most_strictness = max(1.0, instance.size * self.port.handling.max() * cost / min(lateness))
        self.fines = self._base.copy()

    @property
    def typical_cost(self) -> float:
        """What it costs an average ship to wait while another is handled."""
        handling = self.port.handling
        return float((self.port.weight.mean() or 1.0) * handling[handling > 0].mean())

    def adapt_fines(self, late: bool) -> None:
        """Raise the fines while a search's plans are late, and otherwise return to the given penalties."""
        relaxed = max(self._strictness / _STEP, min(self._strictness, 1.0))
        self._set_strictness(self._strictness * _STEP if late else relaxed)

    def swing_fines(self, late: bool) -> None:
        """Keep a walk near the edge of lateness. One that the highest fines leave stuck is set free again."""
        stuck = late and self._strictness >= self._most_strictness
        self._set_strictness(0.0 if stuck else self._strictness * (_STEP if late else 1 / _STEP))

    def tighten_while_planless(self) -> None:
        if self.best.cost[0] == np.inf:
            self._set_strictness(10 * self._strictness)

    def _set_strictness(self, strictness: float) -> None:
        self._strictness = min(max(_LEAST_STRICTNESS, strictness), self._most_strictness)
        self.fines[:] = self._base * self._strictness

    def offer(self) -> None:
        cost, berths, starts = self.best
        if self._search.improves(cost[0]):
            self._search.offer(plan_of(self._instance, berths.tolist(), starts.tolist()), cost[0])


@kernel(inline=True)
def serve(port: Port, fines: np.ndarray, ship: int, berth: int, free: int) -> tuple[int, float]:
    """When the ship leaves a berth that is free from `free`, and what it costs, with its fine."""
    arrival, handling = port.arrival[ship], port.handling[ship, berth]
    start = max(free, arrival)
    end = start + handling
    cost = port.weight[ship] * (start - arrival + port.service * handling)
    return end, cost + fines[0] * max(0, end - port.deadline[ship])


@kernel(inline=True)
def closing_fine(port: Port, fines: np.ndarray, berth: int, end: int) -> float:
    return fines[1] * max(0, end - port.closes[berth])


@kernel(inline=True)
def is_late(port: Port, ship: int, berth: int, end: int) -> bool:
    return end > min(port.deadline[ship], port.closes[berth])


@kernel(from_python=False)
def keep(best: Best, cost: float, berths: np.ndarray, starts: np.ndarray) -> None:
    best.cost[0] = cost
    for ship in range(len(berths)):
        best.berths[ship], best.starts[ship] = berths[ship], starts[ship]
