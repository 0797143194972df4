"""The bound and the proof, by decomposition in time: groups of ships are solved apart.

Any plan, cut down to a *group* of its ships, is a plan for that group alone. So however the ships are
divided, the groups' optima add up to a lower bound, and so do lower bounds on those optima.

The bound is tight when the groups do not hinder each other. Ships therefore share a group when the incumbent
has them compete for the same periods, and where a group's own optimum reaches into its neighbours' periods,
they are joined. If no group can do better alone, the incumbent is optimal.
"""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from solvers.bacap.arrays import cost_unit, last_useful_period, plan_cost_ceiling
from solvers.bacap.methods.auto.annealing import Annealer
from solvers.bacap.methods.auto.branch_and_bound import BranchAndBound, column_effort
from solvers.bacap.methods.auto.memetic import MemeticSearch, cost_of
from solvers.bacap.methods.common.columns import ceilings, columns_of, count_columns, rounding
from solvers.core.search import Search
from solvers.engines.highs import round_up

# A larger group is cut in two, since the work of probing a column grows with the ships.
_MOST_SHIPS = 80
# So is one with more columns, which at 32 bytes each already make a node of 48 MB.
_MOST_COLUMNS = 1_500_000
# And one with more sections by periods, since every step of the volume algorithm visits each multiplier.
_MOST_CELLS = 400_000
# For the open nodes of all the groups. Past it a group gives up its tree, and keeps its bound.
_MOST_BYTES = 300 * 2**20
# Pauses of the branch and bound in a group's first turn: just enough for the 30 that its root makes.
_FIRST_TURN = 35
# Turns grow no longer than this, so that one hard group cannot hold up the others.
_LONGEST_TURN = 300
# With every open group within this gap, a proof seems near enough to deserve half of the effort.
_GAP_IN_REACH = 0.1
# About the seconds for each ship that it takes to form the groups.
_REGROUPING_EFFORT = 5e-5


@dataclass
class Group:
    """`tree` and its `steps` are there while they are being explored, and `optimum` once they have been."""

    ships: np.ndarray
    bound: float
    begun: bool = False
    tree: BranchAndBound | None = None
    steps: Iterator[float] = field(default_factory=lambda: iter(()))
    optimum: np.ndarray | None = None


