"""The branch-and-bound tree: best bound first, with dives.

A dive follows each node's likelier child until it is cut off or whole, which finds plans early. The next dive
starts from the open node of least bound, which raises the tree's. A whole node is not yet a plan, since the
master relaxes berths and least lots and mixes timetables. So its routes are evaluated exactly, and its
children hold every other choice of routes.
"""

import heapq
import math
from collections import Counter
from collections.abc import Callable
from itertools import count

from solvers.core.search import Search
from solvers.routing.methods.auto.branching import Branch, Brancher
from solvers.routing.methods.auto.column_generation import Node, solve_node
from solvers.routing.methods.auto.features import Aggregate, VoyagePool


class Tree:
    """`evaluate_routes` takes routes and their node, offers their best plan and returns a bound on it."""

    def __init__(
        self,
        root: Node,
        brancher: Brancher,
        evaluate_routes: Callable[[Counter[Aggregate], Node], float],
        cutoff: Callable[[], float],
    ) -> None:
        self.pool: VoyagePool = brancher.pool
        self._brancher, self._evaluate_routes, self._cutoff = brancher, evaluate_routes, cutoff
        self._open: list[tuple[float, int, Branch]] = []
        self._next: Branch | None = Branch(root)
        self._numbers = count()
        self._unproven_bound = math.inf

    @property
    def bound(self) -> float:
        """No plan under the root costs less than both this and the cutoff."""
        diving = self._next.node.bound if self._next else math.inf
        return min(self._unproven_bound, diving, self._open[0][0] if self._open else math.inf)

    @property
    def finished(self) -> bool:
        return self._next is None and (not self._open or self._open[0][0] >= self._cutoff())

    def solve_next_node(self, search: Search) -> None:
        """Solve one node."""
        branch = self._next = self._next or heapq.heappop(self._open)[2]
        cutoff = self._cutoff()
        if not (solved := solve_node(self.pool, branch.node, cutoff, search)):
            return
        node, children = solved.node, []
        self._brancher.update_pseudo_costs(branch, min(node.bound, cutoff))
        if node.bound < cutoff and not (children := self._brancher.split(node, solved.aggregates)):
            first_route = self.pool.first_route
            counts = +Counter(
                {
                    aggregate: round(n)
                    for aggregate, n in solved.aggregates.items()
                    if aggregate[1] >= first_route
                }
            )
            # The children leave these routes out, so an evaluation that was cut short must still count.
            if (bound := max(node.bound, self._evaluate_routes(counts, node))) < self._cutoff():
                self._unproven_bound = min(self._unproven_bound, bound)
            children = list(self._brancher.exclude_routes(solved.within(self._cutoff()).node, counts))
            self._next = None
        else:
            self._next = children.pop(0) if children else None
        for child in children:
            heapq.heappush(self._open, (child.node.bound, next(self._numbers), child))
