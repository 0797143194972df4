"""A column is a berth and the ships that it serves, in order. Kernels keep them as the rows of a table."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from solvers.berth.arrays import Port
from solvers.berth.methods.common.relaxed_objective import closing_penalty, is_late, serve
from solvers.engines.kernel import kernel


class Column(NamedTuple):
    berth: int
    ships: tuple[int, ...]
    cost: float


class Table(NamedTuple):
    berths: np.ndarray
    lengths: np.ndarray
    ships: np.ndarray
    costs: np.ndarray


def new_table(rows: int, ships: int) -> Table:
    berths, lengths = np.zeros((2, rows), np.int64)
    return Table(berths, lengths, np.zeros((rows, ships), np.int64), np.zeros(rows))


def table_of(columns: Sequence[Column]) -> Table:
    table = new_table(len(columns), max((len(column.ships) for column in columns), default=0))
    for row, (berth, ships, cost) in enumerate(columns):
        table.berths[row], table.lengths[row], table.costs[row] = berth, len(ships), cost
        table.ships[row, : len(ships)] = ships
    return table


def column_at(table: Table, row: int) -> Column:
    ships = table.ships[row, : table.lengths[row]]
    return Column(int(table.berths[row]), tuple(ships.tolist()), float(table.costs[row]))


@kernel(inline=True)
def copy_column(source: Table, row: int, target: Table, into: int) -> None:
    target.berths[into], target.lengths[into] = source.berths[row], source.lengths[row]
    target.costs[into] = source.costs[row]
    for place in range(source.lengths[row]):
        target.ships[into, place] = source.ships[row, place]


@kernel(inline=True)
def evaluate(port: Port, penalties: np.ndarray, table: Table, row: int) -> bool:
    """Cost a column with each ship as early as can be, with penalties. Returns whether all are on time."""
    berth = table.berths[row]
    free, total, late = port.opens[berth], 0.0, False
    for place in range(table.lengths[row]):
        ship = table.ships[row, place]
        free, cost = serve(port, penalties, ship, berth, free)
        total += cost
        late |= is_late(port, ship, berth, free)
    table.costs[row] = total + closing_penalty(port, penalties, berth, free)
    return not late


@kernel(inline=True)
def can_take(port: Port, table: Table, row: int, ship: int) -> bool:
    """Whether the column's berth takes the ship, and does not have it yet."""
    found = False
    for place in range(table.lengths[row]):
        found |= table.ships[row, place] == ship
    return not found and port.handling[ship, table.berths[row]] > 0


@kernel(inline=True)
def place_by_arrival(port: Port, table: Table, row: int, ship: int) -> int:
    place = table.lengths[row]
    while place > 0 and port.arrival[table.ships[row, place - 1]] > port.arrival[ship]:
        place -= 1
    return place


@kernel(inline=True)
def insert(table: Table, row: int, place: int, ship: int) -> None:
    for later in range(table.lengths[row], place, -1):
        table.ships[row, later] = table.ships[row, later - 1]
    table.ships[row, place] = ship
    table.lengths[row] += 1


@kernel(inline=True)
def remove(table: Table, row: int, place: int) -> None:
    table.lengths[row] -= 1
    for later in range(place, table.lengths[row]):
        table.ships[row, later] = table.ships[row, later + 1]


@kernel(from_python=False)
def move_to_berth(port: Port, table: Table, row: int, berth: int) -> None:
    """The ships that the new berth refuses drop out."""
    table.berths[row] = berth
    for place in range(table.lengths[row] - 1, -1, -1):
        if not port.handling[table.ships[row, place], berth]:
            remove(table, row, place)
