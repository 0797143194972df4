"""Rounds of growing effort, and how much of the budget each stage is worth.

It is not known beforehand how much effort an instance needs. So each round raises the bound, runs a beam
search or a dive, and anneals, with a few times the effort of the last. An easy instance ends in an early
round, and a hard one loses little to the early rounds. The stages help each other: a better incumbent lowers
the cutoff, better multipliers guide the beam, and the beam's plan is a fresh start for the annealing.
"""

import math

from solvers.berth.methods.auto.annealing import Annealer
from solvers.berth.methods.auto.arc_flow import solve_arc_flow
from solvers.berth.methods.auto.beam import Beam, widest
from solvers.berth.methods.auto.completion_bounds import completion_bounds_of
from solvers.berth.methods.auto.dive import dive
from solvers.berth.methods.auto.incumbent import Incumbent
from solvers.berth.methods.auto.multipliers import guess_multipliers
from solvers.berth.methods.auto.relaxation import Relaxation
from solvers.berth.methods.common.schedule import Schedule
from solvers.core.memory import memory_allowance

# Of the effort, from one round to the next. All earlier rounds together then cost less than the present one.
_GROWTH = 2.5
# Of a dive's width. Dives differ by chance about as much as by width, so many are made.
_DIVE_GROWTH = 1.4
# The lowest temperature, in typical costs. Hardly any move that loses is accepted there.
FINAL_TEMPERATURE = 0.012
# Up to this many ships a proof is likely, and most of the time goes to it.
_SMALL = 120
# Up to this many a proof is possible, and beams get a part of the time beside the dives.
_MEDIUM = 600
# That part, as a share of what the dives have taken.
_BEAM_SHARE = 0.25
# A partial plan has a flag for each ship that a stage sees, and under overload that is most of them.
_MOST_DIVE_SHIPS = 10_000
# Of ship and berth, since each extension of a partial plan may try them all.
_MOST_BEAM_PAIRS = 250_000
# A beam that needs more memory than this gives way to the arc-flow model.
_MOST_BEAM_BYTES = 400 * 2**20
# Steps of the volume algorithm after which its multipliers may guide a dive, though they have not converged.
_STEPS_TO_GUIDE = 150
# A dive leaves this share of the rest of the budget for the annealing, which puts its late ships on time.
_REPAIR_SHARE = 0.15
# Coolings from each dive's plan. Each puts its late ships on time in another way.
_POLISHES = 3
# A larger arc-flow model is not built, since HiGHS is unlikely to finish it.
_MOST_ARCS = 100_000
# A cap that keeps the length of a cooling finite however many rounds there are.
_MOST_MOVES = 1e10


