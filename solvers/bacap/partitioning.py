"""The set-partitioning model of Iris et al. (2015), and the steps that the methods built on it share."""

from collections.abc import Callable
from typing import Literal

import numpy as np
from pydantic import Field

from solvers.bacap.model import Instance
from solvers.bacap.reductions import OutOfTime, Reduced, Reduction, reduced_columns
from solvers.bacap.terminal import cost_unit, offer, terminal_of
from solvers.core.method import MethodParams
from solvers.core.record import Plan
from solvers.core.run import run_stage
from solvers.core.search import Search
from solvers.engines.highs import Solver, require_fit, round_up
from solvers.engines.linear import Model

_AUTO_ITERATIONS_PER_SHIP = 1


class PartitioningParams(MethodParams):
    upper_bound: Literal["greedy", "auto"] = Field(
        "greedy",
        description="what gives the reductions their plan: greedy as in the paper, or a short run of auto",
    )


def reduce_and_solve(
    instance: Instance,
    upper_bound: str,
    reduction: Reduction,
    select: Callable[[Reduced], np.ndarray],
    search: Search,
) -> None:
    """Find a first plan, reduce the columns by its cost, and solve the model of those that `select` keeps."""
    if (terminal := terminal_of(instance, search)) is None:
        return
    # The first plan is held back until the model is known to fit, so that one too large is plainly declined.
    stage = search.part(
        0.25, iterations=10 + _AUTO_ITERATIONS_PER_SHIP * instance.size, plans=False, bounds=False
    )
    first = run_stage(instance, upper_bound, stage)
    search.report(upper_bound=round(first.upper_bound, 9))
    if first.plan is None:
        search.note(f"{upper_bound} found no plan, so the reductions had no upper bound")
    try:
        reduced = reduced_columns(terminal, reduction, first.upper_bound, search)
    except OutOfTime:
        search.note("the time ran out during the reductions")
        _offer_first(first, search)
        return
    columns = select(reduced)
    search.report(columns_kept=len(columns), reduction_seconds=round(search.elapsed(), 3))
    _require_fit(columns, search)
    _offer_first(first, search)
    proves = len(columns) == len(reduced.columns)
    _solve(instance, columns, search, cost_unit(terminal) if proves else None)


def _offer_first(first: Search, search: Search) -> None:
    if first.plan is not None:
        search.offer(first.plan, first.upper_bound)


def _require_fit(columns: np.ndarray, search: Search) -> None:
    periods = float((columns["end"] - columns["start"]).sum(dtype=np.int64))
    cells = float(columns["end"].max(initial=0)) * (columns["right"].max(initial=0) + 1)
    require_fit(search, len(columns), min(cells, 2 * periods), len(columns) + 3 * periods)


def _solve(instance: Instance, columns: np.ndarray, search: Search, unit: float | None) -> None:
    """`unit` is that of the costs, or None where columns are missing and the model's bound proves nothing."""

    def found(values: np.ndarray) -> None:
        offer(instance, columns[values[: len(columns)] > 0.5], search)

    def bounded(bound: float) -> None:
        if unit is not None:
            search.bound(round_up(bound, unit))

    infeasible = len(np.unique(columns["ship"])) < instance.size
    if not infeasible and not search.stopped():
        model, occupancy = _model(instance, columns)
        # On this model presolve takes several times as long as it saves.
        solver = Solver(model, presolve="off")
        start = _start(instance, columns, occupancy, search.plan)
        infeasible = solver.solve(search, start=start, on_solution=found, on_bound=bounded).infeasible
    if infeasible and unit is not None:
        search.infeasible("the ships cannot all be served within the horizon")
    elif infeasible:
        search.note("the columns that were kept hold no plan")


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


def _start(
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
