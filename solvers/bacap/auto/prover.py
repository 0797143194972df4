"""The bound and the proof. Ships are split into groups, and the groups' optima, each alone, add up to a bound.

Ships share a group when the best plan has them compete for the same periods. Where a group's own optimum
clashes with its neighbours, they are joined. Where no group can do better than in the best plan, that is optimal.
"""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from solvers.bacap.auto.breeder import Breeder, cost_of
from solvers.bacap.auto.tree import Tree
from solvers.bacap.auto.workbench import Workbench
from solvers.bacap.columns import ceilings, columns_of, count_columns, rounding
from solvers.bacap.terminal import cost_unit, dearest_plan, last_useful_period
from solvers.core.search import Search
from solvers.engines.highs import round_up

_MOST_SHIPS, _MOST_COLUMNS, _MOST_CELLS = 80, 1_500_000, 400_000
_MOST_BYTES = 300 * 2**20
_FIRST_TURN, _LONGEST_TURN = 35, 300
_WITHIN_REACH = 0.1


@dataclass
class Group:
    """`tree` is None before the group's first turn, and once nothing more will be done for it."""

    ships: np.ndarray
    bound: float
    tree: Tree | None = None
    steps: Iterator[None] | None = None


class Prover:
    def __init__(self, bench: Workbench, cheapest: np.ndarray, breeder: Breeder, search: Search) -> None:
        whole = bench.terminal
        self._terminal = whole._replace(horizon=min(whole.horizon, last_useful_period(whole)))
        self._bench, self._cheapest, self._breeder, self._search = bench, cheapest, breeder, search
        self._unit = cost_unit(whole)
        self._no_plan = 2 * (dearest_plan(self._terminal) + self._unit)
        self._first, self._last = cheapest["start"].copy(), cheapest["end"].copy()
        self._groups: dict[bytes, Group] = {}
        self.hopeful = True

    def prove(self) -> Iterator[None]:
        """Never ends. Each pass regroups the ships and gives each open group a turn, longer than its last."""
        for passes in itertools.count(1):
            self._regroup()
            for group in sorted(self._groups.values(), key=lambda group: len(group.ships)):
                yield from self._turn(group, min(_LONGEST_TURN, _FIRST_TURN * passes))
            self._report()
            gaps = [1 - tree.bound / tree.cutoff for group in self._groups.values() if (tree := group.tree)]
            self.hopeful = max(gaps, default=0.0) < _WITHIN_REACH or not self._search.plan
            yield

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
                pauses = np.diff(self._first[chain])[third : len(chain) - 1 - third + (len(chain) == 3)]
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

    def _turn(self, group: Group, length: int) -> Iterator[None]:
        cutoff = self._cutoff(group.ships)
        if group.steps is None and group.bound < cutoff - rounding(cutoff):
            group.tree = self._plant(group.ships, cutoff)
            group.steps = group.tree.explore() if group.tree else iter(())
            yield
        if (tree := group.tree) is None or group.steps is None:
            return
        tree.cutoff = min(tree.cutoff, cutoff)
        yield from itertools.islice(group.steps, length)
        group.bound = max(group.bound, tree.bound)
        if tree.best is not None:
            self._share(group.ships, tree.best, binding=tree.finished)
        if tree.finished and tree.cutoff == self._no_plan:
            self._search.infeasible("the ships cannot all be served within the horizon")
        if (
            tree.finished
            or sum(other.tree.nbytes for other in self._groups.values() if other.tree) > _MOST_BYTES
        ):
            group.tree, group.steps = None, iter(())
        self._report()

    def _plant(self, ships: np.ndarray, cutoff: float) -> Tree | None:
        if not self._is_small(ships):
            return None
        own = [columns_of(self._terminal, ship, ceiling) for ship, ceiling in self._ceilings(ships)]
        columns = np.concatenate(own)
        columns["ship"] = np.repeat(np.arange(len(ships)), [len(part) for part in own])
        if int(columns["end"].max() - columns["start"].min()) * self._terminal.quay_length > 2 * _MOST_CELLS:
            return None
        return Tree(columns, self._terminal.quay_length, self._terminal.cranes, cutoff, self._unit)

    def _share(self, ships: np.ndarray, visits: np.ndarray, binding: bool) -> None:
        """Try a group's own plan in the best one. If it is `binding`, the group lays claim to its periods."""
        plan = self._breeder.champion.copy()
        plan[ships] = visits
        plan["ship"][ships] = ships
        self._breeder.consider(self._bench.mend(plan, ships))
        if binding:
            self._first[ships] = np.minimum(self._first[ships], visits["start"])
            self._last[ships] = np.maximum(self._last[ships], visits["end"])

    def _report(self) -> None:
        if not self._search.record.infeasible:
            self._search.bound(sum(round_up(group.bound, self._unit) for group in self._groups.values()))
