"""The paper's reductions: a column goes when a bound on the plans that use it exceeds the upper bound.

No plan as cheap as the known one loses a column, so every optimum is kept. The reason for each bound is
beside it: `columns.ceilings` for Ω1, `sides.probe` and `column_bounds` for Ω2, and `column_bounds` for Ω3.
"""

from collections.abc import Callable
from typing import Literal, NamedTuple

import numpy as np

from solvers.bacap.arrays import COLUMN, Terminal
from solvers.bacap.methods.common.column_bounds import ColumnBounds
from solvers.bacap.methods.common.columns import (
    ceilings,
    cheapest_columns,
    columns_of,
    count_columns,
    rounding,
    ship_offsets,
)
from solvers.bacap.methods.common.sides import Plane, probe, profiles_of
from solvers.core.memory import require_memory
from solvers.core.search import Search

Reduction = Literal["none", "simple", "pairs", "matching"]

# Columns bounded between two looks at the clock, which compiled code cannot read.
_BATCH = 250


class OutOfTime(Exception):
    """The budget ended before the reductions did."""


class Reduced(NamedTuple):
    """`bounds` holds, for each column, a bound on the plans that use it. After `matching` that is Δ."""

    columns: np.ndarray
    bounds: np.ndarray


def reduced_columns(
    terminal: Terminal, reduction: Reduction, upper_bound: float, search: Search, probe_twice: bool = False
) -> Reduced:
    """Apply the reductions in turn, up to the one named, and report the count after each.

    As in the paper's table 1, Ω2 and Ω3 both start from Ω2's first test. With `probe_twice`, Ω3 is within Ω2.
    """
    ships, limit = len(terminal.ships), min(upper_bound + rounding(upper_bound), 1e200)
    columns = _enumerate(terminal, np.inf if reduction == "none" else upper_bound, search)
    if reduction == "none":
        return Reduced(columns, columns["cost"])
    search.report(columns_simple=len(columns))
    if reduction == "simple":
        return Reduced(columns, columns["cost"])

    plane, costs = Plane(terminal.quay_length, int(columns["end"].max())), columns["cost"].copy()
    column_bounds = ColumnBounds(plane, columns, ships, search)
    profiles = profiles_of(plane, columns, ship_offsets(columns, ships), costs)
    columns = columns[
        _in_batches(lambda some: probe(plane, some, some["cost"], profiles), columns, search) <= limit
    ]
    pairs = columns[
        _in_batches(lambda some: column_bounds.passes_second_probing(some, limit), columns, search)
    ]
    search.report(columns_pairs=len(pairs))
    if reduction == "pairs":
        return Reduced(pairs, pairs["cost"])

    columns = pairs if probe_twice else columns
    bounds = _in_batches(column_bounds.matching_bounds, columns, search)
    search.report(columns_matching=int((bounds <= limit).sum()))
    return Reduced(columns[bounds <= limit], bounds[bounds <= limit])


def _enumerate(terminal: Terminal, upper_bound: float, search: Search) -> np.ndarray:
    """The columns whose cost, with every other ship's cheapest, is within `upper_bound`."""
    ship_ceilings = ceilings(cheapest_columns(terminal), upper_bound)
    everything = wanted = 0
    for ship, ceiling in enumerate(ship_ceilings):
        everything += count_columns(terminal, ship)
        wanted += count_columns(terminal, ship, ceiling)
        _in_time(search)
    search.report(columns=everything)
    require_memory(search, 4.0 * COLUMN.itemsize * wanted, f"the model has {wanted:,} columns")
    own = []
    for ship, ceiling in enumerate(ship_ceilings):
        own.append(columns_of(terminal, ship, ceiling))
        _in_time(search)
    return np.concatenate(own)


def _in_batches(
    function: Callable[[np.ndarray], np.ndarray], columns: np.ndarray, search: Search
) -> np.ndarray:
    answers = []
    for first in range(0, max(1, len(columns)), _BATCH):
        _in_time(search)
        answers.append(function(columns[first : first + _BATCH]))
    return np.concatenate(answers)


def _in_time(search: Search) -> None:
    if search.stopped():
        raise OutOfTime
