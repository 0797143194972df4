"""Barbosa's (2014) scheduling model: berths are machines, and ships are jobs."""

from functools import partial

import numpy as np

from solvers.berth.mips.frame import BigMParams, Brief, Formulation, solve_formulation
from solvers.berth.mips.stays import Stays, add_stays
from solvers.berth.model import Instance
from solvers.core.method import method
from solvers.core.search import Search
from solvers.engines.highs import require_fit
from solvers.engines.linear import Model


class Params(BigMParams):
    """Those that the routing, packing and scheduling models share."""


@method(Params)
def mip_scheduling(instance: Instance, params: Params, search: Search) -> None:
    """Barbosa's machine-scheduling model on HiGHS. An iteration is a branch-and-bound node."""
    solve_formulation(instance, params, search, formulate)


def formulate(brief: Brief, search: Search) -> Formulation:
    port = brief.port
    ships, allowed = len(port.arrival), int(np.count_nonzero(port.handling))
    require_fit(search, ships**2 + allowed, ships**2 + ships * allowed, 3 * ships**2 + 4 * ships * allowed)
    model = Model()
    stays = add_stays(model, port, brief.strengthen)
    _in_sequence_just_when_sharing_a_berth(model, stays)
    return Formulation(model, partial(stays.write, port), stays.read)


def _in_sequence_just_when_sharing_a_berth(model: Model, stays: Stays) -> None:
    """Rows 14 and 16 of Martin et al. The second is summed over the other ship's other berths."""
    for at_berth in stays.at.T:
        one, other = np.nonzero(np.triu(np.broadcast_to(at_berth[:, np.newaxis] >= 0, stays.before.shape), 1))
        columns = np.column_stack(
            [at_berth[one], at_berth[other], stays.before[one, other], stays.before[other, one]]
        )
        model.rows(columns[at_berth[other] >= 0], [1, 1, -1, -1], upper=1)
        model.rows(columns, [1, -1, 1, 1], upper=1)
