"""Rounds of growing effort, and how much of the budget each stage is worth.

It is not known beforehand how much effort an instance needs. So each round raises the bound, runs a beam
search and anneals, with a few times the effort of the last. An easy instance ends in an early round, and a
hard one loses little to the early rounds. The stages help each other: a better incumbent lowers the cutoff,
better multipliers guide the beam, and the beam's plan is a fresh start for the annealing.
"""

import math

from solvers.berth.methods.auto.annealing import Annealer
from solvers.berth.methods.auto.arc_flow import solve_arc_flow
from solvers.berth.methods.auto.beam import Beam, widest
from solvers.berth.methods.auto.completion_bounds import completion_bounds_of
from solvers.berth.methods.auto.incumbent import Incumbent
from solvers.berth.methods.auto.multipliers import guess_multipliers
from solvers.berth.methods.auto.relaxation import Relaxation
from solvers.berth.methods.common.schedule import Schedule
from solvers.core.memory import memory_allowance

# Of the effort, from one round to the next. All earlier rounds together then cost less than the present one.
_GROWTH = 2.5
# The lowest temperature, in typical costs. Hardly any move that loses is accepted there.
FINAL_TEMPERATURE = 0.012
# Up to this many ships a proof is likely, and most of the time goes to it.
_SMALL = 120
# A beam's time grows with the square of the ships: it has a level for each, and a flag for each in a plan.
_MOST_BEAM_SHIPS = 5_000
# Of ship and berth, since each extension of a partial plan may try them all.
_MOST_BEAM_PAIRS = 250_000
# A beam that needs more memory than this gives way to the arc-flow model.
_MOST_BEAM_BYTES = 400 * 2**20
# Steps of the volume algorithm after which its multipliers may guide a beam, though they have not converged.
_STEPS_TO_GUIDE = 250
# In typical costs: a gap that no beam closes on a large instance.
_FAR = 10
# For a unit of lateness in a beam, in mean weights. It is high, so that the annealing has little to repair.
_PENALTY = 20.0
# A larger arc-flow model is not built, since HiGHS is unlikely to finish it.
_MOST_ARCS = 100_000
# A cap that keeps the length of a cooling finite however many rounds there are.
_MOST_MOVES = 1e10


class Rounds:
    def __init__(
        self, incumbent: Incumbent, annealer: Annealer, temperature: float, moves: int, width: int
    ) -> None:
        self._incumbent, self._annealer, self._search = incumbent, annealer, incumbent.search
        self._relaxation = Relaxation(
            incumbent, guess_multipliers(incumbent.port, incumbent.schedule or annealer.current())
        )
        self._ships = len(incumbent.port.weight)
        self._small = self._ships <= _SMALL
        self._widest = widest(incumbent.port, min(_MOST_BEAM_BYTES, memory_allowance(self._search) / 3))
        self._temperature, self._moves = temperature, float(moves * self._ships)
        self._width = width * min(1.0, 2000 / self._ships)
        self._soft_deadlines = False  # set once hard deadlines have led the beam into dead ends
        self.count = 0
        self._beam_pace = 0.0  # the share of the budget that the last beam took, for each unit of width

    @property
    def _gap(self) -> float:
        return max(0.0, self._incumbent.cutoff - self._relaxation.value)

    @property
    def _rest(self) -> float:
        return 1 - self._search.progress()

    def run_next(self) -> None:
        self.count += 1
        self._relaxation.restart()
        batches = 1000 if self.count == 1 else 10 * _GROWTH ** min(self.count, 8)
        self._relaxation.tighten(batches, until=1 - (0.5 if self._small else 0.7) * self._rest)
        before = self._incumbent.cost
        start = self._beam()
        # While the beam finds the better plans, the annealing only polishes them.
        leading = start is not None and self._incumbent.port.cost(start) < before
        self._anneal(start)
        if self._width >= self._widest:
            self._arc_flow()
        self._width = min(self._width * _GROWTH, self._widest)
        if not leading:
            self._moves = min(self._moves * (2 if self._small else _GROWTH), _MOST_MOVES)

    def _beam(self) -> Schedule | None:
        """On a large instance it is worth its time only once the multipliers are good."""
        incumbent, port = self._incumbent, self._incumbent.port
        fits = self._ships <= _MOST_BEAM_SHIPS and port.handling.size <= _MOST_BEAM_PAIRS
        guided = self._relaxation.steps >= _STEPS_TO_GUIDE or self._relaxation.converged
        if self._search.stopped() or not (self._small or (fits and guided)):
            return None
        affordable = (0.8 if self._small else 0.5) * self._rest / (self._beam_pace + 1e-15)
        width = max(1, int(min(self._width, self._widest, affordable)))
        completion = completion_bounds_of(
            self._relaxation, min(self._gap, (20 if self._small else 3) * port.typical_cost)
        )
        # Where no proof is in reach, a plan that is a little worse is a fresh start for the annealing.
        limit = incumbent.cutoff + (0 if self._small else self._gap / 2)
        before = self._rest
        schedule = None if self._soft_deadlines else Beam(incumbent, completion, width, limit).run()
        far = not self._small and self._gap > _FAR * port.typical_cost
        if schedule is None and far and not self._search.stopped():
            self._soft_deadlines, before = True, self._rest
            penalty = _PENALTY * (float(port.weight.mean()) or 1.0)
            schedule = Beam(
                incumbent, completion, width, _PENALTY * (port.max_cost + port.typical_cost), penalty
            ).run()
        self._beam_pace = (before - self._rest) / width
        return schedule if schedule is not None and port.cost(schedule) <= limit else None

    def _anneal(self, start: Schedule | None) -> None:
        """The wider the gap, the higher the temperature. It stays low for a beam's plan, to preserve it."""
        if self._search.stopped():
            return
        temperature, moves = self._temperature, self._moves
        if not self._small and (1 + _GROWTH) * moves * self._annealer.pace > self._rest:
            moves = math.inf  # One slow cooling does better than one and a part of the next.
        if self._incumbent.schedule is not None:
            typical = self._ships * self._incumbent.port.typical_cost
            gentle = (1.4 if self._soft_deadlines else 3) * temperature
            hottest = 0.3 + 0.3 * self._incumbent.cost / typical if start is None else gentle
            temperature = max(temperature, min(10 * self._gap / typical, hottest))
        self._annealer.load(start or self._incumbent.schedule)
        self._annealer.cool(temperature, max(FINAL_TEMPERATURE, temperature / 25), moves, until=1.0)

    def _arc_flow(self) -> None:
        """HiGHS gets the visits that are left, once the widest beam that fits has failed to give a proof."""
        arcs = None if self._search.stopped() else self._relaxation.arcs(_MOST_ARCS)
        if arcs is not None:
            self._search.report(flow_arcs=len(arcs))
            solve_arc_flow(self._incumbent, arcs, self._search.part(0.7))
