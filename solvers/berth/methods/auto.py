"""Our own method: annealing for plans, a Lagrangian bound, and exact searches that the bound keeps small."""

from typing import Annotated

from pydantic import Field

from solvers.berth.arrays import port_of
from solvers.berth.auto.annealer import Annealer
from solvers.berth.auto.beam import Beam, widest
from solvers.berth.auto.flow import solve_flow
from solvers.berth.auto.ledger import Ledger
from solvers.berth.auto.outlook import outlook_of
from solvers.berth.auto.prices import guess_prices
from solvers.berth.auto.relaxation import Relaxation
from solvers.berth.auto.scaled import Lineup, scaled
from solvers.berth.model import Instance
from solvers.berth.plans import refuted
from solvers.core.memory import memory_allowance
from solvers.core.method import MethodParams, Tune, method
from solvers.core.search import Search

_GROWTH = 2.5  # of the effort, from one round to the next
_COLD = 0.012
_PROVABLE_SHIPS, _MOST_BEAM_SHIPS = 120, 5_000
_MOST_BEAM_BYTES = 400 * 2**20
FLOW = [True]


class Params(MethodParams):
    heat: Annotated[float, Tune(0.02, 0.3, log=True)] = Field(
        0.05,
        ge=_COLD,
        le=10,
        description="first temperature of each round, in the cost of waiting for one visit",
    )
    moves: Annotated[int, Tune(500, 20_000, log=True)] = Field(
        2000, ge=1, le=10**6, description="annealing moves for each ship in the first round"
    )
    width: Annotated[int, Tune(5, 500, log=True)] = Field(
        50, ge=1, le=10**6, description="partial plans that the beam search keeps in the first round"
    )


@method(Params)
def auto(instance: Instance, params: Params, search: Search) -> None:
    """A good plan at once, then better plans and a rising lower bound until the two meet.

    An iteration is one batch of a few milliseconds' work in any stage.
    """
    if refuted(instance, search):
        return
    ledger = Ledger(instance, scaled(port_of(instance)), search)
    annealer = Annealer(ledger)
    annealer.dispatch()
    ledger.raise_bound(0.0)
    annealer.cool(4 * params.heat, _COLD, params.moves * instance.size, until=0.25)
    if search.stopped():
        return
    relaxation = Relaxation(ledger, guess_prices(ledger.port, ledger.lineup or annealer.current()))
    exact = _ExactSearch(ledger, relaxation)
    effort, rounds = 1.0, 0
    while search.step():
        search.report(rounds=(rounds := rounds + 1))
        relaxation.tighten(batches=1000 if rounds == 1 else 10 * effort, until=_share_of_rest(search, 0.3))
        start = exact.beam(int(params.width * effort)) or ledger.lineup
        annealer.load(start)
        moves = params.moves * instance.size * (effort if instance.size > _PROVABLE_SHIPS else effort**0.7)
        annealer.cool(params.heat, _COLD, moves, until=1.0)
        if FLOW[0]:
            exact.flow(effort)
        relaxation.restart()
        effort = min(effort * _GROWTH, 1e6)


class _ExactSearch:
    """Decides whether the beam search and the MIP are worth their time, and how much they get."""

    def __init__(self, ledger: Ledger, relaxation: Relaxation) -> None:
        self._ledger, self._relaxation = ledger, relaxation
        self._widest = widest(ledger.port, min(_MOST_BEAM_BYTES, memory_allowance(ledger.search) / 3))
        self._pace = 0.0  # the share of the budget that the last beam took, for each unit of width

    def beam(self, width: int) -> Lineup | None:
        ledger, search = self._ledger, self._ledger.search
        ships, gap = len(ledger.port.weight), max(0.0, ledger.cutoff - self._relaxation.value)
        provable = ships <= _PROVABLE_SHIPS
        guided = ledger.lineup is None or gap < 0.05 * ledger.cost
        if search.stopped() or not (provable or (guided and ships <= _MOST_BEAM_SHIPS)):
            return None
        affordable = (0.8 if provable else 0.3) * (1 - search.progress()) / (self._pace + 1e-15)
        width = max(1, int(min(width * min(1.0, 300 / ships), self._widest, affordable)))
        outlook = outlook_of(self._relaxation, min(gap, 20 * ledger.port.typical_cost))
        began = search.progress()
        # Where no proof is in reach, a plan that is a little worse is a fresh start for the annealing.
        lineup = Beam(ledger, outlook, width, ledger.cutoff + (0 if provable else gap / 2)).run()
        self._pace = (search.progress() - began) / width
        return lineup

    def flow(self, effort: float) -> None:
        search = self._ledger.search
        if search.stopped() or effort < 200:
            return
        arcs = self._relaxation.arcs(most=20_000)
        if arcs is not None:
            solve_flow(self._ledger, arcs, search.part(0.5, seconds=effort / 50, iterations=int(effort)))


def _share_of_rest(search: Search, share: float) -> float:
    """The progress at which this share of the budget that is left will be spent."""
    return search.progress() + share * (1 - search.progress())
