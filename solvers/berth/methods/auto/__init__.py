"""Our own method: annealing for plans, a Lagrangian bound, and exact searches that the bound keeps small.

The instance is scaled down (`scaled.py`), and dispatching rules (`dispatch.py`) and a short annealing
(`annealing.py`) give the first incumbent. Rounds of growing effort follow (`rounds.py`). Each improves the
Lagrangian multipliers (`relaxation.py`), runs a beam search that they guide (`beam.py`) or on a large
instance a dive (`dive.py`), and anneals again.
If the widest beam proves nothing, the visits that survive reduced-cost fixing go to HiGHS (`arc_flow.py`).
A real port's rules enter through `port_rules.py`.
"""

import math
from functools import partial
from typing import Annotated

from pydantic import Field

from solvers.berth.methods.auto.annealing import Annealer
from solvers.berth.methods.auto.incumbent import Incumbent
from solvers.berth.methods.auto.port_rules import scaled_instance
from solvers.berth.methods.auto.rounds import FINAL_TEMPERATURE, Rounds
from solvers.berth.methods.auto.scaled import ScaledPort
from solvers.berth.methods.common.clashes import describe_clash, proven_infeasible
from solvers.berth.model import Instance
from solvers.core.method import Formerly, MethodParams, Tune, method
from solvers.core.run import run_stage
from solvers.core.search import Budget, Search
from solvers.engines.portfolio import run_portfolio

# The first annealing starts from a dispatching rule's plan, which is poor, so it starts this much hotter.
_FIRST_TEMPERATURE_FACTOR = 6
# It ends by this share of the budget, which leaves most to the rounds.
_FIRST_ANNEALING_SHARE = 0.05
# For finding the ships that clash, once there is known to be no plan. A planner is waiting for the answer.
_CLASH_SECONDS = 3.0
# For each part of the instance that is tried then. A part that takes longer counts as having a plan.
_CLASH_ITERATIONS = 300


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


@method(Params, revision=2)
def auto(instance: Instance, params: Params, search: Search) -> None:
    """A good plan at once, then better plans and a rising lower bound until the two meet.

    An iteration is one batch of a few milliseconds' work in any stage.
    """
    if proven_infeasible(instance, search):
        return
    _optimise(instance, params, search)
    if search.record.infeasible:
        _name_the_clash(instance, params, search)


def _optimise(instance: Instance, params: Params, search: Search) -> None:
    if all(ship.fixed for ship in instance.ships):  # there is one plan
        search.bound(run_stage(instance, "fcfs", search.part()).upper_bound)
        return
    member = partial(_search, instance, scaled_instance(instance), params)
    run_portfolio(search, [partial(member, number == 0) for number in range(search.budget.threads)])


def _search(instance: Instance, port: ScaledPort, params: Params, proves: bool, search: Search) -> None:
    incumbent = Incumbent(instance, port, search)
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
    rounds = Rounds(incumbent, annealer, params.temperature, params.moves, params.width, proves)
    while search.step():
        rounds.run_next()
        if proves:
            search.report(rounds=rounds.count)


def _name_the_clash(instance: Instance, params: Params, search: Search) -> None:
    until = search.elapsed() + min(_CLASH_SECONDS, search.remaining())

    def has_no_plan(part: Instance) -> bool:
        if search.elapsed() >= until:
            return False
        # Any plan meets an infinite target, so the first one ends the trial.
        trial = Search(Budget(until - search.elapsed(), _CLASH_ITERATIONS, target=math.inf))
        if not proven_infeasible(part, trial):
            _optimise(part, params, trial)
        return trial.record.infeasible

    by_arrival = sorted(instance.ships, key=lambda ship: ship.arrival)
    search.note(describe_clash(instance, by_arrival, has_no_plan))
