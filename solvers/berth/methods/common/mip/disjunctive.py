"""What Barbosa's two models share: each ship's berth, start and end, and which ships are in sequence."""

from typing import NamedTuple

import numpy as np

from solvers.berth.arrays import NEVER, Port, earliest_starts, latest_starts
from solvers.berth.methods.common.schedule import Schedule
from solvers.engines.linear import Model

# At how many times the valid inequalities are written. Each adds up to a dense row for every ship.
_THRESHOLDS = 10


class VisitVariables(NamedTuple):
    """Indices of variables, in which −1 is a variable that does not exist."""

    at: np.ndarray  # by ship and berth (z)
    start: np.ndarray  # by ship (x)
    end: np.ndarray
    before: np.ndarray  # by ship and ship: the first has left when the second starts (a)

    def write(self, port: Port, plan: Schedule, values: np.ndarray) -> None:
        ships = np.arange(len(plan.berths))
        values[self.at[ships, plan.berths]] = 1
        values[self.start] = plan.starts
        values[self.end] = plan.starts + port.handling[ships, plan.berths]
        ahead = np.equal.outer(plan.berths, plan.berths) & np.less.outer(plan.starts, plan.starts)
        values[self.before[ahead]] = 1

    def read(self, values: np.ndarray) -> Schedule:
        return Schedule(np.where(self.at >= 0, values[self.at], -1).argmax(axis=1), values[self.start])


def add_visits(model: Model, port: Port, strengthen: bool) -> VisitVariables:
    """The variables, the objective, and all rows but those that say which ships must be in sequence."""
    allowed = port.handling > 0
    earliest, latest = earliest_starts(port), latest_starts(port)
    first_start = earliest.min(axis=1, where=allowed, initial=NEVER)
    last_end = (latest + port.handling).max(axis=1, where=allowed, initial=0)
    handling_cost = port.service * port.weight[:, np.newaxis] * port.handling
    visits = VisitVariables(
        at=binaries_where(model, allowed, handling_cost[allowed]),
        start=model.variables(len(allowed), lower=first_start, upper=last_end, cost=port.weight),
        end=model.variables(len(allowed), upper=last_end),
        before=binaries_where(model, ~np.eye(len(allowed), dtype=bool)),
    )
    model.offset = -float(port.weight @ port.arrival)
    model.rows(visits.at, lower=1, upper=1)
    _within_the_berths_window(model, visits, earliest, latest)
    _ends_after_handling(model, visits, port)
    _no_overlap_in_sequence(model, visits, np.maximum(0, np.subtract.outer(last_end, first_start)))
    if strengthen:
        _starts_after_all_ahead(
            model, visits, first_start, port.handling.min(axis=1, where=allowed, initial=NEVER)
        )
    return visits


def binaries_where(model: Model, exists: np.ndarray, cost: np.ndarray | float = 0.0) -> np.ndarray:
    indices = np.full(exists.shape, -1)
    indices[exists] = model.binaries(int(exists.sum()), cost=cost)
    return indices


def _within_the_berths_window(
    model: Model, visits: VisitVariables, earliest: np.ndarray, latest: np.ndarray
) -> None:
    columns, ones = np.column_stack([visits.start, visits.at]), np.ones(len(visits.start))
    model.rows(columns, np.column_stack([ones, -earliest]), lower=0)
    model.rows(columns, np.column_stack([ones, -latest]), upper=0)


def _ends_after_handling(model: Model, visits: VisitVariables, port: Port) -> None:
    ones = np.ones(len(visits.start))
    columns = np.column_stack([visits.start, visits.at, visits.end])
    model.rows(columns, np.column_stack([ones, port.handling, -ones]), lower=0, upper=0)


def _no_overlap_in_sequence(model: Model, visits: VisitVariables, most_overlap: np.ndarray) -> None:
    first, second = np.nonzero(visits.before >= 0)
    big, ones = most_overlap[first, second], np.ones(len(first))
    columns = np.column_stack([visits.end[first], visits.start[second], visits.before[first, second]])
    model.rows(columns, np.column_stack([ones, -ones, big]), upper=big)


def _starts_after_all_ahead(
    model: Model, visits: VisitVariables, first_start: np.ndarray, shortest: np.ndarray
) -> None:
    """From any time by which a ship cannot have started, it waits for all the work ahead that comes later.

    That holds where `before` is set only between ships of one berth, which every plan allows.
    """
    arrived = np.quantile(first_start, np.linspace(0, 1, _THRESHOLDS), method="lower")
    for since in np.unique(arrived):
        ships = np.flatnonzero(first_start >= since)
        work = np.clip(first_start + shortest - since, 0, shortest)
        columns = np.column_stack([visits.start[ships], visits.before.T[ships]])
        model.rows(columns, np.append(1, -work), lower=since)
