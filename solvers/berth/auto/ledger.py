"""The best plan and the best bound so far, in the port's own costs, passed on to the search."""

import math

from solvers.berth.auto.scaled import Lineup, ScaledPort
from solvers.berth.model import Instance
from solvers.berth.plans import plan_of
from solvers.core.search import Search


class Ledger:
    def __init__(self, instance: Instance, port: ScaledPort, search: Search) -> None:
        self.port, self.search = port, search
        self.lineup: Lineup | None = None
        self.cost = math.inf
        self.bound = -math.inf
        self._instance = instance

    @property
    def cutoff(self) -> float:
        """A plan is worth finding only if it costs no more than this."""
        if self.lineup is None:
            return self.port.ceiling + 1 + 1e-9 * self.port.ceiling
        if self.port.whole_costs and self.cost < 1e9:
            return self.cost - 1 + _noise(self.cost)
        return self.cost - 1e-10 * self.cost

    def offer(self, lineup: Lineup) -> None:
        cost = self.port.cost(lineup)
        if cost >= self.cost:
            return
        self.lineup, self.cost = lineup, cost
        starts = self.port.shift + self.port.tick * lineup.start
        plan = plan_of(self._instance, lineup.berth[self.port.rank].tolist(), starts[self.port.rank].tolist())
        self.search.offer(plan, self._objective(cost))

    def raise_bound(self, value: float) -> None:
        """Take a bound on the plans within the cutoff. One above the cutoff says that there are none."""
        if value > self.cutoff:
            if self.lineup is None:
                self.search.infeasible(
                    "the berths cannot serve every ship within the deadlines and their hours"
                )
                return
            value = self.cost
        elif self.port.whole_costs and math.isfinite(value):
            value = math.ceil(value - _noise(value))
        if value > self.bound:
            self.bound = value
            self.search.bound(self._objective(value))

    def _objective(self, cost: float) -> float:
        return self.port.offset + self.port.scale * cost


def _noise(cost: float) -> float:
    """More than rounding can add to a sum of this size."""
    return 1e-5 + 1e-10 * abs(cost)
