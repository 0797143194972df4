"""The arc model, solved whole."""

from solvers.core.method import MethodParams, method
from solvers.core.search import Search
from solvers.routing.arcs import ArcModel
from solvers.routing.completion import Completions, solve_whole
from solvers.routing.model import Instance
from solvers.routing.obstacles import ruled_out
from solvers.routing.season import Season


class Params(MethodParams):
    """The model has no parameters."""


@method(Params)
def mip(instance: Instance, params: Params, search: Search) -> None:
    """Kretschmann's (2018) arc model on HiGHS. An iteration is a branch-and-bound node."""
    season = Season.of(instance)
    if ruled_out(instance, season, search):
        return
    arcs = ArcModel(season, search)
    search.report(columns=arcs.model.column_count, rows=arcs.model.row_count)
    solve_whole(arcs, Completions(instance, season, search), search)
