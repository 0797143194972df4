"""The bound of one node, by column generation over its voyages.

The master and pricing take turns. Each full round of pricing gives a Lagrangian bound, which holds at any
duals, so a node need not be solved to the end. It also gives each voyage a bound on the plans that use it,
and those that reach the cutoff leave the node and all its children: this is reduced-cost fixing.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from solvers.core.search import Search
from solvers.routing.methods.auto.features import (
    ANY_KIND,
    FIRST_PORT,
    SAILS,
    Aggregate,
    Limits,
    VoyagePool,
    admitted,
    aggregates_of,
)
from solvers.routing.methods.auto.master import Master, MasterSolution
from solvers.routing.methods.auto.pricing import Columns, Scratch, blank_columns, fill_columns, price_voyages

# The most columns from one round of pricing, one to a route, so that they differ and the master stays small.
NEW_COLUMNS = 100
# A child starts from the columns in use and this many of the latest, which suit its parent's last duals.
KEPT_COLUMNS = 300
# The artificial variables' first penalty, in cost ceilings. It is low, which stabilises the duals.
FIRST_PENALTY = 0.05
# The penalty grows by this while they are in use: fast, since each step builds a new master.
PENALTY_GROWTH = 8
# It stops growing at this many ceilings, where a twentieth of an unfilled row costs as much as any best plan.
LAST_PENALTY = 20.0
# A node may branch once its bound is within this share of its master's value: the last rounds add little.
BRANCHING_GAP = 0.003
# A voyage is priced exactly if it may reach this share of the least reduced cost. At 1, few columns come.
NEAR_SHARE = 0.7
# Partial pricing: a long list is priced whole only when about this many of its best have no more to give.
SHORTLIST = 1500
# Until there are bounds to choose that shortlist by, an even sample of about this size stands for it.
SAMPLE = 30_000
# Voyages priced between two looks at the clock.
BATCH = 50_000


@dataclass(frozen=True)
class Node:
    """The plans that keep `limits` and use only `voyages`. The last two fields give its master a start."""

    bound: float
    limits: Limits
    voyages: np.ndarray
    columns: Columns
    intervals: np.ndarray

    @classmethod
    def root(cls, pool: VoyagePool) -> "Node":
        limits = {(kind, SAILS): (0, int(ships)) for kind, ships in enumerate(pool.ships)}
        whose = ANY_KIND if len(pool.ships) > 1 else 0
        for port, most in enumerate(pool.season.ports.max_calls.tolist()):
            limits[whose, FIRST_PORT + port] = (0, most)
        voyages = np.arange(len(pool.voyages.route), dtype=np.int32)
        return cls(0.0, limits, voyages, blank_columns(pool, voyages[:0]), np.empty((0, 3)))


class SolvedNode(NamedTuple):
    """`voyage_bounds` gives, for each of the node's voyages, a bound on the plans that use it."""

    node: Node
    voyage_bounds: np.ndarray
    aggregates: dict[Aggregate, float]

    def threshold(self, core: int) -> float:
        """The least that a plan costs if it has a voyage beyond the `core` most promising."""
        return np.partition(self.voyage_bounds, core)[core] if core < len(self.voyage_bounds) else np.inf

    def within(self, cutoff: float) -> "SolvedNode":
        """With only the voyages that could be in a plan under `cutoff`."""
        kept = self.voyage_bounds < cutoff
        return SolvedNode(
            replace(self.node, voyages=self.node.voyages[kept]), self.voyage_bounds[kept], self.aggregates
        )


def solve_node(
    pool: VoyagePool, node: Node, cutoff: float, search: Search, cut_rounds: int = 0
) -> SolvedNode | None:
    """Solve a node, keeping the voyages that could be in a plan under `cutoff`. None if the time ran out.

    Crowded berths become new rows, here for some `cut_rounds` and then in the node's children.
    """
    voyages = node.voyages[admitted(pool, node.voyages, node.limits)]
    columns = node.columns.take(admitted(pool, node.columns.voyage, node.limits))
    generation = _ColumnGeneration(node.bound, voyages, cutoff)
    intervals = node.intervals
    penalty = FIRST_PENALTY
    while True:
        master = Master(pool, node.limits, intervals, columns, penalty)
        if not (solution := generation.run(master, search)):
            return None
        weights = np.pad(solution.weights, (0, len(master.columns.cost) - len(solution.weights)))
        columns, overlaps = _columns_to_keep(master, weights), master.overlaps(weights)
        if generation.bound < cutoff and solution.uses_artificials and penalty < LAST_PENALTY:
            penalty *= PENALTY_GROWTH
        elif generation.bound < cutoff and cut_rounds and len(overlaps):
            cut_rounds -= 1
        else:
            break
        intervals = np.vstack([intervals, overlaps])
    intervals, used = np.vstack([intervals[solution.berth_duals > 0], overlaps]), weights > 1e-7
    solved = Node(generation.bound, node.limits, generation.voyages, columns, intervals)
    aggregates = aggregates_of(pool, master.columns.voyage[used], weights[used])
    return SolvedNode(solved, generation.voyage_bounds, aggregates)


