"""The paper's reductions: a column goes when a bound on the plans that use it exceeds the upper bound."""

from collections.abc import Callable
from typing import Literal, NamedTuple

import numpy as np

from solvers.bacap.columns import (
    ceilings,
    cheapest_columns,
    columns_of,
    count_columns,
    rounding,
    ship_offsets,
)
from solvers.bacap.sides import Plane, probe, profiles_of
from solvers.bacap.terminal import COLUMN, Terminal
from solvers.bacap.triples import Triples
from solvers.core.memory import require_memory
from solvers.core.search import Search

Reduction = Literal["none", "simple", "pairs", "matching"]

_BATCH = 250


class OutOfTime(Exception):
    """The budget ended before the reductions did."""


class Reduced(NamedTuple):
    """`bounds` holds, for each column, a bound on the plans that use it. After `matching` that is Δ."""

    columns: np.ndarray
    bounds: np.ndarray


def reduced_columns(terminal: Terminal, reduction: Reduction, upper_bound: float, search: Search) -> Reduced:
    """Apply the reductions in turn, up to the one named, and report the count after each."""
    ships, most = len(terminal.ships), min(upper_bound + rounding(upper_bound), 1e200)
    columns = _enumerate(terminal, np.inf if reduction == "none" else upper_bound, search)
    if reduction == "none":
        return Reduced(columns, columns["cost"])
    search.report(columns_simple=len(columns))
    if reduction == "simple":
        return Reduced(columns, columns["cost"])

    plane, costs = Plane(terminal.quay_length, int(columns["end"].max())), columns["cost"].copy()
    triples = Triples(plane, columns, ships, search)
    profiles = profiles_of(plane, columns, ship_offsets(columns, ships), costs)
    columns = columns[
        _in_batches(lambda some: probe(plane, some, some["cost"], profiles), columns, search) <= most
    ]
    columns = columns[_in_batches(lambda some: triples.passes_with_each_ship(some, most), columns, search)]
    search.report(columns_pairs=len(columns))
    if reduction == "pairs":
        return Reduced(columns, columns["cost"])

    bounds = _in_batches(triples.matching_bounds, columns, search)
    search.report(columns_matching=int((bounds <= most).sum()))
    return Reduced(columns[bounds <= most], bounds[bounds <= most])


def _enumerate(terminal: Terminal, upper_bound: float, search: Search) -> np.ndarray:
    """The columns whose cost, with every other ship's cheapest, is within `upper_bound`."""
    limits = ceilings(cheapest_columns(terminal), upper_bound)
    everything = wanted = 0
    for ship, ceiling in enumerate(limits):
        everything += count_columns(terminal, ship)
        wanted += count_columns(terminal, ship, ceiling)
        _in_time(search)
    search.report(columns=everything)
    require_memory(search, 4.0 * COLUMN.itemsize * wanted, f"the model has {wanted:,} columns")
    own = []
    for ship, ceiling in enumerate(limits):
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
