"""Beam search: dynamic programming over partial plans, kept to those with the lowest Lagrangian bounds.

Each *level* serves one more ship. The partial plans of a level are extended into *candidates*
(`partial_plans.py`), of which the `width` undominated ones of lowest bound form the next (`dominance.py`).

A best plan is either found or descends from a candidate that was left out. So the lowest bound that was left
out is a bound on the instance, and a beam that leaves out none is a proof.
"""

import math

import numpy as np

from solvers.berth.methods.auto.completion_bounds import CompletionBounds, with_penalty
from solvers.berth.methods.auto.dominance import select_undominated
from solvers.berth.methods.auto.incumbent import Incumbent
from solvers.berth.methods.auto.partial_plans import STEP, TIE, Candidates, Level, PortTables, extend
from solvers.berth.methods.auto.queues import BARRED, options_of
from solvers.berth.methods.auto.scaled import ScaledPort
from solvers.berth.methods.common.schedule import Schedule

# Candidates gathered for each place in the beam before a selection. More would save sorts and cost memory.
_CANDIDATES_PER_PLACE = 4
# In pairs of ship and group tried: a few milliseconds' work, which is one iteration.
_WORK_PER_BATCH = 3e6


def widest(port: ScaledPort, memory: float) -> int:
    """The widest beam that fits in so many bytes."""
    ships, berths = port.handling.shape
    return int(memory / ((2 + STEP.itemsize) * ships + 16 * berths + 250))


class Beam:
    """One pass that keeps `width` partial plans, and none whose bound is above `limit`.

    With a `penalty` for each unit of lateness it meets no dead end, but proves nothing and may be late.
    """

    def __init__(
        self,
        incumbent: Incumbent,
        completion: CompletionBounds,
        width: int,
        limit: float,
        penalty: float = BARRED,
    ) -> None:
        if penalty < BARRED:
            completion = with_penalty(completion, incumbent.port.latest.max(axis=1), penalty)
        self._incumbent, self._completion, self._width, self._limit = incumbent, completion, width, limit
        self._tables = _tables(incumbent.port, incumbent.search.rng, penalty)
        ships, berths = incumbent.port.handling.shape
        self._level, self._next = (_empty_level(width, ships, berths) for _ in range(2))
        self._level.waiting[0], self._level.cost[0] = 1, completion.multipliers.sum()
        room = _CANDIDATES_PER_PLACE * width + self._tables.options.size
        self._candidates = Candidates(np.zeros(room, STEP), np.zeros(room))
        self._links = np.zeros((2, width), np.int32)
        self._batch = 1 + int(_WORK_PER_BATCH / (min(ships, 200) * len(incumbent.port.groups) + 500))
        self._due = 0
        self._worst = max(0.0, incumbent.bound)
        self._reach = 0.1 * incumbent.port.typical_cost
        # Plans above a limit that is below the cutoff are left out unseen, so it caps what can be proven.
        self.left_out = math.inf if limit >= incumbent.cutoff else limit

    def run(self) -> Schedule | None:
        """The best plan found, which is also offered as the incumbent. Only for a beam with no penalty."""
        steps = self.opening(len(self._tables.weight))
        schedule = (
            None if steps is None else self._incumbent.port.assign_berths(steps["ship"], steps["group"])
        )
        if schedule is not None:
            self._incumbent.offer(schedule)
        self._incumbent.raise_bound(self.left_out)
        return schedule

    def opening(self, depth: int) -> np.ndarray | None:
        """The steps of the best partial plan that serves so many ships. None if no plan gets that far."""
        trail: list[np.ndarray] = []
        count = 1
        while len(trail) < depth:
            if not (count := self._advance(count)):
                return None
            trail.append(self._candidates.steps[:count].copy())
        # A level is in order of bound, and only whole plans are better told apart by their cost.
        plan = int(self._level.cost[:count].argmin()) if depth == len(self._tables.weight) else 0
        steps = np.zeros(depth, STEP)
        for level in reversed(range(depth)):
            steps[level] = trail[level][plan]
            plan = steps[level]["parent"]
        return steps

    def _advance(self, parents: int) -> int:
        """Make the next level the current one, and return its size.

        It saves work to look only a little past the last level's worst bound, and again if that is too few.
        """
        while True:
            limit = min(self._limit, self._worst + self._reach)
            count, lowest = self._extend_level(parents, limit)
            if lowest < math.inf:
                self._reach *= 0.9
                break
            if limit == self._limit:
                break
            self._reach = 3 * self._reach + TIE
            if 2 * count > self._width and self.left_out < limit:
                break
        self.left_out = min(self.left_out, lowest)
        self._worst = float(self._candidates.bounds[count - 1])
        self._level, self._next = self._next, self._level
        return count

    def _extend_level(self, parents: int, limit: float) -> tuple[int, float]:
        """Fill the next level with plans of bounds up to `limit`. Returns what `_select` does."""
        parent, count, lowest = 0, 0, math.inf
        while parent < parents:
            if self._due <= 0:
                if not self._incumbent.search.step():
                    return 0, -math.inf
                self._due = self._batch
            first, last = parent, min(parents, parent + self._due)
            parent, count = extend(
                self._tables, self._completion, self._level, first, last, limit, self._candidates, count
            )
            self._due -= parent - first
            if parent < last or parent == parents:
                count, cut = self._select(count)
                lowest, limit = min(lowest, cut), min(limit, cut - TIE)
        return count, lowest

    def _select(self, count: int) -> tuple[int, float]:
        """Keep the candidates that fill the next level. Returns how many, and the least bound dropped."""
        steps, bounds = self._candidates
        order = np.argsort(bounds[:count])
        buckets = np.full((2, 2 << min(self._width, count).bit_length()), -1, np.int32)
        seen, kept = select_undominated(
            self._tables,
            self._completion.multipliers,
            self._level,
            steps,
            order,
            self._next,
            buckets,
            self._links,
        )
        lowest = float(bounds[order[seen]]) if seen < count else math.inf
        steps[:kept], bounds[:kept] = steps.take(order[:kept]), bounds.take(order[:kept])
        return kept, lowest


