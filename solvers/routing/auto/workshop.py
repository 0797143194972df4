"""What the searches over voyages share: their list, what branching has learnt, and the best routes."""

from collections import Counter

import numpy as np

from solvers.core.memory import memory_allowance
from solvers.core.search import Search
from solvers.routing.auto.branching import Brancher
from solvers.routing.auto.features import Catalogue, Tally
from solvers.routing.auto.relaxation import Node, Relaxed, relax
from solvers.routing.auto.routes import kinds_of, list_routes
from solvers.routing.auto.tree import Tree
from solvers.routing.auto.voyages import list_voyages
from solvers.routing.completion import Completions
from solvers.routing.season import Routes, Season, dearest_plan

MOST_ROUTES = 1_000_000
MOST_VOYAGES = 12_000_000
BYTES_PER_VOYAGE = 130
LISTING_SHARE = 0.35
ROOT_ROUNDS = 2


class Workshop:
    """`complete` says whether every voyage is listed, so that bounds over the list are the instance's.

    `best` counts the routes of the best plan found here, and `near_best` is the node that gave it.
    """

    def __init__(self, season: Season, completions: Completions, search: Search) -> None:
        self.search, self._completions, self._kinds = search, completions, kinds_of(season.fleet)
        routes, every_route = list_routes(season, self._kinds, MOST_ROUTES, search.rng)
        most = min(MOST_VOYAGES, int(memory_allowance(search) / BYTES_PER_VOYAGE))
        voyages, every_voyage = list_voyages(season, routes, most, search.part(LISTING_SHARE))
        self.catalogue = Catalogue.of(season, self._kinds, routes, voyages)
        self.complete = every_route and every_voyage
        self.best: Counter[Tally] = Counter()
        self.near_best = Node.root(self.catalogue)
        self._brancher = Brancher(self.catalogue)
        self._ceiling = 1 + 1.01 * dearest_plan(season)

    def cutoff(self) -> float:
        """What a plan must cost less than to be of use."""
        return min(self._ceiling, self._completions.cost * (1 - 1e-7))

    def relax_root(self) -> Relaxed | None:
        root = relax(self.catalogue, self.near_best, self._ceiling, self.search, ROOT_ROUNDS)
        if root:
            self.near_best = root.node
        return root

    def tree(self, node: Node) -> Tree:
        return Tree(node, self._brancher, self.settle, self.cutoff)

    def settle(self, counts: Counter[Tally], node: Node) -> float:
        """Offer the best plan on some routes, and return a bound on such plans."""
        idle, before = [iter(kind) for kind in self._kinds], self._completions.cost
        routes = {next(idle[tally[0]]): self.catalogue.ports_of(tally) for tally in sorted(counts.elements())}
        bound = self._completions.complete(routes)
        if self._completions.cost < before:
            self.best, self.near_best = counts, node
        return bound

    def counts_of(self, routes: Routes) -> Counter[Tally]:
        """Some ships' routes as tallies, without those that are not listed."""
        listed, counts = self.catalogue.routes, Counter[Tally]()
        for kind, ships in enumerate(self._kinds):
            for route in filter(None, map(routes.get, ships)):
                alike = np.flatnonzero((listed.kind == kind) & (listed.length == len(route)))
                same = alike[(listed.ports[alike, : len(route)] == route).all(axis=1)]
                counts.update((kind, self.catalogue.first_route + line) for line in same.tolist())
        return counts
