"""The Lagrangian relaxation of the section and crane rows, in which each ship chooses its column alone.

Each section in each period has a multiplier, and so have each period's cranes. A column's *Lagrangian cost*
is its cost plus the multipliers of all that it uses, which prefix sums give in constant time.

The bound is the sum of each ship's least Lagrangian cost, less the value of the whole supply. It is valid
because no multiplier is negative and a plan uses no more than the supply: what its columns add in
multipliers is at most what is taken off.
"""

from typing import NamedTuple

import numpy as np

from solvers.bacap.arrays import Record
from solvers.engines.kernel import kernel

# Unweighted, a period's one crane row would be drowned by its many section rows.
_CRANE_WEIGHT = 1.5


class MultiplierSums(NamedTuple):
    """Prefix sums of the multipliers, which come as a line for each period: its sections, then its cranes."""

    sums: np.ndarray
    crane_sums: np.ndarray
    cranes: int


def new_multiplier_sums(sections: int, periods: int, cranes: int) -> MultiplierSums:
    return MultiplierSums(np.zeros((periods + 1, sections + 1)), np.zeros(periods + 1), cranes)


@kernel(allocates=False)
def set_multipliers(totals: MultiplierSums, multipliers: np.ndarray) -> float:
    """Make `multipliers` the current ones. Returns the value of the whole supply at them."""
    sums, crane_sums = totals.sums, totals.crane_sums
    width = sums.shape[1]
    for period in range(len(sums) - 1):
        line, above, below = (
            multipliers[period * width : (period + 1) * width],
            sums[period],
            sums[period + 1],
        )
        running = 0.0
        for section in range(width - 1):
            running += line[section]
            below[section + 1] = above[section + 1] + running
        crane_sums[period + 1] = crane_sums[period] + _CRANE_WEIGHT * line[width - 1]
    return sums[-1, -1] + totals.cranes * crane_sums[-1]


@kernel(allocates=False)
def _lagrangian_cost(totals: MultiplierSums, column: Record) -> float:
    sums, crane_sums = totals.sums, totals.crane_sums
    start, end = np.uint32(column.start), np.uint32(column.end)
    left, right = np.uint32(column.position), np.uint32(column.right)
    sections = (sums[end, right] - sums[end, left]) - (sums[start, right] - sums[start, left])
    return column.cost + sections + column.cranes * (crane_sums[end] - crane_sums[start])


@kernel(allocates=False)
def fill_lagrangian_costs(totals: MultiplierSums, columns: np.ndarray, costs: np.ndarray) -> None:
    for index, column in enumerate(columns):
        costs[index] = _lagrangian_cost(totals, column)


@kernel(allocates=False)
def solve_subproblems(
    totals: MultiplierSums, columns: np.ndarray, offsets: np.ndarray, chosen: np.ndarray
) -> float:
    """Each ship's best column by Lagrangian cost, and their total. Columns are in order of cost."""
    total = 0.0
    for ship in range(len(chosen)):
        least = np.inf
        for index in range(np.uint64(offsets[ship]), np.uint64(offsets[ship + 1])):
            # No multiplier is negative, so neither this column nor a costlier one can do better.
            if columns[index].cost >= least:
                break
            cost = _lagrangian_cost(totals, columns[index])
            if cost < least:
                least, chosen[ship] = cost, index
        total += least
    return total


@kernel(allocates=False)
def fill_subgradient(
    totals: MultiplierSums, columns: np.ndarray, chosen: np.ndarray, subgradient: np.ndarray
) -> bool:
    """What the chosen columns ask beyond the supply, row by row. Returns whether they make a plan."""
    width = totals.sums.shape[1]
    subgradient[:] = -1.0
    subgradient[width - 1 :: width] = -totals.cranes
    violated = False
    for index in chosen:
        column = columns[index]
        for period in range(column.start, column.end):
            line = subgradient[period * width : (period + 1) * width]
            for section in range(np.uint64(column.position), np.uint64(column.right)):
                line[section] += 1
                violated |= line[section] > 0
            line[width - 1] += column.cranes
            violated |= line[width - 1] > 0
    for row in range(width - 1, len(subgradient), width):
        subgradient[row] *= _CRANE_WEIGHT
    return not violated
