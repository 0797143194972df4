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
POLISH_CORE, POLISH_SHIPS, POLISH_NODES = 10_000, 3, 100


class Resolver:
    """`wasted` measures the re-solves that gained nothing. While those end quickly, more ships are freed."""

    def __init__(self, shop: Workshop) -> None:
        self.shop, self.wasted = shop, 0
        self._tried: set[frozenset[tuple[Tally, int]]] = set()
        self._freed = 2.5

    def resolve_some(self, core: Relaxed, routes: Counter[Tally]) -> None:
        kept = self.keep(routes, int(self._freed + self.shop.search.rng.random()))
        if not kept:
            self.wasted, self._freed = self.wasted + 1, 2
            return
        before, wasted = self.shop.cutoff(), self.wasted
        finished = self.resolve(core, kept, NODES)
        if self.shop.cutoff() == before:
            change = 0.05 if self.wasted == wasted + 1 else 0.15 if finished else -0.2
            self._freed = max(2, self._freed + change)

    def keep(self, routes: Counter[Tally], freed: int) -> Counter[Tally]:
        """All but one route at random and those most like it."""
        rng, sailing = self.shop.search.rng, list(routes.elements())
        ports = [set(self.shop.catalogue.ports_of(tally)) for tally in sailing]
        seed = ports[rng.integers(len(ports))] if ports else set()
        likeness = [len(seed & other) / len(seed | other) + rng.random() for other in ports]
        return Counter(sailing[place] for place in np.argsort(likeness)[::-1][freed:])

    def resolve(self, core: Relaxed, kept: Counter[Tally], most_nodes: int) -> bool:
        """Search the plans that have the `kept` routes, unless that was tried. Returns whether it ended."""
        shop, catalogue, before, nodes = self.shop, self.shop.catalogue, self.shop.cutoff(), 0
        if frozenset(kept.items()) in self._tried:
            self.wasted += 1
            return True
        self._tried.add(frozenset(kept.items()))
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
    core, resolver, start = root.within(root.horizon(POLISH_CORE)), Resolver(shop), shop.counts_of(routes)
    if cost == math.inf and not _repair(resolver, core, start):
        return
    stalled = 0
    while stalled < 2 * len(routes or shop.best) ** 2 and not shop.search.stopped():
        before = shop.cutoff()
        resolver.resolve(core, resolver.keep(shop.best or start, POLISH_SHIPS), POLISH_NODES)
        stalled = 0 if shop.cutoff() < before else stalled + 1


def _repair(resolver: Resolver, core: Relaxed, routes: Counter[Tally]) -> bool:
    """Free more and more ships until there is a plan, and in the end let all of them bid for voyages."""
    shop = resolver.shop
    for freed in range(1, routes.total() + 1):
        resolver.resolve(core, resolver.keep(routes, freed), NODES // 2)
        if shop.best:
            return True
    bidding = Bidding(shop.catalogue, core.node, shop.search)
    while not shop.best and shop.search.iterations < 20 * POLISH_NODES and shop.search.step():
        if found := bidding.some_turns():
            shop.settle(found, core.node)
    return bool(shop.best)
