"""Dynamic programming over partial plans, kept to those with the lowest Lagrangian bounds.

The lowest bound that was left out is a bound on the instance, so a beam that leaves out none is a proof.
"""

import math

import numpy as np

from solvers.berth.auto.ledger import Ledger
from solvers.berth.auto.outlook import Outlook, with_fines
from solvers.berth.auto.partials import STEP, TIE, Brood, Level, Quay, extend, settle
from solvers.berth.auto.queues import BARRED, options_of
from solvers.berth.auto.scaled import Lineup, ScaledPort

_BROOD = 4  # steps gathered for each place in the beam before they are thinned
_WORK_PER_BATCH = 3e6


def widest(port: ScaledPort, memory: float) -> int:
    """The widest beam that fits in so many bytes."""
    ships, berths = port.handling.shape
    return int(memory / ((2 + STEP.itemsize) * ships + 16 * berths + 250))


class Beam:
    """One pass that keeps `width` partial plans, and none whose bound is above `limit`.

    With a `fine` for each unit of lateness it meets no dead end, but proves nothing and may be late.
    """

    def __init__(
        self, ledger: Ledger, outlook: Outlook, width: int, limit: float, fine: float = BARRED
    ) -> None:
        if fine < BARRED:
            outlook = with_fines(outlook, ledger.port.latest.max(axis=1), fine)
        self._ledger, self._outlook, self._width, self._limit = ledger, outlook, width, limit
        self._quay = _quay(ledger.port, ledger.search.rng, fine)
        ships, berths = ledger.port.handling.shape
        self._level, self._next = (_empty_level(width, ships, berths) for _ in range(2))
        self._level.waiting[0], self._level.cost[0] = 1, outlook.prices.sum()
        room = _BROOD * width + self._quay.options.size
        self._brood = Brood(np.zeros(room, STEP), np.zeros(room))
        self._links = np.zeros((2, width), np.int32)
        self._batch = 1 + int(_WORK_PER_BATCH / (min(ships, 200) * len(ledger.port.groups) + 500))
        self._due = 0
        self._worst = max(0.0, ledger.bound)
        self._reach = 0.1 * ledger.port.typical_cost
        self.left_out = math.inf if limit >= ledger.cutoff else limit

    def run(self) -> Lineup | None:
        """The best plan found, which the ledger is offered too if it is on time."""
        trail: list[np.ndarray] = []
        count = 1
        while count and len(trail) < len(self._quay.weight):
            count = self._advance(count)
            trail.append(self._brood.steps[:count].copy())
        lineup = self._trace(trail) if count else None
        if lineup is not None and not self._ledger.port.lateness(lineup):
            self._ledger.offer(lineup)
        if self._quay.fine == BARRED:
            self._ledger.raise_bound(self.left_out)
        return lineup

    def _advance(self, parents: int) -> int:
        """Make the next level the current one, and return its size.

        It saves work to look only a little past the last level's worst bound, and again if that is too few.
        """
        while True:
            limit = min(self._limit, self._worst + self._reach)
            count, lowest = self._gather(parents, limit)
            if lowest < math.inf:
                self._reach *= 0.9
                break
            if limit == self._limit:
                break
            self._reach = 3 * self._reach + TIE
            if 2 * count > self._width and self.left_out < limit:
                break
        self.left_out = min(self.left_out, lowest)
        self._worst = float(self._brood.bounds[count - 1])
        self._level, self._next = self._next, self._level
        return count

    def _gather(self, parents: int, limit: float) -> tuple[int, float]:
        """Fill the next level with plans of bounds up to `limit`. Returns what `_thin` does."""
        parent, count, lowest = 0, 0, math.inf
        while parent < parents:
            if self._due <= 0:
                if not self._ledger.search.step():
                    return 0, -math.inf
                self._due = self._batch
            first, last = parent, min(parents, parent + self._due)
            parent, count = extend(
                self._quay, self._outlook, self._level, first, last, limit, self._brood, count
            )
            self._due -= parent - first
            if parent < last or parent == parents:
                count, cut = self._thin(count)
                lowest, limit = min(lowest, cut), min(limit, cut - TIE)
        return count, lowest

    def _thin(self, count: int) -> tuple[int, float]:
        """Cut the brood to the steps that fill the next level. Returns how many, and the least bound cut."""
        steps, bounds = self._brood
        order = np.argsort(bounds[:count])
        table = np.full((2, 2 << min(self._width, count).bit_length()), -1, np.int32)
        seen, kept = settle(
            self._quay, self._outlook.prices, self._level, steps, order, self._next, table, self._links
        )
        lowest = float(bounds[order[seen]]) if seen < count else math.inf
        steps[:kept], bounds[:kept] = steps.take(order[:kept]), bounds.take(order[:kept])
        return kept, lowest

    def _trace(self, trail: list[np.ndarray]) -> Lineup:
        plan = int(self._level.cost[: len(trail[-1])].argmin())
        steps = np.zeros(len(trail), STEP)
        for depth in reversed(range(len(trail))):
            steps[depth] = trail[depth][plan]
            plan = steps[depth]["parent"]
        return self._ledger.port.share_out(steps["ship"], steps["group"])


def _empty_level(width: int, ships: int, berths: int) -> Level:
    return Level(
        waiting=np.zeros((width, ships), np.uint8),
        free=np.zeros((width, berths), np.int64),
        cost=np.zeros(width),
        first=np.zeros(width, np.int64),
        key=np.zeros(width, np.int64),
    )


def _quay(port: ScaledPort, rng: np.random.Generator, fine: float) -> Quay:
    options = options_of(port)[port.leaders]
    edges = np.cumsum([0, *map(len, port.groups)])
    return Quay(
        options, port.weight, edges, _seniors(port), rng.integers(0, 2**63, sum(port.handling.shape)), fine
    )


def _seniors(port: ScaledPort) -> np.ndarray:
    """Two ships of equal weight and handling can trade places, so the one that came first may go first."""
    senior = np.full(len(port.weight), -1)
    last_alike: dict[tuple[float, bytes], int] = {}
    for ship, weight in enumerate(port.weight.tolist()):
        kind = weight, port.handling[ship].tobytes()
        if kind in last_alike and _may_lead(port, last_alike[kind], ship):
            senior[ship] = last_alike[kind]
        last_alike[kind] = ship
    return senior


def _may_lead(port: ScaledPort, ship: int, other: int) -> bool:
    """Where berths differ in speed, the earlier start may be the later end: deadlines must then be equal."""
    room = port.latest[other] - port.latest[ship]
    even = port.handling[ship].max() == port.quickest[ship]
    return bool((room >= 0 if even else room == 0).all())
