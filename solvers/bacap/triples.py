"""Bounds on the plans that use a given column, from the cheapest ways for two more ships to fit around it."""

from typing import NamedTuple

import numpy as np

from solvers.bacap.columns import ship_offsets
from solvers.bacap.matching import TOO_WIDE, Graph, heaviest_matching, narrow_matching, new_graph
from solvers.bacap.sides import (
    Plane,
    cheapest_beside,
    meet,
    opens_a_kind,
    profiles_of,
    side_count,
    sides_around,
    sides_holding,
    widen,
)
from solvers.bacap.terminal import Record
from solvers.core.memory import require_memory
from solvers.core.search import Search
from solvers.engines.kernel import kernel

_NONE = 1e300
"""The cost where there is no column. It is finite, so that loops over costs can use vector instructions."""
_VECTORS = {"nnan", "ninf", "nsz"}


class Tables(NamedTuple):
    """What the ships' `columns`, each ship's in order of cost, offer within one side or two.

    `firsts[ship, side]` is the index of its cheapest column in a side, and `corners[ship, side, side]` the
    cost of its cheapest in both. `duos[ship, other]` is its column when the two are cheapest together.
    """

    plane: Plane
    columns: np.ndarray
    offsets: np.ndarray
    by_time: np.ndarray
    firsts: np.ndarray
    corners: np.ndarray
    duos: np.ndarray


class Around(NamedTuple):
    """Given one column, each other ship's cheapest compatible column, and its profile if `known`."""

    picks: np.ndarray
    indices: np.ndarray
    profiles: np.ndarray
    known: np.ndarray


class Triples:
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
        firsts = profiles_of(plane, columns, offsets, np.arange(len(columns), dtype=float))
        by_time = np.argsort(columns["start"][offsets[:-1]], kind="stable")
        self._tables = Tables(plane, columns, offsets, by_time, firsts, corners, _duos(columns, firsts))
        picks = columns[offsets[:-1]]
        self._around = Around(
            picks, np.zeros(ships, np.int64), np.empty((ships, sides)), np.zeros(ships, bool)
        )
        self._graph = new_graph(ships)

    def passes_with_each_ship(self, columns: np.ndarray, most: float) -> np.ndarray:
        """Whether each other ship has a column with which, both fixed, the bound stays within `most`."""
        passed = np.empty(len(columns), dtype=bool)
        _probe_twice(self._tables, self._around, columns, most, passed)
        return passed

    def matching_bounds(self, columns: np.ndarray) -> np.ndarray:
        """Δ of proposition 1: the column's cost plus LB2 of the other ships, kept compatible with it."""
        bounds, graph = np.empty(len(columns)), self._graph
        _match_all(self._tables, self._around, graph, columns, bounds)
        for index in np.flatnonzero(bounds == TOO_WIDE):
            base, edges = _surplus_graph(self._tables, self._around, graph, columns[index])
            pairs = map(tuple, graph.ends[:edges].tolist())
            bounds[index] = base + heaviest_matching(dict(zip(pairs, graph.weights.tolist(), strict=False)))
        return np.where(bounds < _NONE / 2, bounds, np.inf)


def _duos(columns: np.ndarray, firsts: np.ndarray) -> np.ndarray:
    """−1 for two ships that have no compatible columns."""
    indices = np.where(np.isfinite(firsts), firsts, -1).astype(np.int64)
    costs = np.where(indices >= 0, columns["cost"][indices], np.inf)
    duos = np.full((len(firsts), len(firsts)), -1)
    for ship in range(len(firsts)):
        later = np.arange(ship + 1, len(firsts))
        together = costs[ship] + costs[later, ::-1]
        side, possible = together.argmin(axis=1), np.isfinite(together.min(axis=1))
        duos[ship, later] = np.where(possible, indices[ship, side], -1)
        duos[later, ship] = np.where(possible, indices[later, -1 - side], -1)
    return duos


@kernel(allocates=False)
def _fill_corners(plane: Plane, columns: np.ndarray, corners: np.ndarray) -> None:
    corners[:] = _NONE
    for column in columns:
        sides = sides_holding(plane, column)
        for one in sides:
            for other in sides:
                corners[one, other] = min(corners[one, other], column.cost)
    for side in range(len(corners)):
        widen(plane, corners[side])
        if not opens_a_kind(plane, side):
            for other in range(len(corners)):
                corners[side, other] = min(corners[side, other], corners[side - 1, other])


