"""`mip-time-indexed`: the model of Guan, Yang and Zhou (2013), in which cranes flow through bays and time.

The rail is cut into cells that take one period to cross. Each crane has its own layer of the network, in
which cells are counted in lane positions (see `timetable`), so keeping the order also keeps the margin.
"""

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

# The arcs that leave a cell, as the last index of `Variables.flow`.
LEFT = 0
STAY = 1
RIGHT = 2


class Variables(NamedTuple):
    unfinished: np.ndarray  # by period: some work is left (x)
    flow: np.ndarray  # by period, crane, cell and LEFT, STAY or RIGHT (z)
    working: np.ndarray  # by period, crane and task (y)
    begins: np.ndarray  # by period, crane and task


@method(Strengthening, paper=True)
def mip_time_indexed(instance: Instance, params: Strengthening, search: Search) -> None:
    """Route the cranes through a network of bays and periods, in Guan's MIP.

    An iteration is a node of the branch-and-bound tree.
    """
    improve_on_rules(pack(instance), partial(_build, strengthen=params.strengthen), search)


def _build(quay: Quay, horizon: int, search: Search, strengthen: bool) -> Formulation:
    tasks, cranes, periods = len(quay.bay), len(quay.initial_bay), max(horizon, 1)
    lane = quay.bay - quay.spacing * np.arange(cranes)[:, None]
    cell = (lane - lane.min()) * max(quay.travel, 1)
    cells, layers = int(cell.max()) + 1, periods * cranes
    entries = layers * (12 * cells + (10 + quay.spacing) * tasks + 2 * len(quay.pairs))
    require_fit(search, layers * (3 * cells + 2 * tasks), 2 * layers * (cells + tasks), entries)

    model, time = Model(), np.arange(periods)[:, None, None]
    # A task cannot begin before its crane can be there, or so late that it would end past the horizon.
    possible = (time >= first_moves(quay).T) & (time + quay.duration <= horizon)
    on_the_rail = np.ones((cells, 3))
    on_the_rail[0, LEFT] = on_the_rail[-1, RIGHT] = 0
    variables = Variables(
        unfinished=model.binaries(periods, cost=1),
        flow=model.variables((periods, cranes, cells, 3), upper=on_the_rail),
        working=model.variables((periods, cranes, tasks), upper=1),
        begins=model.binaries((periods, cranes, tasks), upper=possible),
    )
    _makespan(model, quay, variables, conflict_cliques(quay) if strengthen else [])
    _flow_is_conserved(model, quay, variables.flow)
    _no_crossing(model, variables.flow)
    _work_where_standing(model, variables, cell)
    _all_work_without_a_break(model, quay, variables)
    _precedence(model, quay, variables.begins)

    def read(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        start, crane = np.divmod(values[variables.begins].reshape(-1, tasks).argmax(axis=0), cranes)
        return crane, start

    return Formulation(model, read)


def _makespan(model: Model, quay: Quay, variables: Variables, cliques: list[np.ndarray]) -> None:
    """Equations 12 to 14: a period counts until the last in which a crane works.

    The rows of the `cliques` are ours. The rest of the model implies them, but its relaxation does not.
    """
    unfinished, working = variables.unfinished, variables.working
    model.rows(np.column_stack([unfinished[:-1], unfinished[1:]]), [1, -1], lower=0)
    by_crane = [working[:, crane] for crane in range(len(quay.initial_bay))]
    by_clique = [working[:, :, clique].reshape(len(working), -1) for clique in cliques]
    for one_at_a_time in by_crane + by_clique:
        signs = np.append(1, -np.ones(one_at_a_time.shape[1]))
        model.rows(np.column_stack([unfinished, one_at_a_time]), signs, lower=0)


def _flow_is_conserved(model: Model, quay: Quay, flow: np.ndarray) -> None:
    """Equations 16 to 19. With no travel time a crane may be anywhere in the next period."""
    entering = flow[:1] if quay.travel else flow
    model.rows(entering.reshape(-1, flow[0, 0].size), lower=1, upper=1)
    if quay.travel:
        arriving = np.full_like(flow[1:], -1)
        arriving[:, :, :-1, LEFT] = flow[:-1, :, 1:, LEFT]
        arriving[:, :, :, STAY] = flow[:-1, :, :, STAY]
        arriving[:, :, 1:, RIGHT] = flow[:-1, :, :-1, RIGHT]
        both = np.concatenate([arriving, flow[1:]], axis=3).reshape(-1, 6)
        model.rows(both, [1, 1, 1, -1, -1, -1], lower=0, upper=0)


def _no_crossing(model: Model, flow: np.ndarray) -> None:
    """Equations 20 and 21: up to any cell, a crane has no less of its flow than the crane on its right."""
    lead = model.variables(flow[:, 1:, :, :1].shape, upper=1)
    lead_before = np.full_like(lead, -1)
    lead_before[:, :, 1:] = lead[:, :, :-1]
    balance = np.concatenate([lead, lead_before, flow[:, :-1], flow[:, 1:]], axis=3).reshape(-1, 8)
    model.rows(balance, [1, -1, -1, -1, -1, 1, 1, 1], lower=0, upper=0)


def _work_where_standing(model: Model, variables: Variables, cell: np.ndarray) -> None:
    """Equation 22: a crane works in a bay only while it stands there."""
    for crane, places in enumerate(cell):
        for place in np.unique(places):
            here = variables.working[:, crane, places == place]
            standing = variables.flow[:, crane, place, STAY]
            model.rows(np.column_stack([standing, here]), np.append(1, -np.ones(here.shape[1])), lower=0)


def _all_work_without_a_break(model: Model, quay: Quay, variables: Variables) -> None:
    """Equations 15 and 23: a task begins once, and its crane works on until nothing is left."""
    working, begins = variables.working, variables.begins
    model.rows(begins.reshape(-1, len(quay.bay)).T, lower=1, upper=1)
    worked, ends = np.full_like(working, -1), np.full_like(begins, -1)
    worked[1:] = working[:-1]
    for task, duration in enumerate(quay.duration):
        ends[duration:, :, task] = begins[:-duration, :, task]
    balance = np.stack([working, worked, begins, ends], axis=3).reshape(-1, 4)
    model.rows(balance, [1, -1, -1, 1], lower=0, upper=0)


def _precedence(model: Model, quay: Quay, begins: np.ndarray) -> None:
    first, second = quay.pairs.T
    by_task = begins.reshape(-1, len(quay.bay)).T
    time = np.repeat(np.arange(len(begins)), len(quay.initial_bay))
    columns = np.column_stack([by_task[second], by_task[first]])
    model.rows(columns, np.append(time, -time), lower=quay.duration[first])
