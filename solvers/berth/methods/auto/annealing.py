"""Simulated annealing over the berths' queues, with soft deadlines.

Under tight deadlines few moves keep a plan on time, so a ship may be late at a penalty. Each has its own,
which grows while the ship stays late and decays while it does not. Only plans on time reach the incumbent.
This file holds the start and the cooling, and `episodes.py` the moves at one temperature.
"""

import math

import numpy as np

from solvers.berth.methods.auto.dispatch import dispatching_orders
from solvers.berth.methods.auto.episodes import EPISODE_MOVES, Choices, run_episodes
from solvers.berth.methods.auto.incumbent import Incumbent
from solvers.berth.methods.auto.queues import empty_queues, fill_queues
from solvers.berth.methods.auto.scaled import ScaledPort
from solvers.berth.methods.common.schedule import Schedule
from solvers.engines.annealing import geometric
from solvers.engines.randomness import new_state

# The least penalty for a unit of lateness, in mean weights, until there is a plan: being on time comes first.
_FIRST_PENALTY = 100.0
# And once there is one: low, so that the search can cross late plans on its way to better ones.
_PENALTY = 4.0
# Most moves take a ship to one of this many berths that serve it fastest, where it is likeliest to belong.
_QUICK_BERTHS = 6


class Annealer:
    def __init__(self, incumbent: Incumbent) -> None:
        self._incumbent, port = incumbent, incumbent.port
        ships, berths = port.handling.shape
        self._queues = empty_queues(port)
        self._choices = _choices(port)
        self._weight = float(port.weight.mean()) or 1.0
        self._queues.ships["penalty"] = _FIRST_PENALTY * self._weight
        self._segments = np.zeros((2, ships + 1), np.int64)
        self._state = new_state(incumbent.search)
        self._best = np.zeros((2, ships), np.int64)
        self.pace = 0.0  # the share of the budget that a move took in the last cooling
        self._batch = max(1, min(300 * ships, 40_000 * 100 // (100 + ships // berths)) // EPISODE_MOVES)

    def dispatch(self) -> None:
        """Try the dispatching rules, and stand at the plan that looks best, though it may be late."""
        port, search = self._incumbent.port, self._incumbent.search
        anywhere = np.full(len(port.weight), -1)
        tried = []
        for order in dispatching_orders(port):
            for handling_factor in (0.0, 2.0, 8.0):
                fill_queues(self._queues, order, anywhere, handling_factor)
                schedule = self.current()
                lateness = port.lateness(schedule)
                tried.append((port.cost(schedule), lateness, schedule))
                if not lateness:
                    self._incumbent.offer(schedule)
                if search.stopped():
                    return
        penalty = self._least_penalty(self._incumbent.cost)
        self.load(min(tried, key=lambda entry: entry[0] + penalty * entry[1])[2])

    def _least_penalty(self, best: float) -> float:
        return self._weight * (_FIRST_PENALTY if math.isinf(best) else _PENALTY)

    def load(self, schedule: Schedule | None) -> None:
        """Go on from this plan, or without one from where the annealing stands."""
        if schedule is not None:
            self._queues.ships["penalty"] = self._least_penalty(self._incumbent.cost)
            fill_queues(self._queues, np.argsort(schedule.starts, kind="stable"), schedule.berths, 0.0)

    def current(self) -> Schedule:
        """The plan where the annealing stands, in which ships may be late."""
        return Schedule(self._queues.ships["berth"].copy(), self._queues.ships["start"].copy())

    def cool(self, hot: float, cold: float, moves: float, until: float) -> None:
        """Cool over `moves`, or faster so as to end when the share `until` of the budget is spent.

        A temperature of 1 is the port's typical cost.
        """
        incumbent, search = self._incumbent, self._incumbent.search
        began, made, done = search.progress(), 0, 0.0
        best, offered = incumbent.cost, incumbent.cost
        batches = 0
        while done < 1 and search.step():
            temperature = incumbent.port.typical_cost * geometric(hot, cold, done)
            penalty = self._least_penalty(best)
            best = run_episodes(
                self._queues,
                self._choices,
                self._batch,
                temperature,
                penalty,
                best,
                self._best,
                self._segments,
                self._state,
            )
            made, batches = made + self._batch * EPISODE_MOVES, batches + 1
            done = max(made / moves, (search.progress() - began) / max(until - began, 1e-9))
            if best < offered and (
                batches % (1 + len(self._queues.ships) // 200) == 0 or math.isinf(offered)
            ):
                offered = best
                incumbent.offer(Schedule(*self._best.copy()))
        if best < offered:
            incumbent.offer(Schedule(*self._best.copy()))
        self.pace = (search.progress() - began) / max(1, made)


def _choices(port: ScaledPort) -> Choices:
    allowed = port.handling > 0
    order = np.argsort(np.where(allowed, port.handling, np.inf), axis=1, kind="stable")
    quick = port.among_quickest(_QUICK_BERTHS)
    return Choices(np.ascontiguousarray(order), allowed.sum(axis=1), quick.sum(axis=1))
