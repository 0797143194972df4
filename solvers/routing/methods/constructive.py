"""The paper's construction, completed to a plan where its routes allow."""

from solvers.core.method import MethodParams, method
from solvers.core.search import Search
from solvers.routing.arrays import KILOTONNE, Season
from solvers.routing.methods.common.construction import construct
from solvers.routing.methods.common.fixed_routes import solve_fixed_routes
from solvers.routing.methods.common.infeasibility import proven_infeasible
from solvers.routing.model import Instance


class Params(MethodParams):
    """The construction has no parameters."""


@method(Params, paper=True)
def constructive(instance: Instance, params: Params, search: Search) -> None:
    """Fill each ship greedily and send it where it unloads most; a plan only if those routes allow one."""
    season = Season.of(instance)
    trips = construct(season, search.rng)
    names = [port.id for port in instance.ports]
    search.report(
        routes={instance.vessels[ship].id: [names[port] for port in trips[ship].route] for ship in trips},
        loads={instance.vessels[ship].id: (trips[ship].load * KILOTONNE).round(3).tolist() for ship in trips},
    )
    if proven_infeasible(instance, season, search):
        return
    routes = {ship: trip.route for ship, trip in trips.items() if not season.ports.loading[trip.route[-1]]}
    solve_fixed_routes(instance, season, routes, search)
    if search.plan is None and not search.stopped():
        search.note(
            "the constructed routes cannot be completed to a plan; relax-and-fix and auto look further"
        )
