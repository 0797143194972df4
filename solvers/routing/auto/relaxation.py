"""The bound of one node of the search, by column generation over its voyages."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from solvers.core.search import Search
from solvers.routing.auto.features import (
    ANY_KIND,
    FIRST_PORT,
    SAILS,
    Catalogue,
    Limits,
    Tally,
    admitted,
    tallies_of,
)
from solvers.routing.auto.master import Answer, Master
from solvers.routing.auto.pricing import Columns, Scratch, blank_columns, fill_columns, reduce_costs

NEW_COLUMNS, KEPT_COLUMNS = 100, 300
FIRST_FINE, LAST_FINE = 0.05, 20.0
CLOSE = 0.003
"""A node may branch once its bound is within this share of its master's value."""
NEAR = 0.7
SHORTLIST = 1500
"""A long list is priced whole only when the best of it, or at first a SAMPLE, has nothing more to give."""
SAMPLE = 30_000
BATCH = 50_000


@dataclass(frozen=True)
class Node:
    """The plans that keep `limits` and use only `voyages`. The last two fields give its master a start."""

    bound: float
    limits: Limits
    voyages: np.ndarray
    columns: Columns
    stretches: np.ndarray

    @classmethod
    def root(cls, catalogue: Catalogue) -> "Node":
        limits = {(kind, SAILS): (0, int(ships)) for kind, ships in enumerate(catalogue.ships)}
        whose = ANY_KIND if len(catalogue.ships) > 1 else 0
        for port, most in enumerate(catalogue.season.ports.max_calls.tolist()):
            limits[whose, FIRST_PORT + port] = (0, most)
        voyages = np.arange(len(catalogue.voyages.route), dtype=np.int32)
        return cls(0.0, limits, voyages, blank_columns(catalogue, voyages[:0]), np.empty((0, 3)))


class Relaxed(NamedTuple):
    """A solved node. `floors` gives, for each of its voyages, a bound on the plans that use it."""

    node: Node
    floors: np.ndarray
    tallies: dict[Tally, float]

    def horizon(self, core: int) -> float:
        """The least that a plan costs if it has a voyage beyond the `core` most promising."""
        return np.partition(self.floors, core)[core] if core < len(self.floors) else np.inf

    def within(self, cutoff: float) -> "Relaxed":
        """With only the voyages that could be in a plan under `cutoff`."""
        kept = self.floors < cutoff
        return Relaxed(replace(self.node, voyages=self.node.voyages[kept]), self.floors[kept], self.tallies)


def relax(catalogue: Catalogue, node: Node, cutoff: float, search: Search, rounds: int = 0) -> Relaxed | None:
    """Solve a node, keeping the voyages that could be in a plan under `cutoff`. None if the time ran out.

    Crowded berths become new rows, here for some `rounds` and then in the node's children.
    """
    voyages = node.voyages[admitted(catalogue, node.voyages, node.limits)]
    columns = node.columns.take(admitted(catalogue, node.columns.voyage, node.limits))
    generation, stretches, fine = _Generation(node.bound, voyages, cutoff), node.stretches, FIRST_FINE
    while True:
        master = Master(catalogue, node.limits, stretches, columns, fine)
        if not (answer := generation.run(master, search)):
            return None
        weights = np.pad(answer.weights, (0, len(master.columns.cost) - len(answer.weights)))
        columns, clashes = _promising(master, weights), master.clashes(weights)
        if generation.bound < cutoff and answer.fined and fine < LAST_FINE:
            fine *= 8
        elif generation.bound < cutoff and rounds and len(clashes):
            rounds -= 1
        else:
            break
        stretches = np.vstack([stretches, clashes])
    stretches, used = np.vstack([stretches[answer.berth_prices > 0], clashes]), weights > 1e-7
    solved = Node(generation.bound, node.limits, generation.voyages, columns, stretches)
    tallies = tallies_of(catalogue, master.columns.voyage[used], weights[used])
    return Relaxed(solved, generation.floors, tallies)


