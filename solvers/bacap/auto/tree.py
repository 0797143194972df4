"""Branch and bound over a set of columns, with Lagrangian bounds and fixing by reduced cost."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from solvers.bacap.auto import relaxation
from solvers.bacap.columns import rounding, shifted, ship_offsets
from solvers.bacap.sides import Plane, probe, profiles_of
from solvers.engines.volume import Volume

_ROOT_STEPS, _NODE_STEPS, _STEPS_BETWEEN_PAUSES = 600, 60, 20
_MOST_OPEN, _OPEN_BYTES = 1000, 100 * 2**20


class Node(NamedTuple):
    """The periods of `columns` and `prices` are counted from `origin`."""

    bound: float
    columns: np.ndarray
    prices: np.ndarray
    origin: int


class Tree:
    """Looks among `columns`, whose ships are numbered from 0, for plans that cost less than `cutoff`.

    `best` is the cheapest that it has found. Every plan costs a multiple of `unit`.
    """

    def __init__(self, columns: np.ndarray, sections: int, cranes: int, cutoff: float, unit: float) -> None:
        self.cutoff = cutoff
        self.best: np.ndarray | None = None
        self.nodes = 0
        self._ships = int(columns["ship"][-1]) + 1
        self._sections, self._cranes, self._unit = sections, cranes, unit
        self._trivial = float(columns["cost"][ship_offsets(columns, self._ships)[:-1]].sum())
        self._spread = float(np.ptp(columns["cost"])) or 1.0
        self._open = [Node(self._trivial, columns, np.zeros((0, sections + 1)), 0)]
        self._working = np.inf

    @property
    def bound(self) -> float:
        least = min([self._working, *(node.bound for node in self._open)])
        return self.cutoff if least > self._limit else least

    @property
    def _limit(self) -> float:
        """The most that a better plan can cost, with room for rounding."""
        return self.cutoff - max(self._unit - rounding(self.cutoff), rounding(self.cutoff))

    @property
    def finished(self) -> bool:
        return self.bound >= self.cutoff

    @property
    def nbytes(self) -> int:
        return sum(node.columns.nbytes + node.prices.nbytes for node in self._open)

    def explore(self) -> Iterator[float]:
        """Pauses often, with the effort since the last pause, and ends when no node is open."""
        while self._open:
            node = self._next()
            if node.bound <= self._limit:
                self._working = node.bound
                yield from self._expand(_cropped(node))
                self._working = np.inf
                yield handling_effort(node.columns)

    def consider(self, visits: np.ndarray) -> None:
        """Take a plan for these ships, wherever it was found, if it is the best."""
        if (cost := float(visits["cost"].sum())) <= self._limit:
            self.cutoff, self.best = cost, visits

    def _next(self) -> Node:
        """The node with the lowest bound, or the newest once the open nodes fill their memory."""
        places = range(len(self._open) - 1, -1, -1)
        crowded = len(self._open) > _MOST_OPEN or self.nbytes > _OPEN_BYTES
        return self._open.pop(places[0] if crowded else min(places, key=lambda at: self._open[at].bound))

    def _expand(self, node: Node) -> Iterator[float]:
        """Raise the node's bound, drop the columns that it rules out, and branch on the rest."""
        columns, offsets = node.columns, ship_offsets(node.columns, self._ships)
        market = relaxation.new_market(self._sections, len(node.prices), self._cranes)
        steps, patience = (_NODE_STEPS, 10) if self.nodes else (_ROOT_STEPS, 20)
        volume = Volume(node.prices.ravel(), floor=0.0, patience=patience)
        choices, excess = np.zeros((steps, self._ships), dtype=np.int64), np.empty(node.prices.size)
        self.nodes += 1
        for step, chosen in enumerate(choices, start=1):
            worth = relaxation.post(market, volume.trial)
            value = relaxation.choose(market, columns, offsets, chosen) - worth
            if relaxation.excess_demand(market, columns, chosen, excess):
                self.consider(shifted(columns[chosen], node.origin))
            self._working = max(self._working, value)
            if self._working > self._limit or len(columns) == self._ships:
                return
            volume.tell(value, excess, self._target)
            if step % _STEPS_BETWEEN_PAUSES == 0:
                yield _STEPS_BETWEEN_PAUSES * (
                    2e-5 + 5e-9 * len(excess) + 3e-9 * min(len(columns), 4000 * self._ships)
                )

        worth, priced = relaxation.post(market, volume.best), np.empty(len(columns))
        relaxation.price_all(market, columns, priced)
        kept = self._survivors(Plane(self._sections, len(node.prices)), columns, priced, self._limit + worth)
        if kept is not None:
            recent, prices = choices[steps // 2 :], volume.best.reshape(node.prices.shape)
            paid = (priced[recent] - columns["cost"][recent]).mean(axis=0)
            for branch in _branches(columns.take(kept), columns[recent], paid):
                self._open.append(Node(self._working, branch, prices, node.origin))

    @property
    def _target(self) -> float:
        """Just past the cutoff, so that the steps do not die away, unless that is far enough to overshoot."""
        return min(self.cutoff + 0.03 * (self.cutoff - self._trivial), self._working + self._spread)

    def _survivors(
        self, plane: Plane, columns: np.ndarray, priced: np.ndarray, most: float
    ) -> np.ndarray | None:
        """The columns that a plan of priced cost up to `most` could use. None where a ship has none left."""
        least = np.minimum.reduceat(priced, ship_offsets(columns, self._ships)[:-1])
        kept = np.flatnonzero(priced - least[columns["ship"]] + least.sum() <= most)
        probed = np.inf
        while True:
            left, costs = columns.take(kept), priced[kept]
            offsets = ship_offsets(left, self._ships)
            if not np.diff(offsets).all():
                return None
            if len(kept) > 0.9 * probed:
                return kept
            probed = len(kept)
            kept = kept[probe(plane, left, costs, profiles_of(plane, left, offsets, costs)) <= most]


def handling_effort(columns: np.ndarray) -> float:
    """Roughly the seconds that it takes to list, probe or split these columns.

    Efforts are reckoned from sizes and not read from the clock, so that runs repeat.
    """
    return 2e-4 + len(columns) * (1e-7 + 2e-9 * int(columns["ship"][-1]))


def _branches(columns: np.ndarray, choices: np.ndarray, paid: np.ndarray) -> list[np.ndarray]:
    """Split the columns of the ship whose recent `choices` waver most, weighed by what it `paid`."""
    length = choices["right"][0] - choices["position"][0]
    stay, cranes = (choices["end"] - choices["start"]).mean(axis=0), choices["cranes"].mean(axis=0)
    fields, scales = (
        ("position", "start", "end", "cranes"),
        np.array([1.4 * length, stay, stay, 1.2 * cranes]),
    )
    chosen = np.array([choices[field] for field in fields])
    means = chosen.mean(axis=1)
    wavering = np.minimum(1, np.abs(chosen - means[:, None]) / scales[:, None]).mean(axis=1)
    for place in np.argsort(-wavering * (paid + 1e-9), axis=None, kind="stable"):
        field, ship = divmod(int(place), len(paid))
        others, values = columns["ship"] != ship, columns[fields[field]]
        low, high = values[~others].min(), values[~others].max()
        if low < high:
            below = values <= min(max(means[field, ship], low), high - 1)
            return [columns.compress(others | below), columns.compress(others | ~below)]
    return [columns]


def _cropped(node: Node) -> Node:
    """The node with prices for just the periods that its columns use."""
    first, end = int(node.columns["start"].min()), int(node.columns["end"].max())
    prices = node.prices[first:end] if len(node.prices) else np.zeros((end - first, node.prices.shape[1]))
    return Node(node.bound, shifted(node.columns, -first), prices, node.origin + first)
