"""The set-partitioning model of Iris et al. (2015), over any set of columns, and its solution in HiGHS."""

from functools import partial

import numpy as np

from solvers.bacap.arrays import offer
from solvers.bacap.model import Instance
from solvers.core.record import Plan
from solvers.core.search import Search, meets
from solvers.engines.highs import Solver, require_fit, round_up
from solvers.engines.linear import Model

# On this model presolve and feasibility jump each take several times as long as the first LP.
_OPTIONS = {"presolve": "off", "mip_heuristic_run_feasibility_jump": False}
# Columns in the first core: few, so that a plan comes early. No study has set this or the next two.
_FIRST_CORE_PER_SHIP = 40
# The core grows by a factor, so that only a few MIPs are solved before the last.
_CORE_GROWTH = 3
# The share of the remaining budget for a core that is not the last, which leaves some for a larger one.
_CORE_SHARE = 0.5
# HiGHS's reduced costs are exact only to its tolerances, and no column may be lost to that error.
_SLACK = 1e-6
# Building and loading the model cannot be interrupted, so it is not begun unless it will end in time.
_LOADING_SECONDS_PER_PERIOD = 2e-6


def require_model_fits(columns: np.ndarray, search: Search) -> None:
    periods = _total_periods(columns)
    cells = float(columns["end"].max(initial=0)) * (columns["right"].max(initial=0) + 1)
    require_fit(search, len(columns), min(cells, 2 * periods), len(columns) + 3 * periods)


def _total_periods(columns: np.ndarray) -> float:
    return float((columns["end"] - columns["start"]).sum(dtype=np.int64))


def solve_partitioning(
    instance: Instance, columns: np.ndarray, unit: float, proves: bool, search: Search
) -> bool:
    """Returns False if the columns hold no plan. Their bound is reported only if it `proves` anything.

    HiGHS's cuts are very slow on the whole model. So the MIP is solved over a core, the columns of least
    reduced cost, which grows until no column outside it can match the best plan.
    """

    def report_bound(bound: float, at_most: float = np.inf) -> None:
        if proves:
            search.bound(round_up(min(bound, at_most), unit))

    def offer_solution(core: np.ndarray, values: np.ndarray) -> None:
        offer(instance, core[values[: len(core)] > 0.5], search)

    if len(np.unique(columns["ship"])) < instance.size:
        return False
    if search.stopped():
        return True
    if _LOADING_SECONDS_PER_PERIOD * _total_periods(columns) > search.remaining():
        search.note("the time left was too short to build the model")
        return True
    model, _ = _model(instance, columns)
    relaxation = Solver(model, **_OPTIONS)
    relaxation.set_integer(np.arange(len(columns)), False)
    root = relaxation.solve(search)
    if not root.optimal:
        return not root.infeasible
    report_bound(root.bound)
    # By LP duality, a plan that uses a column costs at least the LP's bound plus the column's reduced cost.
    column_bounds = root.bound + _reduced_costs(model, relaxation.duals())[: len(columns)]
    del model, relaxation

    ranked, count = np.sort(column_bounds), _FIRST_CORE_PER_SHIP * instance.size
    while not (search.stopped() or meets(round_up(root.bound, unit), search.upper_bound)):
        limit = search.upper_bound * (1 + _SLACK) + 100 * _SLACK
        inside = column_bounds <= min(limit, ranked[min(count, len(ranked)) - 1] + _SLACK)
        # A plan that leaves the core costs at least this, so the core's bound holds for all plans up to it.
        outside = float(column_bounds[~inside].min(initial=np.inf))
        last = outside > limit or inside.all()
        core = columns[inside]
        model, cells = _model(instance, core)
        outcome = Solver(model, **_OPTIONS).solve(
            search if last else search.part(_CORE_SHARE),
            start=_warm_start(instance, core, cells, search.plan),
            on_solution=partial(offer_solution, core),
            on_bound=partial(report_bound, at_most=outside),
        )
        if last:
            return not outcome.infeasible or search.plan is not None
        count = _CORE_GROWTH * len(core)
    return True


def _reduced_costs(model: Model, duals: np.ndarray) -> np.ndarray:
    matrix, (_, _, costs, _) = model.matrix(), model.column_arrays()
    return costs - np.add.reduceat(matrix.values * duals[matrix.rows], matrix.starts[:-1])


def _model(instance: Instance, columns: np.ndarray) -> tuple[Model, np.ndarray]:
    """The first variables are the columns'. The cells returned are those of the variables after them."""
    model = Model()
    model.binaries(len(columns), cost=columns["cost"])
    model.sparse_rows(instance.size, columns["ship"], np.arange(len(columns)), lower=1, upper=1)
    _crane_supply(model, columns, instance.cranes)
    return model, _no_overlap(model, columns, instance.quay_length)


def _crane_supply(model: Model, columns: np.ndarray, cranes: int) -> None:
    owners, periods = _each_period(columns)
    distinct, rows = np.unique(periods, return_inverse=True)
    model.sparse_rows(len(distinct), rows, owners, columns["cranes"][owners], upper=cranes)


def _no_overlap(model: Model, columns: np.ndarray, quay_length: int) -> np.ndarray:
    """Along the quay in each period, the occupancy rises at a ship's first section and falls after its last.

    With the occupancy at most 1, these are the paper's packing rows, each less the one before it. A column
    then has two entries in a period, where it had one for each section.
    """
    owners, bows, sterns = _edges(columns, quay_length)
    cells, rows = np.unique(np.concatenate([bows, sterns]), return_inverse=True)
    occupancy, steps = model.variables(len(cells) - 1, upper=1), np.arange(len(cells) - 1)
    model.sparse_rows(
        len(cells),
        np.concatenate([rows, steps, steps + 1]),
        np.concatenate([owners, owners, occupancy, occupancy]),
        np.repeat([1.0, -1.0, -1.0, 1.0], [len(owners), len(owners), len(steps), len(steps)]),
        lower=0,
        upper=0,
    )
    return cells[:-1]


def _each_period(columns: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """An entry for each period of each column: the column's index, and the period."""
    stays = (columns["end"] - columns["start"]).astype(np.int64)
    owners = np.repeat(np.arange(len(columns)), stays)
    return owners, np.arange(len(owners)) + (columns["end"] - np.cumsum(stays))[owners]


def _edges(columns: np.ndarray, quay_length: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each period of each column: its index, its first cell, and the cell after its last."""
    owners, periods = _each_period(columns)
    lines = periods * (quay_length + 1)
    return owners, lines + columns["position"][owners], lines + columns["right"][owners]


def _warm_start(
    instance: Instance, columns: np.ndarray, cells: np.ndarray, plan: Plan | None
) -> np.ndarray | None:
    """The variables' values in `plan`, where the model has all its columns."""
    if plan is None:
        return None
    chosen = np.ones(len(columns), dtype=bool)
    for field in ("position", "start", "cranes"):
        chosen &= columns[field] == np.array([visit[field] for visit in plan["visits"]])[columns["ship"]]
    if chosen.sum() < instance.size:
        return None
    _, bows, sterns = _edges(columns[chosen], instance.quay_length)
    begun, ended = (np.searchsorted(np.sort(edges), cells, side="right") for edges in (bows, sterns))
    return np.concatenate([chosen, begun - ended])
