"""Bounds on the plans that use a given column, from the cheapest ways for two more ships to fit around it."""

from typing import NamedTuple

import numpy as np

from solvers.bacap.arrays import Record
from solvers.bacap.methods.common.columns import ship_offsets
from solvers.bacap.methods.common.matching import (
    TOO_WIDE,
    Graph,
    max_matching_weight,
    narrow_matching_weight,
    new_graph,
)
from solvers.bacap.methods.common.sides import (
    Plane,
    cheapest_compatible,
    is_smallest_of_kind,
    overlap,
    profiles_of,
    side_count,
    sides_around,
    sides_holding,
    take_prefix_minima,
)
from solvers.core.memory import require_memory
from solvers.core.search import Search
from solvers.engines.kernel import kernel

_NO_COLUMN = 1e300
"""The cost where there is no column. It is finite, so that loops over costs can use vector instructions."""
# What lets a loop of minima use vector instructions. None of these flags changes the order of a sum.
_FASTMATH = {"nnan", "ninf", "nsz"}


class SideTables(NamedTuple):
    """What the ships' `columns`, each ship's in order of cost, offer within one side or two.

    `first_in_side[ship, side]` is the index of its cheapest column in a side, and `corners[ship, side, side]`
    the cost of its cheapest in both. `best_pairs[ship, other]` is its column when the two are cheapest
    together.
    """

    plane: Plane
    columns: np.ndarray
    offsets: np.ndarray
    by_time: np.ndarray
    first_in_side: np.ndarray
    corners: np.ndarray
    best_pairs: np.ndarray


class CompatibleColumns(NamedTuple):
    """Given one column, each other ship's cheapest compatible column, and its profile if `known`."""

    cheapest: np.ndarray
    indices: np.ndarray
    profiles: np.ndarray
    known: np.ndarray


class ColumnBounds:
    """The columns asked about must leave every other ship some compatible column: see `sides.probe`."""

    def __init__(self, plane: Plane, columns: np.ndarray, ships: int, search: Search) -> None:
        sides, offsets = side_count(plane), ship_offsets(columns, ships)
        size = (
            f"the reductions span {len(columns):,} columns of {ships:,} ships over {plane.periods:,} periods"
        )
        require_memory(search, 8.0 * ships * (sides**2 + 6 * ships) + 3 * columns.nbytes, size)
        corners = np.empty((ships, sides, sides))
        for ship in range(ships):
            if search.stopped():
                break
            _fill_corners(plane, columns[offsets[ship] : offsets[ship + 1]], corners[ship])
        first_in_side = profiles_of(plane, columns, offsets, np.arange(len(columns), dtype=float))
        by_time = np.argsort(columns["start"][offsets[:-1]], kind="stable")
        self._tables = SideTables(
            plane, columns, offsets, by_time, first_in_side, corners, _best_pairs(columns, first_in_side)
        )
        cheapest = columns[offsets[:-1]]
        self._compatible = CompatibleColumns(
            cheapest, np.zeros(ships, np.int64), np.empty((ships, sides)), np.zeros(ships, bool)
        )
        self._graph = new_graph(ships)

    def passes_second_probing(self, columns: np.ndarray, limit: float) -> np.ndarray:
        """Whether each other ship has a column with which, both fixed, the bound stays within `limit`.

        A plan with the column gives each other ship some second column, and all the rest columns compatible
        with both. So if one ship has no such second column, no plan within `limit` uses the first.
        """
        passed = np.empty(len(columns), dtype=bool)
        _probe_twice(self._tables, self._compatible, columns, limit, passed)
        return passed

    def matching_bounds(self, columns: np.ndarray) -> np.ndarray:
        """Δ of proposition 1: the column's cost plus LB2 of the other ships, kept compatible with it.

        In a plan with the column the other ships have only compatible columns, and LB2 bounds their cost.
        """
        bounds, graph = np.empty(len(columns)), self._graph
        _fill_matching_bounds(self._tables, self._compatible, graph, columns, bounds)
        for index in np.flatnonzero(bounds == TOO_WIDE):
            base, edges = _surplus_graph(self._tables, self._compatible, graph, columns[index])
            pairs = map(tuple, graph.ends[:edges].tolist())
            bounds[index] = base + max_matching_weight(dict(zip(pairs, graph.weights.tolist(), strict=False)))
        return np.where(bounds < _NO_COLUMN / 2, bounds, np.inf)


def _best_pairs(columns: np.ndarray, first_in_side: np.ndarray) -> np.ndarray:
    """−1 for two ships that have no compatible columns."""
    indices = np.where(np.isfinite(first_in_side), first_in_side, -1).astype(np.int64)
    costs = np.where(indices >= 0, columns["cost"][indices], np.inf)
    best_pairs = np.full((len(first_in_side), len(first_in_side)), -1)
    for ship in range(len(first_in_side)):
        later = np.arange(ship + 1, len(first_in_side))
        together = costs[ship] + costs[later, ::-1]
        side, possible = together.argmin(axis=1), np.isfinite(together.min(axis=1))
        best_pairs[ship, later] = np.where(possible, indices[ship, side], -1)
        best_pairs[later, ship] = np.where(possible, indices[later, -1 - side], -1)
    return best_pairs


