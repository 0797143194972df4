"""`mip`: the model of Kim and Park (2004), as Bierwirth and Meisel (2009) correct it."""

from functools import partial
from typing import NamedTuple

import numpy as np

from solvers.core.method import method
from solvers.core.search import Search
from solvers.cranes.arrays import Quay, first_moves, pack
from solvers.cranes.methods.common.formulation import Formulation, conflict_cliques, improve_on_rules
from solvers.cranes.model import Instance
from solvers.engines.highs import require_fit
from solvers.engines.linear import Model
from solvers.engines.strengthening import Strengthening


class Variables(NamedTuple):
    makespan: int
    start: np.ndarray  # by task
    on: np.ndarray  # by task and crane
    before: np.ndarray  # by task and task: the first ends before the second starts


@method(Strengthening, paper=True)
def mip(instance: Instance, params: Strengthening, search: Search) -> None:
    """Choose a crane for each task and an order for each pair that cannot overlap, in a MIP.

    An iteration is a node of the branch-and-bound tree.
    """
    improve_on_rules(pack(instance), partial(_build, strengthen=params.strengthen), search)


def _build(quay: Quay, horizon: int, search: Search, strengthen: bool) -> Formulation:
    tasks, cranes = len(quay.bay), len(quay.initial_bay)
    rows = tasks**2 * (cranes**2 + 2)
    require_fit(search, tasks * (tasks + cranes), rows, 5 * rows)
    model = Model()
    variables = Variables(
        makespan=int(model.variables(1, upper=horizon, cost=1, integer=True)[0]),
        start=model.variables(tasks, upper=horizon),
        on=model.binaries((tasks, cranes)),
        before=model.binaries((tasks, tasks), upper=1 - np.eye(tasks)),
    )
    _one_crane_each(model, quay, variables)
    _precedence(model, quay, variables)
    _order(model, quay, variables, horizon)
    _travel_and_interference(model, quay, variables, horizon)
    if strengthen:
        _workloads(model, quay, variables)
    return Formulation(model, lambda values: (values[variables.on].argmax(axis=1), values[variables.start]))


def _one_crane_each(model: Model, quay: Quay, variables: Variables) -> None:
    """A task starts once its crane can be there, and ends by the makespan."""
    start, on, ones = variables.start, variables.on, np.ones(len(quay.bay))
    model.rows(on, lower=1, upper=1)
    model.rows(np.column_stack([start, on]), np.column_stack([ones, -first_moves(quay)]), lower=0)
    model.rows(_side_by_side(variables.makespan, start), [1, -1], lower=quay.duration)


def _precedence(model: Model, quay: Quay, variables: Variables) -> None:
    first, second = quay.pairs.T
    model.rows(_side_by_side(variables.before[first, second]), lower=1)


def _order(model: Model, quay: Quay, variables: Variables, horizon: int) -> None:
    start, before = variables.start, variables.before
    one, other = np.nonzero(~np.eye(len(start), dtype=bool))
    columns = _side_by_side(start[other], start[one], before[one, other])
    model.rows(columns, [1, -1, -horizon], lower=quay.duration[one] - horizon)
    model.rows(_side_by_side(before[one, other], before[other, one])[one < other], upper=1)


def _travel_and_interference(model: Model, quay: Quay, variables: Variables, horizon: int) -> None:
    """Two tasks on one crane, or on cranes in each other's way, have an order and a gap between them."""
    start, on, before = variables.start, variables.on, variables.before
    one, crane, other, other_crane = np.indices(on.shape * 2).reshape(4, -1)
    overlap = quay.bay[one] - quay.bay[other] + quay.spacing * (other_crane - crane)
    conflict = (one != other) & ((crane == other_crane) | (np.sign(other_crane - crane) * overlap > 0))
    gap = quay.travel * np.abs(overlap[conflict])
    one, other = one[conflict], other[conflict]
    chosen = on[one, crane[conflict]], on[other, other_crane[conflict]]

    ordered = _side_by_side(before[one, other], before[other, one], *chosen)
    model.rows(ordered[one < other], [1, 1, -1, -1], lower=-1)
    # With the order chosen, the gap is all that the cranes add to what `_order` already asks.
    columns = _side_by_side(start[other], start[one], before[one, other], *chosen)
    values = _side_by_side(1, -1, -horizon - gap, -gap, -gap)
    model.rows(columns[gap > 0], values[gap > 0], lower=(quay.duration[one] - horizon - 2 * gap)[gap > 0])


def _workloads(model: Model, quay: Quay, variables: Variables) -> None:
    """Valid inequalities, which give most of the bound.

    The tasks of one crane, and those of one clique, run one at a time, so each total fits in the makespan.
    """
    makespans = np.full(len(quay.initial_bay), variables.makespan)
    model.rows(np.column_stack([makespans, variables.on.T]), np.append(1, -quay.duration), lower=0)
    model.rows(
        [variables.makespan], lower=max(quay.duration[clique].sum() for clique in conflict_cliques(quay))
    )


def _side_by_side(*columns: np.ndarray | int) -> np.ndarray:
    return np.column_stack(np.broadcast_arrays(*columns))
