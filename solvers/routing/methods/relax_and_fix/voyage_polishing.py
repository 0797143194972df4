"""Polishing over the voyages that `auto` lists, for `polish=voyages`.

This is not the paper's, and it is the only module of relax-and-fix that imports from `auto`. Three ships are
re-solved far faster over their voyages than over their arcs.
"""

import math
from collections import Counter

from solvers.core.search import Search
from solvers.routing.arrays import Routes
from solvers.routing.methods.auto.branch_and_price import BranchAndPrice
from solvers.routing.methods.auto.features import Aggregate
from solvers.routing.methods.auto.large_neighbourhood import RESOLVE_NODES, LargeNeighbourhoodSearch
from solvers.routing.methods.auto.local_search import LocalSearch
from solvers.routing.methods.relax_and_fix.stages import Stages

# The voyages that free ships choose from: more than `auto` starts with, since this core never grows.
CORE_SIZE = 30_000
# Ships in one re-solve: enough to trade orders, and few enough for a small tree.
FREED_SHIPS = 3
# The most nodes of one re-solve: more than `auto` allows, since no larger tree follows.
POLISH_NODES = 100
# Repair gives up after this many steps, and leaves the time to the arc model.
MOST_REPAIR_STEPS = 20 * POLISH_NODES


def polish_over_voyages(stages: Stages, part: Search) -> None:
    """Improve or repair the stages' routes, and let the stages go on from any better plan."""
    if part.stopped() or stages.values is None:
        return
    evaluator = stages.evaluator
    cost, routes = evaluator.cost, evaluator.incumbent or stages.arcs.routes(stages.values)
    _polish(BranchAndPrice(stages.arcs.season, evaluator, part), routes, cost)
    if evaluator.incumbent and evaluator.cost < stages.value:
        stages.adopt(evaluator.incumbent)


def _polish(solver: BranchAndPrice, routes: Routes, cost: float) -> None:
    """Re-solve a few ships at a time, until that stalls. Routes of infinite `cost` are repaired first."""
    if not (root := solver.solve_root()) or root.node.bound >= solver.cutoff():
        return
    lns, start = LargeNeighbourhoodSearch(solver, root, CORE_SIZE), solver.counts_of(routes)
    if cost == math.inf and not _repair(lns, start):
        return
    stalled = 0
    while stalled < 2 * len(routes or solver.incumbent) ** 2 and not solver.search.stopped():
        before = solver.cutoff()
        lns.resolve(lns.kept_routes(solver.incumbent or start, FREED_SHIPS), POLISH_NODES)
        stalled = 0 if solver.cutoff() < before else stalled + 1


def _repair(lns: LargeNeighbourhoodSearch, routes: Counter[Aggregate]) -> bool:
    """Free more and more ships until there is a plan, and in the end turn to the local search."""
    solver, core = lns.solver, lns.core
    for freed in range(1, routes.total() + 1):
        lns.resolve(lns.kept_routes(routes, freed), RESOLVE_NODES // 2)
        if solver.incumbent:
            return True
    local_search = LocalSearch(solver.pool, core.node, solver.search)
    while not solver.incumbent and solver.search.iterations < MOST_REPAIR_STEPS and solver.search.step():
        if found := local_search.run_round():
            solver.evaluate_routes(found, core.node)
    return bool(solver.incumbent)