@kernel(allocates=False)
def _fill_corners(plane: Plane, columns: np.ndarray, corners: np.ndarray) -> None:
    corners[:] = _NO_COLUMN
    for column in columns:
        sides = sides_holding(plane, column)
        for one in sides:
            for other in sides:
                corners[one, other] = min(corners[one, other], column.cost)
    for side in range(len(corners)):
        take_prefix_minima(plane, corners[side])
        if not is_smallest_of_kind(plane, side):
            for other in range(len(corners)):
                corners[side, other] = min(corners[side, other], corners[side - 1, other])


@kernel(allocates=False)
def _fix_column(tables: SideTables, compatible: CompatibleColumns, column: Record) -> float:
    """Fill `compatible` for a column, and return its cost plus that of the other ships' cheapest in it."""
    sides, total = sides_around(tables.plane, column), column.cost
    for ship in range(len(compatible.cheapest)):
        compatible.known[ship] = False
        if ship != column.ship:
            compatible.indices[ship] = cheapest_compatible(tables.first_in_side[ship], sides)
            compatible.cheapest[ship] = tables.columns[compatible.indices[ship]]
            total += compatible.cheapest[ship].cost
    return total


@kernel(_nrt=False, fastmath=_FASTMATH)
def _restrict(tables: SideTables, compatible: CompatibleColumns, column: Record, ship: int) -> None:
    """Make known the profile of the ship's columns that are compatible with `column`."""
    if not compatible.known[ship]:
        compatible.known[ship] = True
        sides, corners, profile = (
            sides_around(tables.plane, column),
            tables.corners[ship],
            compatible.profiles[ship],
        )
        left, before, after, right = (
            corners[sides[0]],
            corners[sides[1]],
            corners[sides[2]],
            corners[sides[3]],
        )
        for side in range(len(profile)):
            profile[side] = min(min(left[side], before[side]), min(after[side], right[side]))


@kernel(allocates=False)
def _probe_twice(
    tables: SideTables, compatible: CompatibleColumns, columns: np.ndarray, limit: float, passed: np.ndarray
) -> None:
    for index, column in enumerate(columns):
        slack = limit - _fix_column(tables, compatible, column)
        passed[index] = True
        for ship in range(len(compatible.cheapest)):
            if ship != column.ship and not _has_second_column(tables, compatible, column, ship, slack):
                passed[index] = False
                break


@kernel(allocates=False)
def _has_second_column(
    tables: SideTables, compatible: CompatibleColumns, column: Record, ship: int, slack: float
) -> bool:
    """Whether fixing some column of `ship` as well raises the bound by no more than `slack`."""
    for second in tables.columns[compatible.indices[ship] : tables.offsets[ship + 1]]:
        rise = second.cost - compatible.cheapest[ship].cost
        if rise > slack:  # The columns are in order of cost, so no later one can do.
            return False
        if overlap(second, column):
            continue
        for third, own in enumerate(compatible.cheapest):
            if overlap(own, second) and third != ship and third != column.ship:
                both = sides_around(tables.plane, second)
                least = _NO_COLUMN
                for side in sides_around(tables.plane, column):
                    least = min(least, cheapest_compatible(tables.corners[third, side], both))
                rise += least - own.cost
                if rise > slack:
                    break
        if rise <= slack:
            return True
    return False


@kernel(allocates=False)
def _fill_matching_bounds(
    tables: SideTables, compatible: CompatibleColumns, graph: Graph, columns: np.ndarray, bounds: np.ndarray
) -> None:
    for index, column in enumerate(columns):
        base, edges = _surplus_graph(tables, compatible, graph, column)
        weight = narrow_matching_weight(graph, edges)
        bounds[index] = TOO_WIDE if weight == TOO_WIDE else base + weight


@kernel(allocates=False)
def _surplus_graph(
    tables: SideTables, compatible: CompatibleColumns, graph: Graph, column: Record
) -> tuple[float, int]:
    """The paper's G2,k as a base and a number of edges in `graph`: see `pairs` for the form."""
    base, edges, cheapest = _fix_column(tables, compatible, column), 0, compatible.cheapest
    for place, one in enumerate(tables.by_time):
        for other in tables.by_time[place + 1 :]:
            if overlap(cheapest[one], cheapest[other]) and one != column.ship and other != column.ship:
                surplus = (
                    _pair_cost(tables, compatible, column, one, other)
                    - cheapest[one].cost
                    - cheapest[other].cost
                )
                if surplus > 1e-12:
                    graph.ends[edges, 0], graph.ends[edges, 1], graph.weights[edges] = one, other, surplus
                    edges += 1
    return base, edges


@kernel(_nrt=False, fastmath=_FASTMATH)
def _pair_cost(
    tables: SideTables, compatible: CompatibleColumns, column: Record, one: int, other: int
) -> float:
    """The least that two ships cost when compatible with each other and with `column`."""
    if tables.best_pairs[one, other] < 0:
        return _NO_COLUMN
    first, second = (
        tables.columns[tables.best_pairs[one, other]],
        tables.columns[tables.best_pairs[other, one]],
    )
    # The pair's own optimum stays the best if the column leaves it alone.
    if not overlap(first, column) and not overlap(second, column):
        return first.cost + second.cost
    _restrict(tables, compatible, column, one)
    _restrict(tables, compatible, column, other)
    inside, outside, least = compatible.profiles[one], compatible.profiles[other], _NO_COLUMN
    for side in range(len(inside)):
        least = min(least, inside[side] + outside[np.uint64(len(inside) - 1 - side)])
    return least
