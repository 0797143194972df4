"""The bound and the proof. The optima of groups of ships, each solved alone, add up to a bound.

Ships share a group when the best plan has them compete for the same periods. Where a group's own optimum
clashes with its neighbours, they are joined. If no group can do better alone, the best plan is optimal.
"""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from solvers.bacap.auto.breeder import Breeder, cost_of
from solvers.bacap.auto.tree import Tree, handling_effort
from solvers.bacap.auto.workbench import Workbench
from solvers.bacap.columns import ceilings, columns_of, count_columns, rounding
from solvers.bacap.terminal import cost_unit, dearest_plan, last_useful_period
from solvers.core.search import Search
from solvers.engines.highs import round_up

_MOST_SHIPS, _MOST_COLUMNS, _MOST_CELLS = 80, 1_500_000, 400_000
_MOST_BYTES = 300 * 2**20
_FIRST_TURN, _LONGEST_TURN = 35, 300
_WITHIN_REACH = 0.1
_REGROUPING_EFFORT = 5e-5


@dataclass
class Group:
    """`tree` and its `steps` are there while they are being explored, and `optimum` once they have been."""

    ships: np.ndarray
    bound: float
    begun: bool = False
    tree: Tree | None = None
    steps: Iterator[float] = field(default_factory=lambda: iter(()))
    optimum: np.ndarray | None = None


class Prover:
    """`hopeful` says whether a proof, of the best plan or that there is none, seems within reach."""

    def __init__(self, bench: Workbench, cheapest: np.ndarray, breeder: Breeder, search: Search) -> None:
        whole = bench.terminal
        self._terminal = whole._replace(horizon=min(whole.horizon, last_useful_period(whole)))
        self._bench, self._cheapest, self._breeder, self._search = bench, cheapest, breeder, search
        self._unit = cost_unit(whole)
        self._no_plan = 2 * (dearest_plan(self._terminal) + self._unit) + 1
        self._first, self._last = cheapest["start"].copy(), cheapest["end"].copy()
        self._groups: dict[bytes, Group] = {}
        self.hopeful = True

    def prove(self) -> Iterator[float]:
        """Never ends, and yields its efforts. Each pass regroups the ships, and the turns grow longer."""
        for passes in itertools.count(1):
            self._regroup()
            for group in sorted(self._groups.values(), key=lambda group: len(group.ships)):
                yield from self._turn(group, min(_LONGEST_TURN, _FIRST_TURN * passes))
            self._report()
            self.hopeful = self._search.plan is None or all(
                group.bound >= (1 - _WITHIN_REACH) * self._cutoff(group.ships)
                for group in self._groups.values()
                if group.tree
            )
            yield _REGROUPING_EFFORT * len(self._cheapest)

    def _regroup(self) -> None:
        """A group whose ships are the same as before goes on from where it was."""
        fresh = (Group(ships, cost_of(self._cheapest[ships])) for ships in self._split(self._rivals()))
        self._groups = {(key := group.ships.tobytes()): self._groups.get(key, group) for group in fresh}

    def _rivals(self) -> list[np.ndarray]:
        """Chains of ships whose periods, in the best plan or in one that they would prefer, overlap."""
        plan = self._breeder.champion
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
        visits = self._breeder.champion[ships]
        return cost_of(visits) if visits["end"].max() <= self._terminal.horizon else self._no_plan

    def _turn(self, group: Group, length: int) -> Iterator[float]:
        cutoff = self._cutoff(group.ships)
        if group.bound >= cutoff - rounding(cutoff):
            return
        if not group.begun:
            group.begun = True
            if (columns := self._columns(group.ships)) is not None:
                terminal = self._terminal
                group.tree = Tree(columns, terminal.quay_length, terminal.cranes, self._no_plan, self._unit)
                self._tell(group.tree, group.ships)
                group.steps = group.tree.explore()
                yield handling_effort(columns)
        if group.tree is not None:
            yield from self._explore(group, group.tree, length)
        if group.optimum is not None:
            # If the optimum does not fit into the best plan, its periods join the group to its rivals.
            self._try_out(group.ships, group.optimum)
            self._first[group.ships] = np.minimum(self._first[group.ships], group.optimum["start"])
            self._last[group.ships] = np.maximum(self._last[group.ships], group.optimum["end"])

    def _explore(self, group: Group, tree: Tree, length: int) -> Iterator[float]:
        self._tell(tree, group.ships)
        yield from itertools.islice(group.steps, length)
        group.bound = max(group.bound, tree.bound)
        if tree.best is not None:
            self._try_out(group.ships, tree.best)
        if tree.finished:
            group.optimum = tree.best
            if tree.best is None:
                self._search.infeasible("the ships cannot all be served within the horizon")
        held = sum(other.tree.nbytes for other in self._groups.values() if other.tree)
        if tree.finished or held > _MOST_BYTES:
            group.tree, group.steps = None, iter(())
        self._report()

    def _tell(self, tree: Tree, ships: np.ndarray) -> None:
        if self._cutoff(ships) < self._no_plan:
            tree.consider(self._breeder.champion[ships])

    def _columns(self, ships: np.ndarray) -> np.ndarray | None:
        """Those that a better plan could use, with the ships numbered from 0. None if too many."""
        if not self._is_small(ships):
            return None
        own = [columns_of(self._terminal, ship, ceiling) for ship, ceiling in self._ceilings(ships)]
        columns = np.concatenate(own)
        columns["ship"] = np.repeat(np.arange(len(ships)), [len(part) for part in own])
        periods = int(columns["end"].max() - columns["start"].min())
        return columns if periods * self._terminal.quay_length <= 2 * _MOST_CELLS else None

    def _try_out(self, ships: np.ndarray, visits: np.ndarray) -> None:
        """Put a group's own plan into the best one."""
        plan = self._breeder.champion.copy()
        plan[ships] = visits
        plan["ship"][ships] = ships
        self._breeder.consider(self._bench.mend(plan, ships))

    def _report(self) -> None:
        if not self._search.record.infeasible:
            self._search.bound(sum(round_up(group.bound, self._unit) for group in self._groups.values()))
