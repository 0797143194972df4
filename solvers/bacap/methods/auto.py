"""Our own method: a search for the plan, and by turns with it a branch and bound for the proof."""

from functools import partial
from typing import Annotated

from pydantic import Field

from solvers.bacap.auto.breeder import Breeder
from solvers.bacap.auto.prover import Prover
from solvers.bacap.auto.workbench import Workbench
from solvers.bacap.columns import cheapest_columns
from solvers.bacap.matching import heaviest_matching
from solvers.bacap.model import Instance
from solvers.bacap.pairs import clashes, pair_surpluses
from solvers.bacap.quay import fill_by_arrival
from solvers.bacap.terminal import offer, terminal_of
from solvers.core.method import Formerly, MethodParams, Tune, method
from solvers.core.search import Search
from solvers.engines.randomness import new_state

_BATCHES, _EFFORT = 10, 0.015
"""The batches of moves in an iteration, and about what they cost in the prover's measure."""
_LEAST_SHARE, _PATIENCE = 0.08, 20
"""The proof's effort beside the search's. It grows to equal over so many idle iterations for each ship."""


class Params(MethodParams):
    temperature: Annotated[float, Tune(0.2, 3.0, log=True), Formerly("heat")] = Field(
        1.0,
        gt=0,
        le=100,
        description="first temperature, as a share of what a typical clash of two ships costs",
    )
    moves: Annotated[int, Tune(100, 1500, log=True)] = Field(
        350, ge=1, le=10**6, description="moves for each ship in one annealing run"
    )


@method(Params)
def auto(instance: Instance, params: Params, search: Search) -> None:
    """Ruin and recreate with recombination for the plan, and a Lagrangian branch and bound for the proof.

    An iteration is ten batches of moves and a turn of the proof, which is longer while a proof seems near
    or the plan has stopped improving.
    """
    if (terminal := terminal_of(instance, search)) is None or (
        first := fill_by_arrival(terminal, search)
    ) is None:
        return
    offer(instance, first, search)
    cheapest = cheapest_columns(terminal)
    surpluses = pair_surpluses(instance, terminal, clashes(cheapest), cheapest, search.part(0.2))
    if search.record.infeasible:
        return
    search.bound(cheapest["cost"].sum() + heaviest_matching(surpluses))

    bench = Workbench(terminal, cheapest, new_state(search))
    breeder = Breeder(
        bench, first, params.temperature, params.moves, search.rng, partial(offer, instance, search=search)
    )
    prover = Prover(bench, cheapest, breeder, search)
    _take_turns(breeder, prover, search)


def _take_turns(breeder: Breeder, prover: Prover, search: Search) -> None:
    breeding, proving = breeder.breed(), prover.prove()
    champion, stale, credit = breeder.champion, 0, 0.0
    while search.step():
        for _ in range(_BATCHES):
            if not search.stopped():
                next(breeding)
        champion, stale = breeder.champion, stale + 1 if breeder.champion is champion else 0
        # The proof takes its groups from the best plan, so it waits for a fair one.
        if breeder.founders:
            share = 1.0 if prover.hopeful else min(1.0, _LEAST_SHARE + stale / (_PATIENCE * len(champion)))
            credit += share * _EFFORT
        while credit > 0 and not search.stopped():
            credit -= next(proving)
