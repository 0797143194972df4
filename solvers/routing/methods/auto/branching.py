"""Pseudo-cost branching on aggregates.

To branch on one column would change little, since another cargo or timetable takes its place. So a node is
split on an aggregate with a fractional value, such as the number of ships that call at a port. Every plan
has a whole number there, so the two children lose none. The aggregate chosen has the largest product of its
two *pseudo-costs*: the rises of the bound that rounding it down and up have brought so far.
"""

import math
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from solvers.routing.methods.auto.column_generation import Node
from solvers.routing.methods.auto.features import ANY_KIND, FIRST_PORT, SAILS, Aggregate, VoyagePool

# A value this near to a whole number is one, but for the master's rounding.
INTEGRALITY_TOLERANCE = 1e-4
# A branch is credited with at most this relative gain, so that one infeasible child does not outweigh all.
MOST_GAIN = 0.05
# A gain is divided by at least this move, since a tiny one would inflate it.
LEAST_MOVE = 0.1
# Above this fraction a dive rounds up. It is under a half, since requiring a feature decides more.
ROUND_UP_FROM = 0.35


class Branch(NamedTuple):
    """A child, and how far its aggregate must move from the parent's value: up if positive."""

    node: Node
    aggregate: Aggregate | None = None
    move: float = 0.0


class Brancher:
    """Pseudo-costs. An aggregate not yet tried is judged by those of its family, and somewhat above them."""

    def __init__(self, pool: VoyagePool) -> None:
        self.pool = pool
        self._ships = dict(enumerate(pool.ships.tolist())) | {ANY_KIND: int(pool.ships.sum())}
        self._families = (FIRST_PORT, pool.first_leg, pool.first_order, pool.first_route)
        self._pseudo_costs: dict[object, list[float]] = defaultdict(lambda: [0.0, 0.0])

    def update_pseudo_costs(self, branch: Branch, bound: float) -> None:
        if branch.aggregate is not None and branch.node.bound > 0:
            gain = min(bound / branch.node.bound - 1, MOST_GAIN) / max(LEAST_MOVE, abs(branch.move))
            for key in (branch.aggregate, self._family(branch.aggregate)):
                record = self._pseudo_costs[key, branch.move > 0]
                record[:] = record[0] + gain, record[1] + 1

    def split(self, node: Node, aggregates: dict[Aggregate, float]) -> list[Branch]:
        """Two children, the likelier first, or none where every aggregate is whole."""
        candidates = [
            (
                self._expected_gain(aggregate, value % 1, False)
                * self._expected_gain(aggregate, 1 - value % 1, True),
                aggregate,
            )
            for aggregate, value in aggregates.items()
            if INTEGRALITY_TOLERANCE < value % 1 < 1 - INTEGRALITY_TOLERANCE
            and self._range(node, aggregate)[0] < value < self._range(node, aggregate)[1]
        ]
        if not candidates:
            return []
        aggregate = max(candidates)[1]
        value, (least, most) = aggregates[aggregate], self._range(node, aggregate)
        down = Branch(self._limited(node, aggregate, least, math.floor(value)), aggregate, -(value % 1))
        up = Branch(self._limited(node, aggregate, math.ceil(value), most), aggregate, 1 - value % 1)
        return [up, down] if value % 1 > ROUND_UP_FROM else [down, up]

    def exclude_routes(self, node: Node, counts: dict[Aggregate, int]) -> Iterator[Branch]:
        """Children that hold every plan of the node but those with just these counts of routes.

        Any other plan has fewer ships on some first one of the routes, or has them all and one ship more.
        """
        for aggregate, count in counts.items():
            least, most = self._range(node, aggregate)
            if least < count:
                yield Branch(self._limited(node, aggregate, least, count - 1))
            node = self._limited(node, aggregate, max(least, count), most)
        fleet = (ANY_KIND, SAILS)
        least, most = self._range(node, fleet)
        if least <= sum(counts.values()) < most:
            yield Branch(self._limited(node, fleet, sum(counts.values()) + 1, most))

    def _range(self, node: Node, aggregate: Aggregate) -> tuple[int, int]:
        return node.limits.get(aggregate) or (0, self._ships[aggregate[0]])

    @staticmethod
    def _limited(node: Node, aggregate: Aggregate, least: int, most: int) -> Node:
        return replace(node, limits=node.limits | {aggregate: (least, most)})

    def _family(self, aggregate: Aggregate) -> tuple[bool, int]:
        return aggregate[0] == ANY_KIND, bisect_right(self._families, aggregate[1])

    def _expected_gain(self, aggregate: Aggregate, move: float, up: bool) -> float:
        total, count = self._pseudo_costs[self._family(aggregate), up]
        family_mean = (total + MOST_GAIN) / (count + 1)
        total, count = self._pseudo_costs[aggregate, up]
        return move * (total + family_mean) / (count + 1) + 1e-5
