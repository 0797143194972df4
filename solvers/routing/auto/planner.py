"""The whole search: a tree over the most promising voyages, and re-solves of a few ships at a time."""

import math

from solvers.routing.auto.bidding import Bidding
from solvers.routing.auto.relaxation import Relaxed
from solvers.routing.auto.resolving import WIDEST, Resolver
from solvers.routing.auto.workshop import Workshop
from solvers.routing.completion import report_bound

PATIENCE, FAR = 80, 1.06
"""A core is given up after so many nodes if the best plan still lies that far above its horizon."""
HEAD_START = 40
"""Nodes before the first re-solve: a dive usually ends at a far better plan than bidding does."""


def plan(shop: Workshop, core: int, resolve_share: float) -> None:
    """Search the `core` best voyages, and more of them each time that they can hold no better plan."""
    if not (root := shop.relax_root()):
        return
    _report(shop, root.node.bound)
    resolver, horizon = Resolver(shop, root, core), -math.inf
    while max(horizon, root.node.bound) < shop.cutoff():
        horizon = root.horizon(core)
        patience = PATIENCE if core < WIDEST else math.inf
        if not _search_core(shop, root.within(horizon), horizon, patience, resolver, resolve_share):
            return
        core *= 4


def _search_core(
    shop: Workshop, core: Relaxed, horizon: float, patience: float, resolver: Resolver, resolve_share: float
) -> bool:
    """Returns whether the core has given all that it can, as against the budget running out."""
    search, tree = shop.search, shop.tree(core.within(shop.cutoff()).node)
    bidding = Bidding(shop.catalogue, core.node, search)
    while not tree.finished and tree.bound < horizon:
        if not search.step():
            return False
        tree.grow(search)
        _report(shop, min(tree.bound, horizon))
        patience -= 1
        if patience <= 0 and shop.cutoff() > horizon * FAR:
            break
        if not shop.best and (routes := bidding.some_turns()):
            shop.settle(routes, core.node)
        while (
            shop.best
            and resolver.wasted < resolve_share * (search.iterations - HEAD_START)
            and not tree.finished
        ):
            resolver.resolve_some()
    _report(shop, min(tree.bound, horizon))
    return True


def _report(shop: Workshop, bound: float) -> None:
    if shop.complete:
        report_bound(shop.search, math.inf if bound >= shop.cutoff() else bound)
