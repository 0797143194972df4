"""The search for the plan: independent annealing runs, merged two by two as in a knockout tournament.

A plan can be good on one day and poor on the next. So the winner of each match takes over stretches of
time in which the loser was cheaper, and some of its own stretches are then annealed anew.
"""

import itertools
import math
from collections.abc import Callable, Iterator

import numpy as np

from solvers.bacap.auto.workbench import Work, Workbench

_MOST_ROUNDS = 3
_GRAFTS_PER_SHIP, _REHEATS_PER_SHIP = 0.4, 0.2
# In ships.
_FOUNDING_STRETCH, _LONGEST_STRETCH, _SEAM = 64, 24, 6
# Moves for each ship of a stretch, as shares of those of a founding run.
_REHEAT_MOVES, _SEAM_MOVES = 0.5, 0.15
# No one heat suits every crowd of ships, so each run draws its own, in multiples of `heat`.
_FOUNDING_HEATS, _REHEATS, _SEAM_HEAT = (0.7, 4.0), (0.7, 3.0), 0.2


def cost_of(plan: np.ndarray) -> float:
    return float(plan["cost"].sum())


class Breeder:
    """`on_better` hears of each new `champion`. An annealing run makes `moves` moves for each ship."""

    def __init__(
        self,
        bench: Workbench,
        first: np.ndarray,
        heat: float,
        moves: int,
        rng: np.random.Generator,
        on_better: Callable[[np.ndarray], None],
    ) -> None:
        self.champion = self._first = first
        self.founders = 0
        self._bench, self._heat, self._moves, self._rng, self._on_better = bench, heat, moves, rng, on_better

    def consider(self, plan: np.ndarray | None) -> None:
        if plan is not None and cost_of(plan) < cost_of(self.champion) * (1 - 1e-12):
            self.champion = plan
            self._on_better(plan)

    def breed(self) -> Iterator[None]:
        """Never ends: the champion meets the winners of ever larger tournaments."""
        yield from self._founder()
        for rounds in itertools.count():
            challenger = yield from self._tournament(min(rounds, _MOST_ROUNDS))
            yield from self._match(self.champion, challenger)

    def _tournament(self, rounds: int) -> Work:
        if rounds == 0:
            return (yield from self._founder())
        one = yield from self._tournament(rounds - 1)
        other = yield from self._tournament(rounds - 1)
        return (yield from self._match(one, other))

    def _founder(self) -> Work:
        """The first plan, annealed from end to end in stretches that overlap."""
        plan, overlap = self._first, _FOUNDING_STRETCH // 4
        for first in range(0, max(1, len(plan) - overlap), _FOUNDING_STRETCH - overlap):
            free = np.argsort(plan["start"], kind="stable")[first : first + _FOUNDING_STRETCH]
            plan = yield from self._anneal(plan, free, 1.0, self._drawn(*_FOUNDING_HEATS))
        self.founders += 1
        return plan

    def _match(self, one: np.ndarray, other: np.ndarray) -> Work:
        plan, donor = sorted((one, other), key=cost_of)
        for _ in range(math.ceil(_GRAFTS_PER_SHIP * len(plan))):
            plan = min((yield from self._graft(plan, donor)), plan, key=cost_of)
        for _ in range(math.ceil(_REHEATS_PER_SHIP * len(plan))):
            plan = yield from self._reheat(plan)
        return plan

    def _graft(self, plan: np.ndarray, donor: np.ndarray) -> Work:
        """Copy a stretch in which the donor is cheaper, and anneal around it if the seams do not close."""
        order = np.argsort(plan["start"] + donor["start"], kind="stable")
        first, end, gain = self._richest_stretch((plan["cost"] - donor["cost"])[order], draws=3, shortest=3)
        if gain <= 0:
            return plan
        grafted, around = plan.copy(), order[max(0, first - _SEAM) : end + _SEAM]
        grafted[order[first:end]] = donor[order[first:end]]
        child = self._bench.mend(grafted, around)
        if child is None:
            return plan
        if cost_of(child) > cost_of(grafted):
            return (yield from self._anneal(child, around, _SEAM_MOVES, _SEAM_HEAT))
        self.consider(child)
        yield
        return child

    def _reheat(self, plan: np.ndarray) -> Work:
        """Anneal a stretch anew, more often one in which the ships pay much for each other."""
        order = np.argsort(plan["start"], kind="stable")
        first, end, _ = self._richest_stretch((plan["cost"] - self._bench.floors)[order], draws=2, shortest=8)
        return (yield from self._anneal(plan, order[first:end], _REHEAT_MOVES, self._drawn(*_REHEATS)))

    def _anneal(self, plan: np.ndarray, free: np.ndarray, length: float, heat: float) -> Work:
        best = yield from self._bench.anneal(
            plan, free, int(length * self._moves * len(free)), heat * self._heat
        )
        self.consider(best)
        return best

    def _drawn(self, low: float, high: float) -> float:
        return low * (high / low) ** self._rng.random()

    def _richest_stretch(self, values: np.ndarray, draws: int, shortest: int) -> tuple[int, int, float]:
        """Of some random stretches of `values`, the one with the largest sum, and that sum."""
        lengths = self._rng.integers(shortest, _LONGEST_STRETCH, size=draws)
        firsts = self._rng.integers(len(values), size=draws) - lengths // 2
        firsts, ends = np.clip([firsts, firsts + lengths], 0, len(values))
        totals = np.concatenate([[0.0], np.cumsum(values)])
        sums = totals[ends] - totals[firsts]
        best = sums.argmax()
        return int(firsts[best]), int(ends[best]), float(sums[best])
