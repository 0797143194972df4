"""Branch and price over an enumerated pool of voyages.

Windows, holds and short routes leave few enough voyages to list, so pricing is a scan of that list. A
*voyage* is a route with the set of orders that it serves, a *column* is a voyage with one cargo and one
timetable, and ships that are alike in every way are of one *kind*.

- `routes` and `voyages` list the pool, and `features` says what can be counted over it.
- `master`, `pricing` and `column_generation` bound a node. `cargo` and `timing` are pricing's subproblems.
- `branching`, `tree` and `branch_and_price` search the nodes.
- `core_search` is the main loop. It takes a first plan from `local_search` if the tree is slow to find one,
  and better plans from `large_neighbourhood`.

No study set the constants of these files. `conf/studies/routing-auto.yaml` tunes the two parameters.
"""

from typing import Annotated

from pydantic import Field

from solvers.core.errors import Declined
from solvers.core.method import MethodParams, Tune, method
from solvers.core.run import run_stage
from solvers.core.search import Search
from solvers.routing.arrays import Season
from solvers.routing.methods.auto.branch_and_price import BranchAndPrice
from solvers.routing.methods.auto.core_search import search_growing_cores
from solvers.routing.methods.common.infeasibility import proven_infeasible
from solvers.routing.methods.common.route_evaluator import RouteEvaluator, report_bound
from solvers.routing.model import Instance


class Params(MethodParams):
    core: Annotated[int, Tune(1000, 50_000, log=True)] = Field(
        10_000,
        ge=1,
        description="voyages that the tree starts with; it takes more when they are spent",
    )
    resolve_share: Annotated[float, Tune(0, 0.9)] = Field(
        0.6,
        ge=0,
        lt=1,
        description="weight of re-solving a few ships at a time; 0 is the tree alone",
    )


@method(Params)
def auto(instance: Instance, params: Params, search: Search) -> None:
    """List every voyage, then branch and price over them, re-solving a few ships at a time; gives a bound.

    An iteration is a node. Where the voyages are too many to list, it searches those that it has, and
    leaves any time that remains to relax-and-fix.
    """
    season = Season.of(instance)
    if proven_infeasible(instance, season, search):
        return
    evaluator = RouteEvaluator(instance, season, search)
    if not season.orders.amount.any():
        report_bound(search, evaluator.evaluate({}))
        return
    solver = BranchAndPrice(season, evaluator, search)
    search_growing_cores(solver, params.core, params.resolve_share)
    sizes = {"routes": len(solver.pool.routes.kind), "voyages": len(solver.pool.voyages.route)}
    search.report(search=sizes | {"nodes": search.iterations, "complete": solver.complete})
    if not solver.complete:
        search.note("there were too many voyages to list in this time and memory, so only some were searched")
        _fall_back(instance, search)


def _fall_back(instance: Instance, search: Search) -> None:
    spent = search.budget.iterations is not None and search.iterations >= search.budget.iterations
    if not spent and not search.stopped():
        try:
            run_stage(instance, "relax-and-fix", search.part(), polish="arcs", strengthen=True)
        except Declined as reason:
            search.note(str(reason))