class _ColumnGeneration:
    """Column generation, which raises `bound` and thins `voyages` as it goes."""

    def __init__(self, bound: float, voyages: np.ndarray, cutoff: float) -> None:
        self.bound, self.voyages, self.voyage_bounds, self._cutoff = bound, voyages, np.empty(0), cutoff
        self._shortlist = voyages[:0]
        if len(voyages) > 5 * SAMPLE:
            self._shortlist = voyages[:: len(voyages) // SAMPLE].copy()

    def run(self, master: Master, search: Search) -> MasterSolution | None:
        while solution := master.solve(search):
            pricer = _Pricer(master.pool, solution, search)
            added = bool(len(self._shortlist)) and pricer.add_columns(master, self._shortlist)
            if added and not self._converged(pricer):
                continue
            added |= pricer.add_columns(master, self.voyages)
            if search.stopped():
                break
            self._fix_by_reduced_cost(pricer)
            if not added or self._converged(pricer) or self.bound >= self._cutoff:
                return solution
        return None

    def _converged(self, pricer: "_Pricer") -> bool:
        """Whether more columns could neither move the bound much nor cut the node off."""
        return (
            pricer.solution.value * (1 - BRANCHING_GAP) <= pricer.bound
            and pricer.solution.value < self._cutoff
        )

    def _fix_by_reduced_cost(self, pricer: "_Pricer") -> None:
        voyage_bounds = pricer.voyage_bounds(self.voyages)
        self.bound, kept = max(self.bound, pricer.bound), voyage_bounds < self._cutoff
        self.voyages, self.voyage_bounds = self.voyages[kept], voyage_bounds[kept]
        if len(self.voyages) > 3 * SHORTLIST:
            count = SHORTLIST + len(self.voyages) // 100
            self._shortlist = self.voyages[np.sort(np.argpartition(self.voyage_bounds, count)[:count])]


def _columns_to_keep(master: Master, weights: np.ndarray) -> Columns:
    """The columns in use, and the latest of the others."""
    return master.columns.take((weights > 0) | (np.arange(len(weights)) >= len(weights) - KEPT_COLUMNS))


class _Pricer:
    """Pricing at one solution of the master. Its bounds speak of the voyages last priced."""

    def __init__(self, pool: VoyagePool, solution: MasterSolution, search: Search) -> None:
        self.pool, self.solution, self.search = pool, solution, search
        self.scratch = Scratch.sized(pool, len(solution.duals.berths.dual))
        self.least_reduced, self.reduced = np.zeros(len(pool.ships)), np.empty(0)

    def add_columns(self, master: Master, voyages: np.ndarray) -> bool:
        """Give the master the voyages that would lower its cost most, if there are any."""
        pool, duals = self.pool, self.solution.duals
        self.least_reduced[:] = 0
        parts = [np.empty((2, 0))]
        for start in range(0, len(voyages), BATCH):
            if self.search.stopped():
                return False
            batch = voyages[start : start + BATCH]
            parts.append(np.empty((2, len(batch))))
            price_voyages(pool, batch, duals, self.scratch, NEAR_SHARE, self.least_reduced, parts[-1])
        self.reduced, exact = np.hstack(parts)
        improving = np.flatnonzero(exact < -1e-6 * master.unit - 1e-7 * self.solution.value)
        improving = improving[np.argsort(exact[improving], kind="stable")]
        _, first_of_route = np.unique(pool.voyages.route[voyages[improving]], return_index=True)
        columns = blank_columns(pool, voyages[improving[np.sort(first_of_route)[:NEW_COLUMNS]]])
        if len(improving):
            fill_columns(pool, duals, self.scratch, columns)
            master.add(columns)
        return len(improving) > 0

    @property
    def bound(self) -> float:
        """The Lagrangian bound, which holds at any duals.

        With the rows relaxed, each ship takes its kind's voyage of least reduced cost, or stays idle at 0.
        """
        return self.solution.dual_objective + float(self.least_reduced @ self.pool.ships)

    def voyage_bounds(self, voyages: np.ndarray) -> np.ndarray:
        """The Lagrangian bound with one ship held to each voyage, in the place of its kind's best."""
        kind = self.pool.routes.kind[self.pool.voyages.route[voyages]]
        return self.bound + self.reduced - self.least_reduced[kind]
