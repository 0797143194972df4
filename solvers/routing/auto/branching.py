"""How a node is split: on the tally whose rounding has, so far, raised bounds the most."""

import math
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from solvers.routing.auto.features import ANY_KIND, FIRST_PORT, SAILS, Catalogue, Tally
from solvers.routing.auto.relaxation import Node

WHOLE = 1e-4


class Branch(NamedTuple):
    """A child, and how far its tally must move from the parent's mixture: up if positive."""

    node: Node
    tally: Tally | None = None
    move: float = 0.0


class Brancher:
    """Pseudo-costs. A tally not yet tried is judged by those of its family, and somewhat above them."""

    def __init__(self, catalogue: Catalogue) -> None:
        self.catalogue = catalogue
        self._ships = dict(enumerate(catalogue.ships.tolist())) | {ANY_KIND: int(catalogue.ships.sum())}
        self._families = (FIRST_PORT, catalogue.first_leg, catalogue.first_order, catalogue.first_route)
        self._gains: dict[object, list[float]] = defaultdict(lambda: [0.0, 0.0])

    def learn(self, branch: Branch, bound: float) -> None:
        if branch.tally is not None and branch.node.bound > 0:
            gain = min(bound / branch.node.bound - 1, 0.05) / max(0.1, abs(branch.move))
            for key in (branch.tally, self._family(branch.tally)):
                record = self._gains[key, branch.move > 0]
                record[:] = record[0] + gain, record[1] + 1

    def split(self, node: Node, tallies: dict[Tally, float]) -> list[Branch]:
        """Two children, the likelier first, or none where every tally is whole."""
        choices = [
            (self._gain(tally, value % 1, False) * self._gain(tally, 1 - value % 1, True), tally)
            for tally, value in tallies.items()
            if WHOLE < value % 1 < 1 - WHOLE
            and self._range(node, tally)[0] < value < self._range(node, tally)[1]
        ]
        if not choices:
            return []
        tally = max(choices)[1]
        value, (least, most) = tallies[tally], self._range(node, tally)
        down = Branch(self._limited(node, tally, least, math.floor(value)), tally, -(value % 1))
        up = Branch(self._limited(node, tally, math.ceil(value), most), tally, 1 - value % 1)
        return [up, down] if value % 1 > 0.35 else [down, up]

    def without(self, node: Node, counts: dict[Tally, int]) -> Iterator[Branch]:
        """Children that hold every plan of the node but those with just these counts of routes."""
        for tally, count in counts.items():
            least, most = self._range(node, tally)
            if least < count:
                yield Branch(self._limited(node, tally, least, count - 1))
            node = self._limited(node, tally, max(least, count), most)
        fleet = (ANY_KIND, SAILS)
        least, most = self._range(node, fleet)
        if least <= sum(counts.values()) < most:
            yield Branch(self._limited(node, fleet, sum(counts.values()) + 1, most))

    def _range(self, node: Node, tally: Tally) -> tuple[int, int]:
        return node.limits.get(tally) or (0, self._ships[tally[0]])

    @staticmethod
    def _limited(node: Node, tally: Tally, least: int, most: int) -> Node:
        return replace(node, limits=node.limits | {tally: (least, most)})

    def _family(self, tally: Tally) -> tuple[bool, int]:
        return tally[0] == ANY_KIND, bisect_right(self._families, tally[1])

    def _gain(self, tally: Tally, move: float, up: bool) -> float:
        total, count = self._gains[self._family(tally), up]
        usual = (total + 0.05) / (count + 1)
        total, count = self._gains[tally, up]
        return move * (total + usual) / (count + 1) + 1e-5
