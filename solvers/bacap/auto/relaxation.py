"""The Lagrangian relaxation: sections and cranes have a price in each period, and ships choose alone."""

from typing import NamedTuple

import numpy as np

from solvers.bacap.terminal import Record
from solvers.engines.kernel import kernel

# Unweighted, a period's one crane row would be drowned by its many section rows.
_CRANE_WEIGHT = 1.5


class Market(NamedTuple):
    """Running totals of the prices, which come as a line for each period: its sections, then its cranes."""

    sums: np.ndarray
    crane_sums: np.ndarray
    cranes: int


def new_market(sections: int, periods: int, cranes: int) -> Market:
    return Market(np.zeros((periods + 1, sections + 1)), np.zeros(periods + 1), cranes)


@kernel(allocates=False)
def post(market: Market, prices: np.ndarray) -> float:
    """Make `prices` the current ones. Returns what the whole terminal is worth at them."""
    sums, crane_sums = market.sums, market.crane_sums
    width = sums.shape[1]
    for period in range(len(sums) - 1):
        line, above, below = prices[period * width : (period + 1) * width], sums[period], sums[period + 1]
        running = 0.0
        for section in range(width - 1):
            running += line[section]
            below[section + 1] = above[section + 1] + running
        crane_sums[period + 1] = crane_sums[period] + _CRANE_WEIGHT * line[width - 1]
    return sums[-1, -1] + market.cranes * crane_sums[-1]


@kernel(allocates=False)
def _priced(market: Market, column: Record) -> float:
    sums, crane_sums = market.sums, market.crane_sums
    start, end = np.uint32(column.start), np.uint32(column.end)
    left, right = np.uint32(column.position), np.uint32(column.right)
    sections = (sums[end, right] - sums[end, left]) - (sums[start, right] - sums[start, left])
    return column.cost + sections + column.cranes * (crane_sums[end] - crane_sums[start])


@kernel(allocates=False)
def price_all(market: Market, columns: np.ndarray, priced: np.ndarray) -> None:
    for index, column in enumerate(columns):
        priced[index] = _priced(market, column)


@kernel(allocates=False)
def choose(market: Market, columns: np.ndarray, offsets: np.ndarray, chosen: np.ndarray) -> float:
    """Each ship's best column at the current prices, and their total. Columns are in order of cost."""
    total = 0.0
    for ship in range(len(chosen)):
        least = np.inf
        for index in range(np.uint64(offsets[ship]), np.uint64(offsets[ship + 1])):
            if columns[index].cost >= least:
                break
            priced = _priced(market, columns[index])
            if priced < least:
                least, chosen[ship] = priced, index
        total += least
    return total


@kernel(allocates=False)
def excess_demand(market: Market, columns: np.ndarray, chosen: np.ndarray, excess: np.ndarray) -> bool:
    """What the chosen columns ask beyond the supply, row by row. Returns whether they make a plan."""
    width = market.sums.shape[1]
    excess[:] = -1.0
    excess[width - 1 :: width] = -market.cranes
    overbooked = False
    for index in chosen:
        column = columns[index]
        for period in range(column.start, column.end):
            line = excess[period * width : (period + 1) * width]
            for section in range(np.uint64(column.position), np.uint64(column.right)):
                line[section] += 1
                overbooked |= line[section] > 0
            line[width - 1] += column.cranes
            overbooked |= line[width - 1] > 0
    for row in range(width - 1, len(excess), width):
        excess[row] *= _CRANE_WEIGHT
    return not overbooked
