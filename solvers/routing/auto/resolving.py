"""Re-solving a few ships at a time over their voyages, while the others keep their routes."""

import math
from collections import Counter
from dataclasses import replace

import numpy as np

from solvers.routing.auto.bidding import Bidding
from solvers.routing.auto.features import Tally
from solvers.routing.auto.relaxation import Relaxed
from solvers.routing.auto.workshop import Workshop
from solvers.routing.season import Routes

NODES = 30
WIDEST = 150_000
"""Lists of voyages grow to about this size on a hunch, and beyond it only for a proof."""
POLISH_CORE, POLISH_SHIPS, POLISH_NODES = 30_000, 3, 100


class Resolver:
    """`wasted` measures the re-solves that gained nothing. Free ships choose from `core`."""

    def __init__(self, shop: Workshop, root: Relaxed, width: int) -> None:
        self.shop, self.wasted = shop, 0
        self._root, self._width, self.core = root, width, root.within(root.horizon(width))
        self._tried: set[frozenset[tuple[Tally, int]]] = set()
        self._freed = 2.5

    def resolve_some(self) -> None:
        """Re-solve the best plan once. If that is in vain, the next has more voyages, or more ships."""
        kept = self.keep(self.shop.best, int(self._freed + self.shop.search.rng.random()))
        if not kept:
            self.wasted, self._freed = self.wasted + 1, 2
            return
        before, tried = self.shop.cutoff(), frozenset(kept.items()) in self._tried
        finished = self.resolve(kept, NODES)
        if self.shop.cutoff() < before:
            return
        if finished and self._width < WIDEST and self._root.horizon(self._width) < before:
            self._width, self._tried = 2 * self._width, set()
            self.core = self._root.within(self._root.horizon(self._width))
        else:
            self._freed = max(2, self._freed + (0.05 if tried else 0.15 if finished else -0.2))

    def keep(self, routes: Counter[Tally], freed: int) -> Counter[Tally]:
        """All but one route at random and those most like it."""
        rng, sailing = self.shop.search.rng, list(routes.elements())
        ports = [set(self.shop.catalogue.ports_of(tally)) for tally in sailing]
        seed = ports[rng.integers(len(ports))] if ports else set()
        likeness = [len(seed & other) / len(seed | other) + rng.random() for other in ports]
        return Counter(sailing[place] for place in np.argsort(likeness)[::-1][freed:])

    def resolve(self, kept: Counter[Tally], most_nodes: int) -> bool:
        """Search the plans that have the `kept` routes, unless that was tried. Returns whether it ended."""
        shop, catalogue, before, nodes = self.shop, self.shop.catalogue, self.shop.cutoff(), 0
        if frozenset(kept.items()) in self._tried:
            self.wasted += 1
            return True
        self._tried.add(frozenset(kept.items()))
        core = self.core
        limits = {tally: (ships, int(catalogue.ships[tally[0]])) for tally, ships in kept.items()}
        voyages = np.union1d(core.within(before).node.voyages, catalogue.voyages_on(list(kept)))
        limits = core.node.limits | limits
        tree = shop.tree(replace(shop.near_best, bound=core.node.bound, limits=limits, voyages=voyages))
        while not tree.finished and nodes < most_nodes and shop.search.step():
            tree.grow(shop.search)
            nodes += 1
        if shop.cutoff() == before:
            self.wasted += 1 + 2 * nodes
        return tree.finished


def polish(shop: Workshop, routes: Routes, cost: float) -> None:
    """Re-solve three ships at a time, until that stalls. Routes of infinite `cost` are repaired first."""
    if not (root := shop.relax_root()) or root.node.bound >= shop.cutoff():
        return
    resolver, start = Resolver(shop, root, POLISH_CORE), shop.counts_of(routes)
    if cost == math.inf and not _repair(resolver, start):
        return
    stalled = 0
    while stalled < 2 * len(routes or shop.best) ** 2 and not shop.search.stopped():
        before = shop.cutoff()
        resolver.resolve(resolver.keep(shop.best or start, POLISH_SHIPS), POLISH_NODES)
        stalled = 0 if shop.cutoff() < before else stalled + 1


def _repair(resolver: Resolver, routes: Counter[Tally]) -> bool:
    """Free more and more ships until there is a plan, and in the end let all of them bid for voyages."""
    shop, core = resolver.shop, resolver.core
    for freed in range(1, routes.total() + 1):
        resolver.resolve(resolver.keep(routes, freed), NODES // 2)
        if shop.best:
            return True
    bidding = Bidding(shop.catalogue, core.node, shop.search)
    while not shop.best and shop.search.iterations < 20 * POLISH_NODES and shop.search.step():
        if found := bidding.some_turns():
            shop.settle(found, core.node)
    return bool(shop.best)
