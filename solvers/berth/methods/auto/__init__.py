"""Our own method: annealing for plans, a Lagrangian bound, and exact searches that the bound keeps small.

The instance is scaled down (`scaled.py`), and dispatching rules (`dispatch.py`) and a short annealing
(`annealing.py`) give the first incumbent. Rounds of growing effort follow (`rounds.py`). Each improves the
Lagrangian multipliers (`relaxation.py`), runs a beam search that they guide (`beam.py`), and anneals again.
If the widest beam proves nothing, the visits that survive reduced-cost fixing go to HiGHS (`arc_flow.py`).
"""

from typing import Annotated

from pydantic import Field

from solvers.berth.arrays import port_of
from solvers.berth.methods.auto.annealing import Annealer
from solvers.berth.methods.auto.incumbent import Incumbent
from solvers.berth.methods.auto.rounds import FINAL_TEMPERATURE, Rounds
from solvers.berth.methods.auto.scaled import scaled
from solvers.berth.methods.common.clashes import proven_infeasible
from solvers.berth.model import Instance
from solvers.core.method import Formerly, MethodParams, Tune, method
from solvers.core.search import Search

# The first annealing starts from a dispatching rule's plan, which is poor, so it starts this much hotter.
_FIRST_TEMPERATURE_FACTOR = 6
# It ends by this share of the budget, which leaves most to the rounds.
_FIRST_ANNEALING_SHARE = 0.12


class Params(MethodParams):
    """The study conf/studies/berth-auto.yaml tunes all three."""

    temperature: Annotated[float, Tune(0.02, 0.3, log=True), Formerly("heat")] = Field(
        0.05,
        ge=FINAL_TEMPERATURE,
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
    if proven_infeasible(instance, search):
        return
    incumbent = Incumbent(instance, scaled(port_of(instance)), search)
    annealer = Annealer(incumbent)
    annealer.dispatch()
    incumbent.raise_bound(0.0)  # no scaled cost is negative
    annealer.cool(
        _FIRST_TEMPERATURE_FACTOR * params.temperature,
        FINAL_TEMPERATURE,
        params.moves * instance.size,
        until=_FIRST_ANNEALING_SHARE,
    )
    if search.stopped():
        return
    rounds = Rounds(incumbent, annealer, params.temperature, params.moves, params.width)
    while search.step():
        rounds.run_next()
        search.report(rounds=rounds.count)
