"""The search for the plan: a memetic algorithm, which recombines independent annealing runs two by two.

A plan can be good on one day and poor on the next, and ships far apart in time hardly affect each other. So
the good parts of two plans can be joined. A *segment* is a run of ships that follow each other in time.

- An *initial plan* is the greedy plan, annealed from end to end.
- A *crossover* copies into the better of two plans a segment in which the other, the *donor*, is cheaper.
- A *reheat* anneals one segment anew.

A recombination is some crossovers and then some reheats. Plans are paired as in a knockout tournament, so
that those that meet have had equal work, and each tournament's winner is recombined with the incumbent.
"""

import itertools
import math
from collections.abc import Callable, Iterator

import numpy as np

from solvers.bacap.methods.auto.annealing import Annealer, PlanInBatches

# Each round doubles the work before the incumbent meets its next challenger.
_MOST_ROUNDS = 3
# Crossovers in a recombination. They go by the ship, so that every part of a long plan gets its turn.
_CROSSOVERS_PER_SHIP = 0.4
# Reheats in a recombination: fewer, since each one is an annealing run.
_REHEATS_PER_SHIP = 0.2

# Ships annealed together in an initial plan: a busy week at once, and a season piece by piece.
_INITIAL_SEGMENT = 64
# The segment of a crossover or a reheat has fewer ships than this, so that the change stays local.
_LONGEST_SEGMENT = 24
# Ships on each side of a copied segment that may move to make room for it.
_MARGIN = 6

# A reheat's moves for each ship, as a share of an initial run's. It has fewer ships to arrange.
_REHEAT_MOVES = 0.5
# The same after a crossover, where only the ends of the segment need work.
_REPAIR_MOVES = 0.15

# No one temperature suits every crowd of ships, so each run draws its own, in multiples of `temperature`.
_INITIAL_TEMPERATURES = (0.7, 4.0)
# A reheat draws likewise, with a lower top for its shorter run.
_REHEAT_TEMPERATURES = (0.7, 3.0)
# Low, so that annealing after a crossover keeps what was copied.
_REPAIR_TEMPERATURE = 0.2


def cost_of(plan: np.ndarray) -> float:
    return float(plan["cost"].sum())


class MemeticSearch:
    """`on_better` hears of each new `incumbent`. An annealing run makes `moves` moves for each ship."""

    def __init__(
        self,
        annealer: Annealer,
        first: np.ndarray,
        temperature: float,
        moves: int,
        rng: np.random.Generator,
        on_better: Callable[[np.ndarray], None],
    ) -> None:
        self.incumbent = self._first = first
        self.initial_plans = 0
        self._annealer, self._temperature, self._moves, self._rng, self._on_better = (
            annealer,
            temperature,
            moves,
            rng,
            on_better,
        )

    def consider(self, plan: np.ndarray | None) -> None:
        if plan is not None and cost_of(plan) < cost_of(self.incumbent) * (1 - 1e-12):
            self.incumbent = plan
            self._on_better(plan)

    def evolve(self) -> Iterator[None]:
        """Never ends: the incumbent meets the winners of ever larger tournaments."""
        yield from self._initial_plan()
        for rounds in itertools.count():
            challenger = yield from self._tournament(min(rounds, _MOST_ROUNDS))
            yield from self._recombine(self.incumbent, challenger)

    def _tournament(self, rounds: int) -> PlanInBatches:
        if rounds == 0:
            return (yield from self._initial_plan())
        one = yield from self._tournament(rounds - 1)
        other = yield from self._tournament(rounds - 1)
        return (yield from self._recombine(one, other))

    def _initial_plan(self) -> PlanInBatches:
        """The first plan, annealed from end to end in segments that overlap."""
        plan, overlap = self._first, _INITIAL_SEGMENT // 4
        for first in range(0, max(1, len(plan) - overlap), _INITIAL_SEGMENT - overlap):
            free = np.argsort(plan["start"], kind="stable")[first : first + _INITIAL_SEGMENT]
            plan = yield from self._anneal(plan, free, 1.0, self._log_uniform(*_INITIAL_TEMPERATURES))
        self.initial_plans += 1
        return plan

    def _recombine(self, one: np.ndarray, other: np.ndarray) -> PlanInBatches:
        plan, donor = sorted((one, other), key=cost_of)
        for _ in range(math.ceil(_CROSSOVERS_PER_SHIP * len(plan))):
            plan = min((yield from self._crossover(plan, donor)), plan, key=cost_of)
        for _ in range(math.ceil(_REHEATS_PER_SHIP * len(plan))):
            plan = yield from self._reheat(plan)
        return plan

    def _crossover(self, plan: np.ndarray, donor: np.ndarray) -> PlanInBatches:
        """Copy a segment in which the donor is cheaper, and anneal around it if its repair costs more."""
        order = np.argsort(plan["start"] + donor["start"], kind="stable")
        first, end, gain = self._best_segment((plan["cost"] - donor["cost"])[order], draws=3, shortest=3)
        if gain <= 0:
            return plan
        crossed, around = plan.copy(), order[max(0, first - _MARGIN) : end + _MARGIN]
        crossed[order[first:end]] = donor[order[first:end]]
        offspring = self._annealer.repair(crossed, around)
        if offspring is None:
            return plan
        if cost_of(offspring) > cost_of(crossed):
            return (yield from self._anneal(offspring, around, _REPAIR_MOVES, _REPAIR_TEMPERATURE))
        self.consider(offspring)
        yield
        return offspring

    def _reheat(self, plan: np.ndarray) -> PlanInBatches:
        """Anneal a segment anew, more often one in which the ships pay much for each other."""
        order = np.argsort(plan["start"], kind="stable")
        first, end, _ = self._best_segment(
            (plan["cost"] - self._annealer.cheapest_costs)[order], draws=2, shortest=8
        )
        return (
            yield from self._anneal(
                plan, order[first:end], _REHEAT_MOVES, self._log_uniform(*_REHEAT_TEMPERATURES)
            )
        )

    def _anneal(self, plan: np.ndarray, free: np.ndarray, length: float, temperature: float) -> PlanInBatches:
        best = yield from self._annealer.anneal(
            plan, free, int(length * self._moves * len(free)), temperature * self._temperature
        )
        self.consider(best)
        return best

    def _log_uniform(self, low: float, high: float) -> float:
        return low * (high / low) ** self._rng.random()

    def _best_segment(self, values: np.ndarray, draws: int, shortest: int) -> tuple[int, int, float]:
        """Of some random segments of `values`, the one with the largest sum, and that sum."""
        lengths = self._rng.integers(shortest, _LONGEST_SEGMENT, size=draws)
        firsts = self._rng.integers(len(values), size=draws) - lengths // 2
        firsts, ends = np.clip([firsts, firsts + lengths], 0, len(values))
        totals = np.concatenate([[0.0], np.cumsum(values)])
        sums = totals[ends] - totals[firsts]
        best = sums.argmax()
        return int(firsts[best]), int(ends[best]), float(sums[best])
