"""Our own method: annealing for plans, a Lagrangian bound, and exact searches that the bound keeps small."""

from typing import Annotated

from pydantic import Field

from solvers.berth.arrays import port_of
from solvers.berth.auto.annealer import Annealer
from solvers.berth.auto.ledger import Ledger
from solvers.berth.auto.rounds import COLD, Rounds
from solvers.berth.auto.scaled import scaled
from solvers.berth.model import Instance
from solvers.berth.plans import refuted
from solvers.core.method import Formerly, MethodParams, Tune, method
from solvers.core.search import Search


class Params(MethodParams):
    temperature: Annotated[float, Tune(0.02, 0.3, log=True), Formerly("heat")] = Field(
        0.05,
        ge=COLD,
        le=10,
        description="least starting temperature of a round, in the cost of waiting for one visit",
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
    annealer.cool(6 * params.temperature, COLD, params.moves * instance.size, until=0.12)
    if search.stopped():
        return
    rounds = Rounds(ledger, annealer, params.temperature, params.moves, params.width)
    while search.step():
        rounds.play()
        search.report(rounds=rounds.count)
