"""What the two MIPs share: each looks for a plan that beats the best dispatch rule."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from solvers.core.errors import Declined
from solvers.core.search import Search
from solvers.cranes.arrays import Quay, makespan_of, new_schedule, offer
from solvers.cranes.methods.common.dispatch import best_rule
from solvers.cranes.methods.common.timetable import time_in_order
from solvers.engines.highs import Solver, round_up
from solvers.engines.linear import Model

# The horizon is the models' big M. Beyond this, HiGHS's tolerances amount to whole units of time.
_LONGEST_HORIZON = 10**7


class Formulation(NamedTuple):
    """`read` turns the variables' values into each task's crane and start."""

    model: Model
    read: Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]]


Builder = Callable[[Quay, int, Search], Formulation]


def improve_on_rules(quay: Quay, build: Builder, search: Search, **options: str) -> None:
    """`build(quay, horizon, search)` models the plans that end by `horizon`. `options` are HiGHS's."""
    by_rule = best_rule(quay)
    upper = makespan_of(by_rule)
    if upper > _LONGEST_HORIZON:
        raise Declined(f"a horizon of {upper:,} is beyond a MIP's tolerances; use a longer unit of time")
    if not upper:
        offer(quay, by_rule, search)
        search.bound(0)
        return
    model, read = build(quay, upper - 1, search)
    offer(quay, by_rule, search)
    search.report(columns=model.column_count, rows=model.row_count)
    schedule = new_schedule(quay)

    def offer_solution(values: np.ndarray) -> None:
        # Timing the solver's order afresh gives whole numbers, whatever its tolerances let through.
        schedule.crane[:], starts = read(values)
        schedule.order[:] = np.argsort(starts, kind="stable")
        time_in_order(quay, schedule)
        offer(quay, schedule, search)

    def bound(value: float) -> None:
        # The model holds every plan that is shorter than `upper`, and makespans are whole numbers.
        search.bound(min(upper, round_up(value)) // quay.ticks)

    if not search.stopped():
        outcome = Solver(model, **options).solve(search, on_solution=offer_solution, on_bound=bound)
        if outcome.infeasible:
            search.bound(upper // quay.ticks)


def conflict_cliques(quay: Quay) -> list[np.ndarray]:
    """The maximal sets of tasks that lie within one safety margin, and so run one at a time."""
    firsts = np.unique(np.searchsorted(quay.bay, quay.bay))
    beyond = np.searchsorted(quay.bay, quay.bay[firsts] + quay.spacing)
    maximal = np.diff(beyond, prepend=0) > 0
    return [np.arange(first, end) for first, end in zip(firsts[maximal], beyond[maximal], strict=True)]
