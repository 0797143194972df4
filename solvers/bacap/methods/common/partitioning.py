"""The steps that `gspp` and `column-ranking` share."""

from collections.abc import Callable
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from solvers.bacap.arrays import cost_unit, terminal_of
from solvers.bacap.methods.common.mip import require_model_fits, solve_partitioning
from solvers.bacap.methods.common.reductions import OutOfTime, Reduced, Reduction, reduced_columns
from solvers.bacap.model import Instance
from solvers.core.departures import Added, Departure
from solvers.core.method import MethodParams
from solvers.core.run import run_stage
from solvers.core.search import Search

# The share of the budget for the first plan, which leaves most of it to the reductions and the MIP.
_UPPER_BOUND_SHARE = 0.25


class PartitioningParams(MethodParams):
    upper_bound: Annotated[Literal["greedy", "auto"], Departure("auto")] = Field(
        "greedy",
        description="what gives the reductions their plan: greedy as in the paper, or a short run of auto",
    )
    probe_twice: Annotated[
        bool,
        Departure(True),
        Added(lambda params: params.probe_twice or getattr(params, "reduce", "matching") != "matching"),
    ] = Field(False, description="take Ω3 from Ω2; the paper takes it from what Ω2's first test leaves")


def reduce_and_solve(
    instance: Instance,
    params: PartitioningParams,
    reduction: Reduction,
    select: Callable[[Reduced], np.ndarray],
    search: Search,
) -> None:
    """Find a first plan, reduce the columns by its cost, and solve the model of those that `select` keeps."""
    if (terminal := terminal_of(instance, search)) is None:
        return
    # The first plan is held back until the model is known to fit, so that one too large is plainly declined.
    stage = search.part(_UPPER_BOUND_SHARE, iterations=10 + instance.size, plans=False, bounds=False)
    first = run_stage(instance, params.upper_bound, stage)
    search.report(upper_bound=round(first.upper_bound, 9))
    if first.plan is None:
        search.note(f"{params.upper_bound} found no plan, so the reductions had no upper bound")
    try:
        reduced = reduced_columns(terminal, reduction, first.upper_bound, search, params.probe_twice)
    except OutOfTime:
        search.note("the time ran out during the reductions")
        _offer_first(first, search)
        return
    columns = select(reduced)
    search.report(columns_kept=len(columns), reduction_seconds=round(search.elapsed(), 3))
    require_model_fits(columns, search)
    _offer_first(first, search)
    # The reductions keep every plan as cheap as the first, so the MIP is exact unless `select` drops any.
    proves = len(columns) == len(reduced.columns)
    if solve_partitioning(instance, columns, cost_unit(terminal), proves, search):
        return
    if proves:
        search.infeasible("the ships cannot all be served within the horizon")
    else:
        search.note("the columns that were kept hold no plan")


def _offer_first(first: Search, search: Search) -> None:
    if first.plan is not None:
        search.offer(first.plan, first.upper_bound)
