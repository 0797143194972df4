"""Our own method: a search for the plan, and by turns with it a branch and bound for the proof.

Ships hinder each other only when they are close in time, and both halves build on that. The search improves
a plan a few ships at a time: `ruin_recreate` is its move, `annealing` runs the moves, and `memetic`
recombines the runs. The proof solves groups of ships apart: `decomposition` forms the groups,
`branch_and_bound` solves one, and `lagrangian` bounds a node. The two halves share the incumbent.

Their turns are measured in *effort*: seconds as reckoned from sizes, so that a run repeats exactly. Only
the parameters have a study. The constants in this folder are choices that no study has set.
"""

from functools import partial
from typing import Annotated

from pydantic import Field

from solvers.bacap.arrays import offer, terminal_of
from solvers.bacap.methods.auto.annealing import Annealer
from solvers.bacap.methods.auto.decomposition import Decomposition
from solvers.bacap.methods.auto.memetic import MemeticSearch
from solvers.bacap.methods.common.columns import cheapest_columns
from solvers.bacap.methods.common.matching import max_matching_weight
from solvers.bacap.methods.common.pairs import incompatible_pairs, pair_surpluses
from solvers.bacap.methods.common.quay import insert_by_arrival
from solvers.bacap.model import Instance
from solvers.core.method import Formerly, MethodParams, Tune, method
from solvers.core.search import Search
from solvers.engines.randomness import new_state

# Batches of moves in an iteration. It fixes what a budget of iterations means.
_BATCHES = 10
# About the seconds that those batches take, which makes them comparable with the decomposition's effort.
_ITERATION_EFFORT = 0.015
# The proof's effort beside the search's while the plan improves: small, since the plan comes first.
_LEAST_PROOF_SHARE = 0.08
# Idle iterations for each ship over which that share grows to equal, since an idle plan may be optimal.
_PATIENCE = 20
# The most of the budget that LB2 may take. A matching of only some of the pairs is still a bound.
_LB2_SHARE = 0.2


class Params(MethodParams):
    # conf/studies/bacap-auto.yaml tunes both.
    temperature: Annotated[float, Tune(0.2, 3.0, log=True), Formerly("heat")] = Field(
        1.0,
        gt=0,
        le=100,
        description="first temperature, as a share of what a typical conflict of two ships costs",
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
        first := insert_by_arrival(terminal, search)
    ) is None:
        return
    offer(instance, first, search)
    cheapest = cheapest_columns(terminal)
    surpluses = pair_surpluses(
        instance, terminal, incompatible_pairs(cheapest), cheapest, search.part(_LB2_SHARE)
    )
    if search.record.infeasible:
        return
    search.bound(cheapest["cost"].sum() + max_matching_weight(surpluses))

    annealer = Annealer(terminal, cheapest, new_state(search))
    memetic = MemeticSearch(
        annealer, first, params.temperature, params.moves, search.rng, partial(offer, instance, search=search)
    )
    decomposition = Decomposition(annealer, cheapest, memetic, search)
    _take_turns(memetic, decomposition, search)


def _take_turns(memetic: MemeticSearch, decomposition: Decomposition, search: Search) -> None:
    evolving, bounding = memetic.evolve(), decomposition.solve_groups()
    incumbent, idle, credit = memetic.incumbent, 0, 0.0
    while search.step():
        for _ in range(_BATCHES):
            if not search.stopped():
                next(evolving)
        incumbent, idle = memetic.incumbent, idle + 1 if memetic.incumbent is incumbent else 0
        # The proof takes its groups from the best plan, so it waits for a fair one.
        if memetic.initial_plans:
            share = (
                1.0
                if decomposition.proof_in_reach
                else min(1.0, _LEAST_PROOF_SHARE + idle / (_PATIENCE * len(incumbent)))
            )
            credit += share * _ITERATION_EFFORT
        while credit > 0 and not search.stopped():
            credit -= next(bounding)
