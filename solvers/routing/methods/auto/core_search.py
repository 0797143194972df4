"""The main loop: branch and price over a core of the pool, which grows until it holds a proof.

The root gives each voyage a bound on the plans that use it. The *core* is the voyages of least bound, and its
*threshold* is the least bound outside it. A plan either lies in the core or costs at least the threshold, so
the lesser of the tree's bound and the threshold holds for all plans. Between nodes, a local search looks for
a first plan and a large neighbourhood search for better ones.
"""

import math

from solvers.routing.methods.auto.branch_and_price import BranchAndPrice
from solvers.routing.methods.auto.column_generation import SolvedNode
from solvers.routing.methods.auto.large_neighbourhood import LARGEST_HEURISTIC_CORE, LargeNeighbourhoodSearch
from solvers.routing.methods.auto.local_search import LocalSearch
from solvers.routing.methods.common.route_evaluator import report_bound

# After this many nodes, time for a few dives, a core that has no plan near its threshold is given up.
STALL_NODES = 80
# A plan is near within this ratio. Further off, the better plans probably need voyages outside the core.
STALL_RATIO = 1.06
# Nodes before the first re-solve: a dive usually ends at a far better plan than the local search does.
HEAD_START = 40
# Each core starts a new tree, so it grows fast enough for the earlier trees to be a small part of the work.
CORE_GROWTH = 4


def search_growing_cores(solver: BranchAndPrice, core: int, resolve_share: float) -> None:
    """Search the `core` best voyages, and more of them each time that they can hold no better plan."""
    if not (root := solver.solve_root()):
        return
    _report_bound(solver, root.node.bound)
    lns, threshold = LargeNeighbourhoodSearch(solver, root, core), -math.inf
    while max(threshold, root.node.bound) < solver.cutoff():
        threshold = root.threshold(core)
        nodes_left = STALL_NODES if core < LARGEST_HEURISTIC_CORE else math.inf
        if not _search_core(solver, root.within(threshold), threshold, nodes_left, lns, resolve_share):
            return
        core *= CORE_GROWTH


def _search_core(
    solver: BranchAndPrice,
    core: SolvedNode,
    threshold: float,
    nodes_left: float,
    lns: LargeNeighbourhoodSearch,
    resolve_share: float,
) -> bool:
    """Returns whether the core has given all that it can, as against the budget running out."""
    search, tree = solver.search, solver.tree(core.within(solver.cutoff()).node)
    local_search = LocalSearch(solver.pool, core.node, search)
    while not tree.finished and tree.bound < threshold:
        if not search.step():
            return False
        tree.solve_next_node(search)
        _report_bound(solver, min(tree.bound, threshold))
        nodes_left -= 1
        if nodes_left <= 0 and solver.cutoff() > threshold * STALL_RATIO:
            break
        if not solver.incumbent and (routes := local_search.run_round()):
            solver.evaluate_routes(routes, core.node)
        while (
            solver.incumbent
            and lns.wasted < resolve_share * (search.iterations - HEAD_START)
            and not tree.finished
        ):
            lns.resolve_some()
    _report_bound(solver, min(tree.bound, threshold))
    return True


def _report_bound(solver: BranchAndPrice, bound: float) -> None:
    # A bound over part of the voyages says nothing of the plans that use the others.
    if solver.complete:
        report_bound(solver.search, math.inf if bound >= solver.cutoff() else bound)
