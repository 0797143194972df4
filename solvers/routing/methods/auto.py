"""Branch and price over whole voyages."""

from typing import Annotated

from pydantic import Field

from solvers.core.errors import Declined
from solvers.core.method import MethodParams, Tune, method
from solvers.core.run import run_stage
from solvers.core.search import Search
from solvers.routing.auto.planner import plan
from solvers.routing.auto.workshop import Workshop
from solvers.routing.completion import Completions, report_bound
from solvers.routing.model import Instance
from solvers.routing.obstacles import ruled_out
from solvers.routing.season import Season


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
    if ruled_out(instance, season, search):
        return
    completions = Completions(instance, season, search)
    if not season.orders.amount.any():
        report_bound(search, completions.complete({}))
        return
    shop = Workshop(season, completions, search)
    plan(shop, params.core, params.resolve_share)
    sizes = {"routes": len(shop.catalogue.routes.kind), "voyages": len(shop.catalogue.voyages.route)}
    search.report(search=sizes | {"nodes": search.iterations, "complete": shop.complete})
    if not shop.complete:
        search.note("there were too many voyages to list in this time and memory, so only some were searched")
        _fall_back(instance, search)


def _fall_back(instance: Instance, search: Search) -> None:
    spent = search.budget.iterations is not None and search.iterations >= search.budget.iterations
    if not spent and not search.stopped():
        try:
            run_stage(instance, "relax-and-fix", search.part(), polish="arcs")
        except Declined as reason:
            search.note(str(reason))
