"""The incumbent, which is the best plan so far, and the lower bound that stands against it.

Every stage offers its plans and bounds here in the scaled port's costs, and they are passed on to the search
in the instance's. The stages prune against the *cutoff*, the most that a better plan can cost. A bound above
the cutoff thus proves the incumbent optimal or, where there is none, the instance infeasible.
"""

import math

import numpy as np

from solvers.berth.methods.auto.scaled import ScaledPort
from solvers.berth.methods.common.plans import placements, plan_of
from solvers.berth.methods.common.schedule import Schedule
from solvers.berth.model import Instance
from solvers.core.search import Search


class Incumbent:
    def __init__(self, instance: Instance, port: ScaledPort, search: Search) -> None:
        self.port, self.search = port, search
        self.schedule: Schedule | None = None
        self.cost = math.inf
        self.bound = -math.inf
        self._instance = instance

    @property
    def cutoff(self) -> float:
        """A plan is worth finding only if it costs no more than this."""
        if self.schedule is None:  # any plan will do, and none costs more than `max_cost`
            return self.port.max_cost + 1 + 1e-9 * self.port.max_cost
        if self.port.whole_costs and self.cost < 1e9:  # a better plan is better by at least 1
            return self.cost - 1 + _noise(self.cost)
        return self.cost - 1e-10 * self.cost

    def offer(self, schedule: Schedule) -> None:
        cost = self.port.cost(schedule)
        if cost >= self.cost:
            return
        self.schedule, self.cost = schedule, cost
        berths = schedule.berths[self.port.rank].tolist()
        starts = (self.port.shift + self.port.tick * schedule.starts)[self.port.rank].tolist()
        for ship, (berth, start) in self.port.fixed.items():
            berths.insert(ship, berth)
            starts.insert(ship, start)
        self.search.offer(plan_of(self._instance, berths, starts), self._objective(cost))

    def catch_up(self) -> None:
        """Take over a better plan that another thread has given the search."""
        plan, port = self.search.plan, self.port
        if plan is not None and self.search.objective < self._objective(self.cost):
            placed = np.delete(np.array(placements(self._instance, plan)), list(port.fixed), axis=1)
            berths, starts = placed[:, np.argsort(port.rank)]
            self.offer(Schedule(berths.copy(), (starts - port.shift) // port.tick))

    def raise_bound(self, value: float) -> None:
        """Take a bound on the plans within the cutoff. One above the cutoff says that there are none."""
        if value > self.cutoff:
            if self.schedule is None:
                self.search.infeasible("the berths cannot serve every ship in time")
                return
            value = self.cost  # nothing beats the incumbent
        elif self.port.whole_costs and math.isfinite(value):
            value = math.ceil(value - _noise(value))  # no plan costs a fraction
        if value > self.bound:
            self.bound = value
            self.search.bound(self._objective(value))

    def _objective(self, cost: float) -> float:
        return self.port.offset + self.port.scale * cost


def _noise(cost: float) -> float:
    """More than rounding can add to a sum of this size."""
    return 1e-5 + 1e-10 * abs(cost)
