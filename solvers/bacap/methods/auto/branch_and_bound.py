"""Branch and bound over a set of columns, with Lagrangian bounds and fixing by reduced cost.

A *node* is the columns that are still allowed. The volume algorithm raises its Lagrangian bound, starting
from its parent's multipliers. If that does not reach the *cutoff*, the cost of the best known plan, the
columns that no better plan can use are dropped.

A ship that keeps changing its column between the last steps is fractional in the LP's solution. Branching
splits such a ship's columns at its mean position, start, end or crane count. That moves the bound in both
branches, where forbidding one column would only bring in its neighbour.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from solvers.bacap.methods.auto import lagrangian
from solvers.bacap.methods.common.columns import rounding, shifted, ship_offsets
from solvers.bacap.methods.common.sides import Plane, probe, profiles_of
from solvers.engines.volume import Volume

# Steps of the volume algorithm at the root, whose multipliers start from nothing.
_ROOT_STEPS = 600
# Steps at any other node: far fewer, since it starts from its parent's multipliers.
_NODE_STEPS = 60
# Steps without a gain after which the step size shrinks at the root: the volume algorithm's default.
_ROOT_PATIENCE = 20
# The same at any other node, which has fewer steps to spare.
_NODE_PATIENCE = 10
# Steps between two chances to look at the clock.
_STEPS_BETWEEN_PAUSES = 20
# How far past the cutoff the steps aim, as a share of its distance from the trivial bound: see `_target`.
_TARGET_MARGIN = 0.03
# Probing is repeated until a pass keeps more than this share of the columns, when another would gain little.
_PROBING_STALL = 0.9
# With more open nodes the search goes depth first, since choosing the best one reads them all.
_MOST_OPEN = 1000
# It does so too when they take more memory than this, since depth first opens few more.
_OPEN_BYTES = 100 * 2**20


class Node(NamedTuple):
    """The periods of `columns` and `multipliers` are counted from `origin`."""

    bound: float
    columns: np.ndarray
    multipliers: np.ndarray
    origin: int


class BranchAndBound:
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
        self._current_bound = np.inf

    @property
    def bound(self) -> float:
        # Every plan below the cutoff lies in an open node, or in the one being expanded.
        least = min([self._current_bound, *(node.bound for node in self._open)])
        return self.cutoff if least > self._limit else least

    @property
    def _limit(self) -> float:
        """The most that a better plan can cost: a whole unit below the cutoff, with room for rounding."""
        return self.cutoff - max(self._unit - rounding(self.cutoff), rounding(self.cutoff))

    @property
    def finished(self) -> bool:
        return self.bound >= self.cutoff

    @property
    def nbytes(self) -> int:
        return sum(node.columns.nbytes + node.multipliers.nbytes for node in self._open)

    def explore(self) -> Iterator[float]:
        """Pauses often, with the effort since the last pause, and ends when no node is open."""
        while self._open:
            node = self._select_node()
            if node.bound <= self._limit:
                self._current_bound = node.bound
                yield from self._expand(_cropped(node))
                self._current_bound = np.inf
                yield column_effort(node.columns)

    def consider(self, visits: np.ndarray) -> None:
        """Take a plan for these ships, wherever it was found, if it is the best."""
        if (cost := float(visits["cost"].sum())) <= self._limit:
            self.cutoff, self.best = cost, visits

    def _select_node(self) -> Node:
        """The node with the lowest bound, or the newest once the open nodes fill their memory."""
        places = range(len(self._open) - 1, -1, -1)
        full = len(self._open) > _MOST_OPEN or self.nbytes > _OPEN_BYTES
        return self._open.pop(places[0] if full else min(places, key=lambda at: self._open[at].bound))

    def _expand(self, node: Node) -> Iterator[float]:
        """Raise the node's bound, drop the columns that it rules out, and branch on the rest."""
        columns, offsets = node.columns, ship_offsets(node.columns, self._ships)
        totals = lagrangian.new_multiplier_sums(self._sections, len(node.multipliers), self._cranes)
        steps, patience = (_NODE_STEPS, _NODE_PATIENCE) if self.nodes else (_ROOT_STEPS, _ROOT_PATIENCE)
        volume = Volume(node.multipliers.ravel(), floor=0.0, patience=patience)
        choices, subgradient = np.zeros((steps, self._ships), dtype=np.int64), np.empty(node.multipliers.size)
        self.nodes += 1
        for step, chosen in enumerate(choices, start=1):
            supply_value = lagrangian.set_multipliers(totals, volume.trial)
            value = lagrangian.solve_subproblems(totals, columns, offsets, chosen) - supply_value
            if lagrangian.fill_subgradient(totals, columns, chosen, subgradient):
                self.consider(shifted(columns[chosen], node.origin))
            self._current_bound = max(self._current_bound, value)
            # With one column to a ship, the node's only possible plan has just been tried.
            if self._current_bound > self._limit or len(columns) == self._ships:
                return
            volume.tell(value, subgradient, self._target)
            if step % _STEPS_BETWEEN_PAUSES == 0:
                yield _STEPS_BETWEEN_PAUSES * (
                    2e-5 + 5e-9 * len(subgradient) + 3e-9 * min(len(columns), 4000 * self._ships)
                )

        supply_value = lagrangian.set_multipliers(totals, volume.best)
        lagrangian_costs = np.empty(len(columns))
        lagrangian.fill_lagrangian_costs(totals, columns, lagrangian_costs)
        plane = Plane(self._sections, len(node.multipliers))
        kept = self._fix_by_reduced_cost(plane, columns, lagrangian_costs, self._limit + supply_value)
        if kept is not None:
            recent, multipliers = choices[steps // 2 :], volume.best.reshape(node.multipliers.shape)
            dual_costs = (lagrangian_costs[recent] - columns["cost"][recent]).mean(axis=0)
            for branch in _branches(columns.take(kept), columns[recent], dual_costs):
                self._open.append(Node(self._current_bound, branch, multipliers, node.origin))

    @property
    def _target(self) -> float:
        """Just past the cutoff, so that the steps do not die away, unless that is far enough to overshoot."""
        return min(
            self.cutoff + _TARGET_MARGIN * (self.cutoff - self._trivial), self._current_bound + self._spread
        )

    def _fix_by_reduced_cost(
        self, plane: Plane, columns: np.ndarray, lagrangian_costs: np.ndarray, limit: float
    ) -> np.ndarray | None:
        """The columns that a plan of Lagrangian cost up to `limit` could use. None if a ship has none left.

        A plan stays within the supply, so its Lagrangian cost is at most its cost plus the supply's value.
        It is also at least that of any one of its columns plus each other ship's least, and by probing,
        each other ship's least among the columns compatible with that one.
        """
        least = np.minimum.reduceat(lagrangian_costs, ship_offsets(columns, self._ships)[:-1])
        kept = np.flatnonzero(lagrangian_costs - least[columns["ship"]] + least.sum() <= limit)
        probed = np.inf
        while True:
            left, costs = columns.take(kept), lagrangian_costs[kept]
            offsets = ship_offsets(left, self._ships)
            if not np.diff(offsets).all():
                return None
            if len(kept) > _PROBING_STALL * probed:
                return kept
            probed = len(kept)
            kept = kept[probe(plane, left, costs, profiles_of(plane, left, offsets, costs)) <= limit]


def column_effort(columns: np.ndarray) -> float:
    """Roughly the seconds that it takes to list, probe or split these columns.

    Efforts are reckoned from sizes and not read from the clock, so that runs repeat.
    """
    return 2e-4 + len(columns) * (1e-7 + 2e-9 * int(columns["ship"][-1]))


def _branches(columns: np.ndarray, choices: np.ndarray, dual_costs: np.ndarray) -> list[np.ndarray]:
    """Split the columns of the ship whose recent `choices` vary most, weighted by its `dual_costs`.

    Each of that ship's columns goes to exactly one of the two branches, so no plan is lost.
    """
    length = choices["right"][0] - choices["position"][0]
    stay, cranes = (choices["end"] - choices["start"]).mean(axis=0), choices["cranes"].mean(axis=0)
    fields, scales = (
        ("position", "start", "end", "cranes"),
        np.array([1.4 * length, stay, stay, 1.2 * cranes]),
    )
    chosen = np.array([choices[field] for field in fields])
    means = chosen.mean(axis=1)
    dispersion = np.minimum(1, np.abs(chosen - means[:, None]) / scales[:, None]).mean(axis=1)
    for place in np.argsort(-dispersion * (dual_costs + 1e-9), axis=None, kind="stable"):
        field, ship = divmod(int(place), len(dual_costs))
        others, values = columns["ship"] != ship, columns[fields[field]]
        low, high = values[~others].min(), values[~others].max()
        if low < high:
            below = values <= min(max(means[field, ship], low), high - 1)
            return [columns.compress(others | below), columns.compress(others | ~below)]
    return [columns]


def _cropped(node: Node) -> Node:
    """The node with multipliers for just the periods that its columns use. The other rows cannot bind."""
    first, end = int(node.columns["start"].min()), int(node.columns["end"].max())
    multipliers = (
        node.multipliers[first:end]
        if len(node.multipliers)
        else np.zeros((end - first, node.multipliers.shape[1]))
    )
    return Node(node.bound, shifted(node.columns, -first), multipliers, node.origin + first)
