"""Branch and price over one pool of voyages, for any number of trees.

The main tree and the small trees of the re-solves search the same pool, so they share its listing, the
pseudo-costs and the incumbent. A tree's leaf fixes routes only: the small MIP of `common.fixed_routes` then
finds their cargo and times under every rule, so what the master relaxes never reaches a plan.
"""

from collections import Counter

import numpy as np

from solvers.core.memory import memory_allowance
from solvers.core.search import Search
from solvers.routing.arrays import Routes, Season, prohibitive_cost
from solvers.routing.methods.auto.branching import Brancher
from solvers.routing.methods.auto.column_generation import Node, SolvedNode, solve_node
from solvers.routing.methods.auto.features import Aggregate, VoyagePool
from solvers.routing.methods.auto.routes import kinds_of, list_routes
from solvers.routing.methods.auto.tree import Tree
from solvers.routing.methods.auto.voyages import list_voyages
from solvers.routing.methods.common.route_evaluator import RouteEvaluator

# Routes are listed in whole arrays, with no look at the clock, so their number must bound time and memory.
MOST_ROUTES = 1_000_000
# About 1.5 GB of voyages, and each full round of pricing scans them all.
MOST_VOYAGES = 12_000_000
# An allowance for a voyage's own line and for the arrays that pricing makes over the pool.
BYTES_PER_VOYAGE = 130
# Listing may take this share of the time, which leaves most of it for the search.
LISTING_SHARE = 0.35
# Rounds of berth rows at the root, whose bounds choose the core. Other nodes leave theirs to their children.
ROOT_CUT_ROUNDS = 2
# A plan must beat the incumbent by this share, so that rounding keeps no node of equal cost open.
LEAST_IMPROVEMENT = 1e-7


class BranchAndPrice:
    """`complete` says whether every voyage is listed, so that bounds over the pool are the instance's.

    `incumbent` counts the routes of the best plan found here, and `incumbent_node` is the node that gave it.
    """

    def __init__(self, season: Season, evaluator: RouteEvaluator, search: Search) -> None:
        self.search, self._evaluator, self._kinds = search, evaluator, kinds_of(season.fleet)
        routes, every_route = list_routes(season, self._kinds, MOST_ROUTES, search.rng)
        most = min(MOST_VOYAGES, int(memory_allowance(search) / BYTES_PER_VOYAGE))
        voyages, every_voyage = list_voyages(season, routes, most, search.part(LISTING_SHARE))
        self.pool = VoyagePool.of(season, self._kinds, routes, voyages)
        self.complete = every_route and every_voyage
        self.incumbent: Counter[Aggregate] = Counter()
        self.incumbent_node = Node.root(self.pool)
        self._brancher = Brancher(self.pool)
        self._ceiling = prohibitive_cost(season)

    def cutoff(self) -> float:
        """What a plan must cost less than to be of use."""
        return min(self._ceiling, self._evaluator.cost * (1 - LEAST_IMPROVEMENT))

    def solve_root(self) -> SolvedNode | None:
        root = solve_node(self.pool, self.incumbent_node, self._ceiling, self.search, ROOT_CUT_ROUNDS)
        if root:
            self.incumbent_node = root.node
        return root

    def tree(self, node: Node) -> Tree:
        return Tree(node, self._brancher, self.evaluate_routes, self.cutoff)

    def evaluate_routes(self, counts: Counter[Aggregate], node: Node) -> float:
        """Offer the best plan on some routes, and return a bound on such plans."""
        idle, before = [iter(kind) for kind in self._kinds], self._evaluator.cost
        routes = {
            next(idle[aggregate[0]]): self.pool.ports_of(aggregate) for aggregate in sorted(counts.elements())
        }
        bound = self._evaluator.evaluate(routes)
        if self._evaluator.cost < before:
            self.incumbent, self.incumbent_node = counts, node
        return bound

    def counts_of(self, routes: Routes) -> Counter[Aggregate]:
        """Some ships' routes as aggregates, without those that are not listed."""
        listed, counts = self.pool.routes, Counter[Aggregate]()
        for kind, ships in enumerate(self._kinds):
            for route in filter(None, map(routes.get, ships)):
                alike = np.flatnonzero((listed.kind == kind) & (listed.length == len(route)))
                same = alike[(listed.ports[alike, : len(route)] == route).all(axis=1)]
                counts.update((kind, self.pool.first_route + line) for line in same.tolist())
        return counts