class Rounds:
    """With several threads, one set of rounds `proves` and the others only look for plans."""

    def __init__(
        self,
        incumbent: Incumbent,
        annealer: Annealer,
        temperature: float,
        moves: int,
        width: int,
        proves: bool,
    ) -> None:
        self._incumbent, self._annealer, self._search = incumbent, annealer, incumbent.search
        first = incumbent.schedule or annealer.current()
        self._relaxation = Relaxation(incumbent, guess_multipliers(incumbent.port, first), first.starts)
        self._ships = len(incumbent.port.weight)
        self._small, self._proves = self._ships <= _SMALL, proves
        self._widest = widest(incumbent.port, min(_MOST_BEAM_BYTES, memory_allowance(self._search) / 3))
        self._temperature, self._moves = temperature, float(moves * self._ships)
        # The temperature and moves for a dive's plan. More of either loses what the dive has gained.
        self._gentle = max(FINAL_TEMPERATURE, temperature * (0.4 if self._ships > _MEDIUM else 0.8))
        self._polish_moves = self._moves / (6 if self._ships > _MEDIUM else 2)
        self._width = self._dive_width = float(width)
        self.count = 0
        self._dived = False
        self._beam_pace = 0.0  # the share of the budget that the last beam took, for each unit of width
        self._beams = self._dives = self._last_dive = 0.0  # shares of the budget

    @property
    def _gap(self) -> float:
        return max(0.0, self._incumbent.cutoff - self._relaxation.value)

    @property
    def _rest(self) -> float:
        return 1 - self._search.progress()

    def run_next(self) -> None:
        self.count += 1
        self._incumbent.catch_up()
        if self._small and self._proves:
            self._proving_round()
        else:
            self._diving_round()

    def _proving_round(self) -> None:
        self._tighten(share=0.5)
        before = self._incumbent.cost
        start = self._beam(share=0.8)
        # While the beam finds the better plans, the annealing only polishes them.
        leading = start is not None and self._incumbent.port.cost(start) < before
        self._anneal(start)
        self._widen_beam()
        if not leading:
            self._moves = min(2 * self._moves, _MOST_MOVES)

    def _diving_round(self) -> None:
        proving = self._proves and self._ships <= _MEDIUM and self._beams <= _BEAM_SHARE * self._dives
        before = self._rest
        if proving or self.count <= 2 or not self._relaxation.converged:
            self._tighten(share=0.25 if self._ships > _MEDIUM else 0.5)
        if proving:
            self._beam(share=0.2)
            self._widen_beam()
            self._beams += before - self._rest
        start = self._dive()
        if start is None:
            self._anneal(None)
            self._moves = min(_GROWTH * self._moves, _MOST_MOVES)
        else:
            self._polish(start)

    def _tighten(self, share: float) -> None:
        self._relaxation.restart()
        batches = 1000 if self.count == 1 else 10 * _GROWTH ** min(self.count, 8)
        self._relaxation.tighten(batches, until=1 - (1 - share) * self._rest)

    def _beam(self, share: float) -> Schedule | None:
        incumbent = self._incumbent
        if self._search.stopped() or incumbent.port.handling.size > _MOST_BEAM_PAIRS:
            return None
        width = max(1, int(min(self._width, self._widest, share * self._rest / (self._beam_pace + 1e-15))))
        margin = min(self._gap, (20 if self._small else 3) * incumbent.port.typical_cost)
        completion, before = completion_bounds_of(self._relaxation, margin), self._rest
        schedule = Beam(incumbent, completion, width, incumbent.cutoff).run()
        self._beam_pace = (before - self._rest) / width
        return schedule

    def _widen_beam(self) -> None:
        """HiGHS gets the visits that are left, once the widest beam that fits has failed to give a proof."""
        if self._width >= self._widest and not self._search.stopped():
            arcs = self._relaxation.arcs(_MOST_ARCS)
            if arcs is not None:
                self._search.report(flow_arcs=len(arcs))
                solve_arc_flow(self._incumbent, arcs, self._search.part(0.7))
        self._width = min(self._width * _GROWTH, self._widest)

    def _dive(self) -> Schedule | None:
        """It is worth its time only once the multipliers are good, and while a third of the last is left."""
        guided = self._relaxation.steps >= _STEPS_TO_GUIDE or self._relaxation.converged
        fits = self._ships <= _MOST_DIVE_SHIPS and self._incumbent.port.handling.size <= 2 * _MOST_BEAM_PAIRS
        if self._search.stopped() or not (guided and fits) or self._rest < self._last_dive / 3:
            return None
        before, guide = self._rest, self._incumbent.schedule or self._annealer.current()
        width, until = int(min(self._dive_width, self._widest)), 1 - _REPAIR_SHARE * before
        schedule = dive(self._incumbent, self._relaxation.multipliers, guide, width, self._gap, until)
        self._last_dive = before - self._rest
        self._dives += self._last_dive
        self._dived |= schedule is not None
        self._dive_width *= _DIVE_GROWTH
        return schedule

    def _polish(self, start: Schedule) -> None:
        """A dive's plan is better than the annealing's, so each cooling is short and starts anew."""
        if not self._incumbent.port.lateness(start):
            self._incumbent.offer(start)
        for _ in range(_POLISHES):
            self._annealer.load(start)
            self._annealer.cool(self._gentle, FINAL_TEMPERATURE, self._polish_moves, until=1.0)

    def _anneal(self, start: Schedule | None) -> None:
        """The wider the gap, the higher the temperature. It stays low for a beam's plan, to preserve it."""
        if self._search.stopped():
            return
        temperature, moves = self._temperature, self._moves
        if not self._small and (1 + _GROWTH) * moves * self._annealer.pace > self._rest:
            moves = math.inf  # One slow cooling does better than one and a part of the next.
        if self._incumbent.schedule is not None and self._dived:
            temperature = self._gentle
        elif self._incumbent.schedule is not None:
            typical = self._ships * self._incumbent.port.typical_cost
            hottest = 0.3 + 0.3 * self._incumbent.cost / typical if start is None else 3 * temperature
            temperature = max(temperature, min(10 * self._gap / typical, hottest))
        self._annealer.load(start or self._incumbent.schedule)
        self._annealer.cool(temperature, max(FINAL_TEMPERATURE, temperature / 25), moves, until=1.0)
