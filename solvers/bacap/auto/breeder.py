"""The search for the plan: independent annealing runs, merged two by two as in a knockout tournament.

A plan can be good on one day and poor on the next. So the winner of each match takes over the stretches
of time in which the loser was cheaper, and some of its own stretches are then annealed anew.
"""

import itertools
from collections.abc import Callable, Iterator

import numpy as np

from solvers.bacap.auto.workbench import Work, Workbench

X = dict(
    fresh=500,
    polish=300,
    seam=120,
    seamheat=0.17,
    tries=8,
    windows=3,
    lo=8,
    hi=26,
    rounds=3,
    margin=6,
    champ=1,
)
_MOST_AT_ONCE = 64


def cost_of(plan: np.ndarray) -> float:
    return float(plan["cost"].sum())


class Breeder:
    """`champion` is the best plan so far, and `on_better` hears of each."""

    def __init__(
        self,
        bench: Workbench,
        first: np.ndarray,
        rng: np.random.Generator,
        heat: float,
        on_better: Callable[[np.ndarray], None],
    ) -> None:
        self.champion = self._first = first
        self._bench, self._rng, self._heat, self._on_better = bench, rng, heat, on_better
        self.founders = 0

    def consider(self, plan: np.ndarray | None) -> None:
        if plan is not None and cost_of(plan) < cost_of(self.champion) * (1 - 1e-12):
            self.champion = plan
            self._on_better(plan)

    def breed(self) -> Iterator[None]:
        """Never ends: the champion meets the winners of ever larger tournaments."""
        yield from self._tournament(0)
        for rounds in itertools.count():
            challenger = yield from self._tournament(min(rounds, X["rounds"]))
            yield from self._match(self.champion, challenger, rounds)

    def _tournament(self, rounds: int) -> Work:
        if rounds == 0:
            return (yield from self._founder())
        one = yield from self._tournament(rounds - 1)
        other = yield from self._tournament(rounds - 1)
        return (yield from self._match(one, other, rounds))

    def _founder(self) -> Work:
        """The first plan, annealed from end to end in stretches that overlap."""
        plan, stride = self._first, _MOST_AT_ONCE * 3 // 4
        for first in range(0, max(1, len(plan) - _MOST_AT_ONCE + stride), stride):
            free = np.argsort(plan["start"], kind="stable")[first : first + _MOST_AT_ONCE]
            plan = yield from self._bench.anneal(plan, free, X["fresh"] * len(free), self._heat)
            self.consider(plan)
        self.founders += 1
        return plan

    def _match(self, one: np.ndarray, other: np.ndarray, rounds: int) -> Work:
        plan, donor = sorted((one, other), key=cost_of)
        spans = -(-len(plan) // 40)
        for _ in range(X["tries"] * spans):
            plan = self._better(plan, (yield from self._graft(plan, donor)))
        for _ in range(X["windows"] * spans):
            plan = self._better(plan, (yield from self._reheat(plan)))
        return plan

    def _better(self, plan: np.ndarray, child: np.ndarray) -> np.ndarray:
        self.consider(child)
        return min(child, plan, key=cost_of)

    def _graft(self, plan: np.ndarray, donor: np.ndarray) -> Work:
        """Copy a stretch in which the donor is cheaper, and anneal around it if the seams do not close."""
        order = np.argsort(plan["start"] + donor["start"], kind="stable")
        first, end, gain = self._richest_stretch(
            (plan["cost"] - donor["cost"])[order], draws=X.get("draws", 3), shortest=3
        )
        if gain <= 0:
            return plan
        around = order[max(0, first - X["margin"]) : end + X["margin"]]
        grafted = plan.copy()
        grafted[order[first:end]] = donor[order[first:end]]
        child = self._bench.mend(grafted, around)
        if child is None or cost_of(child) <= cost_of(grafted):
            return plan if child is None else child
        return (yield from self._bench.anneal(child, around, X["seam"] * len(around), X["seamheat"]))

    def _reheat(self, plan: np.ndarray) -> Work:
        """Anneal a stretch anew, more often one in which the ships pay much for each other."""
        order = np.argsort(plan["start"], kind="stable")
        first, end, _ = self._richest_stretch(
            (plan["cost"] - self._bench.floors)[order], draws=2, shortest=X["lo"]
        )
        return (
            yield from self._bench.anneal(plan, order[first:end], X["polish"] * (end - first), self._heat)
        )

    def _richest_stretch(self, values: np.ndarray, draws: int, shortest: int) -> tuple[int, int, float]:
        """Of some random stretches of `values`, the one with the largest sum, and that sum."""
        lengths = self._rng.integers(shortest, X["hi"], size=draws)
        firsts = self._rng.integers(-(lengths // 2), len(values) - lengths // 2)
        firsts, ends = np.clip([firsts, firsts + lengths], 0, len(values))
        totals = np.concatenate([[0.0], np.cumsum(values)])
        sums = totals[ends] - totals[firsts]
        best = sums.argmax()
        return int(firsts[best]), int(ends[best]), float(sums[best])
