"""Our own method: a search for the plan, and by turns with it a branch and bound for the proof."""

from collections.abc import Iterator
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
from solvers.core.method import MethodParams, Tune, method
from solvers.core.search import Search
from solvers.engines.randomness import new_state

_BATCHES = 10


class Params(MethodParams):
    heat: Annotated[float, Tune(0.2, 3.0, log=True)] = Field(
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

    An iteration is ten batches of moves and a turn of the proof, which is longer while a proof seems near.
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
        bench, first, params.heat, params.moves, search.rng, partial(offer, instance, search=search)
    )
    prover = Prover(bench, cheapest, breeder, search)
    breeding, proving = breeder.breed(), prover.prove()
    while search.step():
        _advance(breeding, _BATCHES, search)
        # The groups of the proof come from the best plan, so it waits for a fair one.
        if breeder.founders:
            _advance(proving, _BATCHES if prover.hopeful else 1, search)


def _advance(work: Iterator[None], batches: int, search: Search) -> None:
    for _ in range(batches):
        if search.stopped():
            return
        next(work)