def _empty_level(width: int, ships: int, berths: int) -> Level:
    return Level(
        waiting=np.zeros((width, ships), np.uint8),
        free=np.zeros((width, berths), np.int64),
        cost=np.zeros(width),
        first=np.zeros(width, np.int64),
        key=np.zeros(width, np.int64),
    )


def _tables(port: ScaledPort, rng: np.random.Generator, penalty: float) -> PortTables:
    options = options_of(port)[port.representatives]
    edges = np.cumsum([0, *map(len, port.groups)])
    return PortTables(
        options,
        port.weight,
        edges,
        _predecessors(port),
        rng.integers(0, 2**63, sum(port.handling.shape)),
        penalty,
        port.calendar,
        port.representatives,
    )


def _predecessors(port: ScaledPort) -> np.ndarray:
    """Two ships of equal weight, handling and need for the tide can trade places, so the first may go first.

    The trade changes no cost and no other ship's times. `_may_precede` sees that it breaks no deadline.
    """
    predecessor = np.full(len(port.weight), -1)
    last_alike: dict[tuple[float, bytes, int], int] = {}
    for ship, weight in enumerate(port.weight.tolist()):
        kind = weight, port.handling[ship].tobytes(), port.calendar.tide[ship] if port.calendar else 0
        if kind in last_alike and _may_precede(port, last_alike[kind], ship):
            predecessor[ship] = last_alike[kind]
        last_alike[kind] = ship
    return predecessor


def _may_precede(port: ScaledPort, ship: int, other: int) -> bool:
    """Where berths differ in speed, the earlier start may be the later end: deadlines must then be equal."""
    room = port.latest[other] - port.latest[ship]
    even = port.handling[ship].max() == port.quickest[ship]
    return bool((room >= 0 if even else room == 0).all())
