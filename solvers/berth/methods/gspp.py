"""The generalised set-partitioning model of Buhrkal et al. (2011), with nothing taken out."""

import numpy as np

from solvers.berth.arrays import earliest_starts, latest_starts
from solvers.berth.methods.common.mip.solving import Formulation, MipParams, ModelInput, solve_formulation
from solvers.berth.methods.common.schedule import Schedule
from solvers.berth.model import Instance
from solvers.core.method import method
from solvers.core.search import Search
from solvers.engines.highs import require_fit
from solvers.engines.linear import Model


class Params(MipParams):
    """Those of every berth MIP."""


@method(Params, paper=True)
def gspp(instance: Instance, params: Params, search: Search) -> None:
    """The time-indexed model on HiGHS: a column for each ship, berth and start. An iteration is a node."""
    solve_formulation(instance, params, search, formulate)


def formulate(given: ModelInput, search: Search) -> Formulation:
    port = given.port
    allowed, earliest = port.handling > 0, earliest_starts(port)
    choices = np.where(allowed, latest_starts(port) - earliest + 1, 0)
    periods = (earliest + choices - 1 + port.handling).max(axis=0, where=allowed, initial=0)
    entries = (choices * (port.handling + 1.0)).sum()
    require_fit(search, choices.sum(dtype=float), len(allowed) + periods.sum(dtype=float), entries)

    pairs, delays = _expand_counts(choices.ravel())
    ships, berths = np.divmod(pairs, len(port.opens))
    starts, handling = earliest[ships, berths] + delays, port.handling[ships, berths]
    model = Model()
    cost = port.weight[ships] * (starts - port.arrival[ships] + port.service * handling)
    columns = model.binaries(len(ships), cost=cost)
    model.sparse_rows(len(allowed), ships, columns, lower=1, upper=1)
    _one_ship_at_a_time(model, (periods.cumsum() - periods)[berths] + starts, handling, int(periods.sum()))

    def write(plan: Schedule, values: np.ndarray) -> None:
        values[:] = (plan.berths[ships] == berths) & (plan.starts[ships] == starts)

    def read(values: np.ndarray) -> Schedule:
        return Schedule(berths[values > 0.5], starts[values > 0.5])

    return Formulation(model, write, read)


def _one_ship_at_a_time(model: Model, first_row: np.ndarray, handling: np.ndarray, rows: int) -> None:
    """A row for each berth and period."""
    columns, elapsed = _expand_counts(handling)
    model.sparse_rows(rows, first_row[columns] + elapsed, columns, upper=1)


def _expand_counts(counts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each index as often as its count, beside 0, 1, … up to that count."""
    indices = np.repeat(np.arange(len(counts)), counts)
    return indices, np.arange(len(indices)) - (counts.cumsum() - counts)[indices]
