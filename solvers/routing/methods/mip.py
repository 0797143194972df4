"""The arc model, solved whole."""

from solvers.core.method import method
from solvers.core.search import Search
from solvers.engines.highs import Solver
from solvers.engines.strengthening import Strengthening
from solvers.routing.arrays import Season
from solvers.routing.methods.common.arc_model import ArcModel
from solvers.routing.methods.common.infeasibility import proven_infeasible
from solvers.routing.methods.common.route_evaluator import RouteEvaluator, report_bound
from solvers.routing.model import Instance


class Params(Strengthening):
    """Our one row says that every order is unloaded at least once."""


@method(Params, paper=True)
def mip(instance: Instance, params: Params, search: Search) -> None:
    """Kretschmann's (2018) arc model on HiGHS. An iteration is a branch-and-bound node."""
    season = Season.of(instance)
    if proven_infeasible(instance, season, search):
        return
    arcs = ArcModel(season, search, strengthen=params.strengthen)
    search.report(columns=arcs.model.column_count, rows=arcs.model.row_count)
    evaluator = RouteEvaluator(instance, season, search)
    outcome = Solver(arcs.model).solve(
        search,
        on_solution=lambda values: evaluator.evaluate(arcs.routes(values)),
        on_bound=lambda bound: report_bound(search, bound),
    )
    report_bound(search, outcome.bound)
