"""Large neighbourhood search: a few ships are re-solved while the others keep their routes.

The routes to free are one at random and those that share most ports with it, since ships that meet can trade
orders. Branch and price then searches the core with the kept routes required, under a limit on nodes. When
that is in vain the neighbourhood grows, first in voyages and then in ships; when it runs out of nodes, it
shrinks.
"""

from collections import Counter
from dataclasses import replace

import numpy as np

from solvers.routing.methods.auto.branch_and_price import BranchAndPrice
from solvers.routing.methods.auto.column_generation import SolvedNode
from solvers.routing.methods.auto.features import Aggregate

# The most nodes of one re-solve, so that a hard neighbourhood leaves time for others.
RESOLVE_NODES = 30
# A core grows to about this many voyages in the hope of a better plan, and beyond it only for a proof.
LARGEST_HEURISTIC_CORE = 150_000


class LargeNeighbourhoodSearch:
    """`wasted` measures the re-solves that gained nothing. Free ships choose from `core`."""

    def __init__(self, solver: BranchAndPrice, root: SolvedNode, core_size: int) -> None:
        self.solver, self.wasted = solver, 0
        self._root, self._core_size, self.core = root, core_size, root.within(root.threshold(core_size))
        self._tried: set[frozenset[tuple[Aggregate, int]]] = set()
        self._freed = 2.5

    def resolve_some(self) -> None:
        """Re-solve the best plan once. If that is in vain, the next has more voyages, or more ships."""
        kept = self.kept_routes(self.solver.incumbent, int(self._freed + self.solver.search.rng.random()))
        if not kept:
            self.wasted, self._freed = self.wasted + 1, 2
            return
        before, tried = self.solver.cutoff(), frozenset(kept.items()) in self._tried
        finished = self.resolve(kept, RESOLVE_NODES)
        if self.solver.cutoff() < before:
            return
        if (
            finished
            and self._core_size < LARGEST_HEURISTIC_CORE
            and self._root.threshold(self._core_size) < before
        ):
            self._core_size, self._tried = 2 * self._core_size, set()
            self.core = self._root.within(self._root.threshold(self._core_size))
        else:
            self._freed = max(2, self._freed + (0.05 if tried else 0.15 if finished else -0.2))

    def kept_routes(self, routes: Counter[Aggregate], freed: int) -> Counter[Aggregate]:
        """All but `freed` routes: one at random, and those most like it."""
        rng, sailing = self.solver.search.rng, list(routes.elements())
        ports = [set(self.solver.pool.ports_of(aggregate)) for aggregate in sailing]
        seed_ports = ports[rng.integers(len(ports))] if ports else set()
        relatedness = [len(seed_ports & other) / len(seed_ports | other) + rng.random() for other in ports]
        return Counter(sailing[place] for place in np.argsort(relatedness)[::-1][freed:])

    def resolve(self, kept: Counter[Aggregate], most_nodes: int) -> bool:
        """Search the plans that have the `kept` routes, unless that was tried. Returns whether it ended."""
        solver, pool, before, nodes = self.solver, self.solver.pool, self.solver.cutoff(), 0
        if frozenset(kept.items()) in self._tried:
            self.wasted += 1
            return True
        self._tried.add(frozenset(kept.items()))
        core = self.core
        limits = {aggregate: (ships, int(pool.ships[aggregate[0]])) for aggregate, ships in kept.items()}
        voyages = np.union1d(core.within(before).node.voyages, pool.voyages_on(list(kept)))
        limits = core.node.limits | limits
        tree = solver.tree(
            replace(solver.incumbent_node, bound=core.node.bound, limits=limits, voyages=voyages)
        )
        while not tree.finished and nodes < most_nodes and solver.search.step():
            tree.solve_next_node(solver.search)
            nodes += 1
        if solver.cutoff() == before:
            self.wasted += 1 + 2 * nodes
        return tree.finished
