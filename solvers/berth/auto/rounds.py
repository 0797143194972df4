"""The stages of one round, and how much of the budget each is worth."""

import math

from solvers.berth.auto.annealer import Annealer
from solvers.berth.auto.beam import Beam, widest
from solvers.berth.auto.flow import solve_flow
from solvers.berth.auto.ledger import Ledger
from solvers.berth.auto.outlook import outlook_of
from solvers.berth.auto.prices import guess_prices
from solvers.berth.auto.relaxation import Relaxation
from solvers.berth.auto.scaled import Lineup
from solvers.core.memory import memory_allowance

_GROWTH = 2.5  # of the effort, from one round to the next
COLD = 0.012
_SMALL = 120  # ships: up to here a proof is likely, and most of the time goes to it
_MOST_BEAM_SHIPS, _MOST_BEAM_PAIRS, _MOST_BEAM_BYTES = 5_000, 250_000, 400 * 2**20
_STEPS_TO_GUIDE = 250
_FAR = 10  # typical costs: a gap that no beam closes on a large instance
_FINE = 20.0  # mean weights
_MOST_ARCS, _MOST_MOVES = 100_000, 1e10


class Rounds:
    def __init__(self, ledger: Ledger, annealer: Annealer, heat: float, moves: int, width: int) -> None:
        self._ledger, self._annealer, self._search = ledger, annealer, ledger.search
        self._relaxation = Relaxation(ledger, guess_prices(ledger.port, ledger.lineup or annealer.current()))
        self._ships = len(ledger.port.weight)
        self._small = self._ships <= _SMALL
        self._widest = widest(ledger.port, min(_MOST_BEAM_BYTES, memory_allowance(self._search) / 3))
        self._heat, self._moves = heat, float(moves * self._ships)
        self._width = width * min(1.0, 2000 / self._ships)
        self._strays = False  # whether deadlines lead the beam into dead ends, so that it must be let past
        self.count = 0
        self._beam_pace = 0.0  # the share of the budget that the last beam took, for each unit of width

    @property
    def _gap(self) -> float:
        return max(0.0, self._ledger.cutoff - self._relaxation.value)

    @property
    def _rest(self) -> float:
        return 1 - self._search.progress()

    def play(self) -> None:
        self.count += 1
        self._relaxation.restart()
        batches = 1000 if self.count == 1 else 10 * _GROWTH ** min(self.count, 8)
        self._relaxation.tighten(batches, until=1 - (0.5 if self._small else 0.7) * self._rest)
        before = self._ledger.cost
        start = self._beam()
        # While the beam finds the better plans, the annealing only polishes them.
        leading = start is not None and self._ledger.port.cost(start) < before
        self._anneal(start)
        if self._width >= self._widest:
            self._flow()
        self._width = min(self._width * _GROWTH, self._widest)
        if not leading:
            self._moves = min(self._moves * (2 if self._small else _GROWTH), _MOST_MOVES)

    def _beam(self) -> Lineup | None:
        """On a large instance it is worth its time only once the multipliers are good."""
        ledger, port = self._ledger, self._ledger.port
        fits = self._ships <= _MOST_BEAM_SHIPS and port.handling.size <= _MOST_BEAM_PAIRS
        guided = self._relaxation.steps >= _STEPS_TO_GUIDE or self._relaxation.converged
        if self._search.stopped() or not (self._small or (fits and guided)):
            return None
        affordable = (0.8 if self._small else 0.5) * self._rest / (self._beam_pace + 1e-15)
        width = max(1, int(min(self._width, self._widest, affordable)))
        outlook = outlook_of(self._relaxation, min(self._gap, (20 if self._small else 3) * port.typical_cost))
        # Where no proof is in reach, a plan that is a little worse is a fresh start for the annealing.
        limit = ledger.cutoff + (0 if self._small else self._gap / 2)
        before = self._rest
        lineup = None if self._strays else Beam(ledger, outlook, width, limit).run()
        far = not self._small and self._gap > _FAR * port.typical_cost
        if lineup is None and far and not self._search.stopped():
            self._strays, before = True, self._rest
            fine = _FINE * (float(port.weight.mean()) or 1.0)
            lineup = Beam(ledger, outlook, width, _FINE * (port.ceiling + port.typical_cost), fine).run()
        self._beam_pace = (before - self._rest) / width
        return lineup if lineup is not None and port.cost(lineup) <= limit else None

    def _anneal(self, start: Lineup | None) -> None:
        """The further the plan may be from the optimum, the hotter, but one from the beam is not melted."""
        if self._search.stopped():
            return
        heat, moves = self._heat, self._moves
        if not self._small and (1 + _GROWTH) * moves * self._annealer.pace > self._rest:
            moves = math.inf  # One slow cooling does better than one and a part of the next.
        if self._ledger.lineup is not None:
            typical = self._ships * self._ledger.port.typical_cost
            gentle = (1.4 if self._strays else 3) * heat
            hottest = 0.3 + 0.3 * self._ledger.cost / typical if start is None else gentle
            heat = max(heat, min(10 * self._gap / typical, hottest))
        self._annealer.load(start or self._ledger.lineup)
        self._annealer.cool(heat, max(COLD, heat / 25), moves, until=1.0)

    def _flow(self) -> None:
        """HiGHS gets the visits that are left, once the widest beam that fits has failed to settle them."""
        arcs = None if self._search.stopped() else self._relaxation.arcs(_MOST_ARCS)
        if arcs is not None:
            self._search.report(flow_arcs=len(arcs))
            solve_flow(self._ledger, arcs, self._search.part(0.7))