@kernel(allocates=False)
def _fix(tables: Tables, around: Around, column: Record) -> float:
    """Fill `around` for a column, and return its cost plus that of the other ships' picks."""
    sides, total = sides_around(tables.plane, column), column.cost
    for ship in range(len(around.picks)):
        around.known[ship] = False
        if ship != column.ship:
            around.indices[ship] = cheapest_beside(tables.firsts[ship], sides)
            around.picks[ship] = tables.columns[around.indices[ship]]
            total += around.picks[ship].cost
    return total


@kernel(_nrt=False, fastmath=_VECTORS)
def _restrict(tables: Tables, around: Around, column: Record, ship: int) -> None:
    """Make known the profile of the ship's columns that are compatible with `column`."""
    if not around.known[ship]:
        around.known[ship] = True
        sides, corners, profile = (
            sides_around(tables.plane, column),
            tables.corners[ship],
            around.profiles[ship],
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
    tables: Tables, around: Around, columns: np.ndarray, most: float, passed: np.ndarray
) -> None:
    for index, column in enumerate(columns):
        spare = most - _fix(tables, around, column)
        passed[index] = True
        for ship in range(len(around.picks)):
            if ship != column.ship and not _has_partner(tables, around, column, ship, spare):
                passed[index] = False
                break


@kernel(allocates=False)
def _has_partner(tables: Tables, around: Around, column: Record, ship: int, spare: float) -> bool:
    """Whether fixing some column of `ship` as well raises the bound by no more than `spare`."""
    for second in tables.columns[around.indices[ship] : tables.offsets[ship + 1]]:
        rise = second.cost - around.picks[ship].cost
        if rise > spare:
            return False
        if meet(second, column):
            continue
        for third, pick in enumerate(around.picks):
            if meet(pick, second) and third != ship and third != column.ship:
                both = sides_around(tables.plane, second)
                least = _NONE
                for side in sides_around(tables.plane, column):
                    least = min(least, cheapest_beside(tables.corners[third, side], both))
                rise += least - pick.cost
                if rise > spare:
                    break
        if rise <= spare:
            return True
    return False


@kernel(allocates=False)
def _match_all(tables: Tables, around: Around, graph: Graph, columns: np.ndarray, bounds: np.ndarray) -> None:
    for index, column in enumerate(columns):
        base, edges = _surplus_graph(tables, around, graph, column)
        weight = narrow_matching(graph, edges)
        bounds[index] = TOO_WIDE if weight == TOO_WIDE else base + weight


@kernel(allocates=False)
def _surplus_graph(tables: Tables, around: Around, graph: Graph, column: Record) -> tuple[float, int]:
    """The paper's G2,k as a base and a number of edges in `graph`: see `pairs` for the form."""
    base, edges, picks = _fix(tables, around, column), 0, around.picks
    for place, one in enumerate(tables.by_time):
        for other in tables.by_time[place + 1 :]:
            if meet(picks[one], picks[other]) and one != column.ship and other != column.ship:
                surplus = _together(tables, around, column, one, other) - picks[one].cost - picks[other].cost
                if surplus > 1e-12:
                    graph.ends[edges, 0], graph.ends[edges, 1], graph.weights[edges] = one, other, surplus
                    edges += 1
    return base, edges


@kernel(_nrt=False, fastmath=_VECTORS)
def _together(tables: Tables, around: Around, column: Record, one: int, other: int) -> float:
    """The least that two ships cost when compatible with each other and with `column`."""
    if tables.duos[one, other] < 0:
        return _NONE
    first, second = tables.columns[tables.duos[one, other]], tables.columns[tables.duos[other, one]]
    if not meet(first, column) and not meet(second, column):
        return first.cost + second.cost
    _restrict(tables, around, column, one)
    _restrict(tables, around, column, other)
    inside, outside, least = around.profiles[one], around.profiles[other], _NONE
    for side in range(len(inside)):
        least = min(least, inside[side] + outside[np.uint64(len(inside) - 1 - side)])
    return least
