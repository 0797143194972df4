"""Branch and price: dives from the open node of least bound."""

import heapq
import math
from collections import Counter
from collections.abc import Callable
from itertools import count

from solvers.core.search import Search
from solvers.routing.auto.branching import Branch, Brancher
from solvers.routing.auto.features import Catalogue, Tally
from solvers.routing.auto.relaxation import Node, relax


class Tree:
    """`settle` takes a choice of routes and its node, offers its best plan and returns a bound on it."""

    def __init__(
        self,
        root: Node,
        brancher: Brancher,
        settle: Callable[[Counter[Tally], Node], float],
        cutoff: Callable[[], float],
    ) -> None:
        self.catalogue: Catalogue = brancher.catalogue
        self._brancher, self._settle, self._cutoff = brancher, settle, cutoff
        self._open: list[tuple[float, int, Branch]] = []
        self._next: Branch | None = Branch(root)
        self._numbers = count()
        self._unsettled = math.inf

    @property
    def bound(self) -> float:
        """No plan under the root costs less than both this and the cutoff."""
        diving = self._next.node.bound if self._next else math.inf
        return min(self._unsettled, diving, self._open[0][0] if self._open else math.inf)

    @property
    def finished(self) -> bool:
        return self._next is None and (not self._open or self._open[0][0] >= self._cutoff())

    def grow(self, search: Search) -> None:
        """Solve one node."""
        branch = self._next = self._next or heapq.heappop(self._open)[2]
        cutoff = self._cutoff()
        if not (relaxed := relax(self.catalogue, branch.node, cutoff, search)):
            return
        node, children = relaxed.node, []
        self._brancher.learn(branch, min(node.bound, cutoff))
        if node.bound < cutoff and not (children := self._brancher.split(node, relaxed.tallies)):
            first_route = self.catalogue.first_route
            counts = +Counter(
                {tally: round(n) for tally, n in relaxed.tallies.items() if tally[1] >= first_route}
            )
            if (bound := max(node.bound, self._settle(counts, node))) < self._cutoff():
                self._unsettled = min(self._unsettled, bound)
            children = list(self._brancher.without(relaxed.within(self._cutoff()).node, counts))
            self._next = None
        else:
            self._next = children.pop(0) if children else None
        for child in children:
            heapq.heappush(self._open, (child.node.bound, next(self._numbers), child))