class _Generation:
    """Column generation, which raises `bound` and thins `voyages` as it goes."""

    def __init__(self, bound: float, voyages: np.ndarray, cutoff: float) -> None:
        self.bound, self.voyages, self.floors, self._cutoff = bound, voyages, np.empty(0), cutoff
        self._shortlist = voyages[:0]
        if len(voyages) > 5 * SAMPLE:
            self._shortlist = voyages[:: len(voyages) // SAMPLE].copy()

    def run(self, master: Master, search: Search) -> Answer | None:
        while answer := master.solve(search):
            pricer = _Pricer(master.catalogue, answer, search)
            extended = bool(len(self._shortlist)) and pricer.extend(master, self._shortlist)
            if extended and not self._close(pricer):
                continue
            extended |= pricer.extend(master, self.voyages)
            if search.stopped():
                break
            self._narrow(pricer)
            if not extended or self._close(pricer) or self.bound >= self._cutoff:
                return answer
        return None

    def _close(self, pricer: "_Pricer") -> bool:
        """Whether more columns could neither move the bound much nor cut the node off."""
        return pricer.answer.value * (1 - CLOSE) <= pricer.bound and pricer.answer.value < self._cutoff

    def _narrow(self, pricer: "_Pricer") -> None:
        floors = pricer.floors(self.voyages)
        self.bound, kept = max(self.bound, pricer.bound), floors < self._cutoff
        self.voyages, self.floors = self.voyages[kept], floors[kept]
        if len(self.voyages) > 3 * SHORTLIST:
            count = SHORTLIST + len(self.voyages) // 100
            self._shortlist = self.voyages[np.sort(np.argpartition(self.floors, count)[:count])]


def _promising(master: Master, weights: np.ndarray) -> Columns:
    """The columns in use, and the latest of the others."""
    return master.columns.take((weights > 0) | (np.arange(len(weights)) >= len(weights) - KEPT_COLUMNS))


class _Pricer:
    """Pricing at one answer of the master. `bound` and `floors` speak of the voyages last priced."""

    def __init__(self, catalogue: Catalogue, answer: Answer, search: Search) -> None:
        self.catalogue, self.answer, self.search = catalogue, answer, search
        self.scratch = Scratch.sized(catalogue, len(answer.prices.berths.price))
        self.best, self.reduced = np.zeros(len(catalogue.ships)), np.empty(0)

    def extend(self, master: Master, voyages: np.ndarray) -> bool:
        """Give the master the voyages that would lower its cost most, if there are any."""
        catalogue, prices = self.catalogue, self.answer.prices
        self.best[:] = 0
        parts = [np.empty((2, 0))]
        for start in range(0, len(voyages), BATCH):
            if self.search.stopped():
                return False
            batch = voyages[start : start + BATCH]
            parts.append(np.empty((2, len(batch))))
            reduce_costs(catalogue, batch, prices, self.scratch, NEAR, self.best, parts[-1])
        self.reduced, exact = np.hstack(parts)
        gaining = np.flatnonzero(exact < -1e-6 * master.unit - 1e-7 * self.answer.value)
        gaining = gaining[np.argsort(exact[gaining], kind="stable")]
        _, first_of_route = np.unique(catalogue.voyages.route[voyages[gaining]], return_index=True)
        columns = blank_columns(catalogue, voyages[gaining[np.sort(first_of_route)[:NEW_COLUMNS]]])
        if len(gaining):
            fill_columns(catalogue, prices, self.scratch, columns)
            master.add(columns)
        return len(gaining) > 0

    @property
    def bound(self) -> float:
        """Lagrange's bound, which holds at any prices."""
        return self.answer.earned + float(self.best @ self.catalogue.ships)

    def floors(self, voyages: np.ndarray) -> np.ndarray:
        kind = self.catalogue.routes.kind[self.catalogue.voyages.route[voyages]]
        return self.bound + self.reduced - self.best[kind]
