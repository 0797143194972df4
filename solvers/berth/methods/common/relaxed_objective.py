"""The relaxed objective of Mauri et al. (2008): a ship may end late, at a penalty."""

from typing import Annotated, NamedTuple

import numpy as np
from pydantic import Field

from solvers.berth.arrays import Port, port_of
from solvers.berth.methods.common.plans import plan_of
from solvers.berth.model import Instance
from solvers.core.departures import Added, Departure
from solvers.core.method import MethodParams
from solvers.core.schema import Real
from solvers.core.search import Search
from solvers.engines.kernel import kernel

# The penalty factor multiplies the given penalties. It has a floor, so that it can soon rise again.
_LEAST_FACTOR = 0.03
# What one adjustment multiplies or divides the factor by: small, since a search adjusts it very often.
_FACTOR_STEP = 1.2

Penalty = Annotated[Real, Field(ge=1e-6, le=1e9)]


class Penalised(MethodParams):
    penalties: tuple[Penalty, Penalty, Penalty] = Field(
        (1.0, 10.0, 10.0),
        description="weights of the cost, of time past a deadline, and of time past a berth's closing",
    )


class FixedPenalties(Penalised):
    """For the methods whose papers hold the penalties fixed."""

    adapt_penalties: Annotated[bool, Departure(True), Added(lambda params: params.adapt_penalties)] = Field(
        False, description="raise the penalties while plans are late, which tight deadlines need"
    )


class Incumbent(NamedTuple):
    """The best plan on time that a kernel has met."""

    cost: np.ndarray  # of one number
    berths: np.ndarray
    starts: np.ndarray


class RelaxedObjective:
    """A run's adaptive penalties, with the port that they apply to and the incumbent found under them.

    `penalties` holds the cost of a unit of time past a deadline, and of one past a berth's closing.
    """

    def __init__(self, instance: Instance, params: Penalised, search: Search) -> None:
        self._instance, self._search = instance, search
        self.port = port_of(instance)
        self.incumbent = Incumbent(np.full(1, np.inf), *np.zeros((2, instance.size), np.int64))
        # The papers' ships all weigh 1, so their penalties are taken relative to the heaviest ship.
        cost, *lateness = params.penalties
        self._base = np.array(lateness) / cost * (self.port.weight.max() or 1.0)
        self._factor = 1.0
        self._adapts = not isinstance(params, FixedPenalties) or params.adapt_penalties
        # At this, a unit of lateness outweighs making every ship wait for the longest.
        self._most_factor = max(1.0, instance.size * self.port.handling.max() * cost / min(lateness))
        self.penalties = self._base.copy()

    @property
    def typical_cost(self) -> float:
        """What it costs an average ship to wait while another is handled."""
        handling = self.port.handling
        return float((self.port.weight.mean() or 1.0) * handling[handling > 0].mean())

    def adapt_penalties(self, late: bool) -> None:
        """Raise the penalties while a search's plans are late, and otherwise return to the given ones."""
        relaxed = max(self._factor / _FACTOR_STEP, min(self._factor, 1.0))
        self._set_factor(self._factor * _FACTOR_STEP if late else relaxed)

    def oscillate_penalties(self, late: bool) -> None:
        """Strategic oscillation about the edge of lateness. If the highest penalties fail, start low."""
        stuck = late and self._factor >= self._most_factor
        self._set_factor(0.0 if stuck else self._factor * (_FACTOR_STEP if late else 1 / _FACTOR_STEP))

    def raise_penalties_until_feasible(self) -> None:
        if self.incumbent.cost[0] == np.inf:
            self._set_factor(10 * self._factor)

    def _set_factor(self, factor: float) -> None:
        if self._adapts:
            self._factor = min(max(_LEAST_FACTOR, factor), self._most_factor)
            self.penalties[:] = self._base * self._factor

    def offer(self) -> None:
        cost, berths, starts = self.incumbent
        if self._search.improves(cost[0]):
            self._search.offer(plan_of(self._instance, berths.tolist(), starts.tolist()), cost[0])


@kernel(inline=True)
def serve(port: Port, penalties: np.ndarray, ship: int, berth: int, free: int) -> tuple[int, float]:
    """When the ship leaves a berth that is free from `free`, and what it costs, with its penalty."""
    arrival, handling = port.arrival[ship], port.handling[ship, berth]
    start = max(free, arrival)
    end = start + handling
    cost = port.weight[ship] * (start - arrival + port.service * handling)
    return end, cost + penalties[0] * max(0, end - port.deadline[ship])


@kernel(inline=True)
def closing_penalty(port: Port, penalties: np.ndarray, berth: int, end: int) -> float:
    return penalties[1] * max(0, end - port.closes[berth])


@kernel(inline=True)
def is_late(port: Port, ship: int, berth: int, end: int) -> bool:
    return end > min(port.deadline[ship], port.closes[berth])


@kernel(from_python=False)
def set_incumbent(incumbent: Incumbent, cost: float, berths: np.ndarray, starts: np.ndarray) -> None:
    incumbent.cost[0] = cost
    for ship in range(len(berths)):
        incumbent.berths[ship], incumbent.starts[ship] = berths[ship], starts[ship]