class Decomposition:
    """`proof_in_reach` says whether a proof, of the best plan or that there is none, seems within reach."""

    def __init__(
        self, annealer: Annealer, cheapest: np.ndarray, memetic: MemeticSearch, search: Search
    ) -> None:
        whole = annealer.terminal
        self._terminal = whole._replace(horizon=min(whole.horizon, last_useful_period(whole)))
        self._annealer, self._cheapest, self._memetic, self._search = annealer, cheapest, memetic, search
        self._unit = cost_unit(whole)
        # Above the cost of any plan, so a bound that reaches it proves that there is none.
        self._no_plan_cost = 2 * (plan_cost_ceiling(self._terminal) + self._unit) + 1
        self._first, self._last = cheapest["start"].copy(), cheapest["end"].copy()
        self._groups: dict[bytes, Group] = {}
        self.proof_in_reach = True

    def solve_groups(self) -> Iterator[float]:
        """Never ends, and yields its efforts. Each pass regroups the ships, and the turns grow longer."""
        for passes in itertools.count(1):
            self._regroup()
            for group in sorted(self._groups.values(), key=lambda group: len(group.ships)):
                yield from self._take_turn(group, min(_LONGEST_TURN, _FIRST_TURN * passes))
            self._report_bound()
            self.proof_in_reach = self._search.plan is None or all(
                group.bound >= (1 - _GAP_IN_REACH) * self._cutoff(group.ships)
                for group in self._groups.values()
                if group.tree
            )
            yield _REGROUPING_EFFORT * len(self._cheapest)

    def _regroup(self) -> None:
        """A group whose ships are the same as before goes on from where it was."""
        fresh = (
            Group(ships, cost_of(self._cheapest[ships])) for ships in self._split(self._overlapping_chains())
        )
        self._groups = {(key := group.ships.tobytes()): self._groups.get(key, group) for group in fresh}

    def _overlapping_chains(self) -> list[np.ndarray]:
        """Chains of ships whose periods, in the best plan or in one that they would prefer, overlap."""
        plan = self._memetic.incumbent
        first, last = np.minimum(self._first, plan["start"]), np.maximum(self._last, plan["end"])
        order = np.argsort(first, kind="stable")
        return np.split(
            order, 1 + np.flatnonzero(first[order][1:] >= np.maximum.accumulate(last[order])[:-1])
        )

    def _split(self, chains: list[np.ndarray]) -> Iterator[np.ndarray]:
        """Cut the chains that are too large, near the middle and where the arrivals lie furthest apart."""
        for chain in chains:
            if len(chain) == 1 or self._is_small(chain):
                yield np.sort(chain)
            else:
                third = len(chain) // 3
                pauses = np.diff(self._first[chain])[third : len(chain) - third]
                yield from self._split(np.split(chain, [third + 1 + int(pauses.argmax())]))

    def _is_small(self, ships: np.ndarray) -> bool:
        span = int(self._last[ships].max() - self._first[ships].min())
        if len(ships) > _MOST_SHIPS or span * self._terminal.quay_length > _MOST_CELLS:
            return False
        counts = (count_columns(self._terminal, ship, ceiling) for ship, ceiling in self._ceilings(ships))
        return all(total <= _MOST_COLUMNS for total in itertools.accumulate(counts))

    def _ceilings(self, ships: np.ndarray) -> Iterator[tuple[int, float]]:
        return zip(ships, ceilings(self._cheapest[ships], self._cutoff(ships)), strict=True)

    def _cutoff(self, ships: np.ndarray) -> float:
        """The incumbent's visits are a plan for the group alone, so its optimum costs no more than they."""
        visits = self._memetic.incumbent[ships]
        return cost_of(visits) if visits["end"].max() <= self._terminal.horizon else self._no_plan_cost

    def _take_turn(self, group: Group, length: int) -> Iterator[float]:
        cutoff = self._cutoff(group.ships)
        if group.bound >= cutoff - rounding(cutoff):
            return
        if not group.begun:
            group.begun = True
            if (columns := self._columns(group.ships)) is not None:
                terminal = self._terminal
                group.tree = BranchAndBound(
                    columns, terminal.quay_length, terminal.cranes, self._no_plan_cost, self._unit
                )
                self._share_incumbent(group.tree, group.ships)
                group.steps = group.tree.explore()
                yield column_effort(columns)
        if group.tree is not None:
            yield from self._explore(group, group.tree, length)
        if group.optimum is not None:
            # If the optimum does not fit into the best plan, its periods join the group to its neighbours.
            self._merge_into_incumbent(group.ships, group.optimum)
            self._first[group.ships] = np.minimum(self._first[group.ships], group.optimum["start"])
            self._last[group.ships] = np.maximum(self._last[group.ships], group.optimum["end"])

    def _explore(self, group: Group, tree: BranchAndBound, length: int) -> Iterator[float]:
        self._share_incumbent(tree, group.ships)
        yield from itertools.islice(group.steps, length)
        group.bound = max(group.bound, tree.bound)
        if tree.best is not None:
            self._merge_into_incumbent(group.ships, tree.best)
        if tree.finished:
            group.optimum = tree.best
            if tree.best is None:  # More ships cannot make room for these.
                self._search.infeasible("the ships cannot all be served within the horizon")
        held = sum(other.tree.nbytes for other in self._groups.values() if other.tree)
        if tree.finished or held > _MOST_BYTES:
            group.tree, group.steps = None, iter(())
        self._report_bound()

    def _share_incumbent(self, tree: BranchAndBound, ships: np.ndarray) -> None:
        if self._cutoff(ships) < self._no_plan_cost:
            tree.consider(self._memetic.incumbent[ships])

    def _columns(self, ships: np.ndarray) -> np.ndarray | None:
        """Those that a better plan could use, with the ships numbered from 0. None if too many."""
        if not self._is_small(ships):
            return None
        own = [columns_of(self._terminal, ship, ceiling) for ship, ceiling in self._ceilings(ships)]
        columns = np.concatenate(own)
        columns["ship"] = np.repeat(np.arange(len(ships)), [len(part) for part in own])
        periods = int(columns["end"].max() - columns["start"].min())
        return columns if periods * self._terminal.quay_length <= 2 * _MOST_CELLS else None

    def _merge_into_incumbent(self, ships: np.ndarray, visits: np.ndarray) -> None:
        """Put a group's own plan into the incumbent, and keep the result if it is better."""
        plan = self._memetic.incumbent.copy()
        plan[ships] = visits
        plan["ship"][ships] = ships
        self._memetic.consider(self._annealer.repair(plan, ships))

    def _report_bound(self) -> None:
        if not self._search.record.infeasible:
            # Each group's optimum is a multiple of the unit, so each bound may be rounded up by itself.
            self._search.bound(sum(round_up(group.bound, self._unit) for group in self._groups.values()))
