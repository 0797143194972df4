"""Barbosa's (2014) scheduling model: berths are machines, and ships are jobs."""

from functools import partial

import numpy as np

from solvers.berth.methods.common.mip.disjunctive import VisitVariables, add_visits
from solvers.berth.methods.common.mip.solving import BigMParams, Formulation, ModelInput, solve_formulation
from solvers.berth.model import Instance
from solvers.core.method import method
from solvers.core.search import Search
from solvers.engines.highs import require_fit
from solvers.engines.linear import Model


class Params(BigMParams):
    """Those that the routing, packing and scheduling models share."""


@method(Params, paper=True)
def mip_scheduling(instance: Instance, params: Params, search: Search) -> None:
    """Barbosa's machine-scheduling model on HiGHS. An iteration is a branch-and-bound node."""
    solve_formulation(instance, params, search, formulate)


def formulate(given: ModelInput, search: Search) -> Formulation:
    port = given.port
    ships, allowed = len(port.arrival), int(np.count_nonzero(port.handling))
    require_fit(search, ships**2 + allowed, ships**2 + ships * allowed, 3 * ships**2 + 4 * ships * allowed)
    model = Model()
    visits = add_visits(model, port, given.strengthen)
    _in_sequence_just_when_sharing_a_berth(model, visits)
    return Formulation(model, partial(visits.write, port), visits.read)


def _in_sequence_just_when_sharing_a_berth(model: Model, visits: VisitVariables) -> None:
    """Rows 14 and 16 of Martin et al. The second is summed over the other ship's other berths."""
    for at_berth in visits.at.T:
        one, other = np.nonzero(
            np.triu(np.broadcast_to(at_berth[:, np.newaxis] >= 0, visits.before.shape), 1)
        )
        columns = np.column_stack(
            [at_berth[one], at_berth[other], visits.before[one, other], visits.before[other, one]]
        )
        model.rows(columns[at_berth[other] >= 0], [1, 1, -1, -1], upper=1)
        model.rows(columns, [1, -1, 1, 1], upper=1)
