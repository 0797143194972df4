"""Barbosa's (2014) packing model: each ship is a rectangle, as long as its handling and one berth wide."""

import numpy as np

from solvers.berth.methods.common.mip.disjunctive import VisitVariables, add_visits, binaries_where
from solvers.berth.methods.common.mip.solving import BigMParams, Formulation, ModelInput, solve_formulation
from solvers.berth.methods.common.schedule import Schedule
from solvers.berth.model import Instance
from solvers.core.method import method
from solvers.core.search import Search
from solvers.engines.highs import require_fit
from solvers.engines.linear import Model


class Params(BigMParams):
    """Those that the routing, packing and scheduling models share."""


@method(Params, paper=True)
def mip_packing(instance: Instance, params: Params, search: Search) -> None:
    """Barbosa's two-dimensional packing model on HiGHS. An iteration is a branch-and-bound node."""
    solve_formulation(instance, params, search, formulate)


def formulate(given: ModelInput, search: Search) -> Formulation:
    port = given.port
    ships, allowed = len(port.arrival), int(np.count_nonzero(port.handling))
    require_fit(search, 2 * ships**2 + allowed, 2.5 * ships**2, 8 * ships**2 + 5 * allowed)
    model = Model()
    visits = add_visits(model, port, given.strengthen)
    position = _position_on_the_quay(model, visits)
    below = _below_on_the_quay(model, position, len(port.opens))
    _apart_in_time_or_on_the_quay(model, visits.before, below, given.strengthen)

    def write(plan: Schedule, values: np.ndarray) -> None:
        visits.write(port, plan, values)
        values[position] = plan.berths
        values[below[np.less.outer(plan.berths, plan.berths)]] = 1

    return Formulation(model, write, visits.read)


def _position_on_the_quay(model: Model, visits: VisitVariables) -> np.ndarray:
    """The number of each ship's berth (y)."""
    ships, berths = visits.at.shape
    position = model.variables(ships, upper=berths - 1, integer=True)
    model.rows(np.column_stack([position, visits.at]), [-1, *range(berths)], lower=0, upper=0)
    return position


def _below_on_the_quay(model: Model, position: np.ndarray, berths: int) -> np.ndarray:
    """By ship and ship, whether the first lies at a berth of a lower number (c and d)."""
    below = binaries_where(model, ~np.eye(len(position), dtype=bool))
    first, second = np.nonzero(below >= 0)
    columns = np.column_stack([position[first], position[second], below[first, second]])
    model.rows(columns, [1, -1, berths], upper=berths - 1)
    return below


def _apart_in_time_or_on_the_quay(model: Model, before: np.ndarray, below: np.ndarray, one_way: bool) -> None:
    """With `one_way`, ships at different berths are never also in sequence."""
    one, other = np.triu_indices(len(before), 1)
    sides = [before[one, other], before[other, one], below[one, other], below[other, one]]
    model.rows(np.column_stack(sides), lower=1, upper=1 if one_way else np.inf)
