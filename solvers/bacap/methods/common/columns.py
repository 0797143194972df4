"""Columns: every visit that a ship could make, as one structured array that is sorted by ship."""

import numpy as np

from solvers.bacap.arrays import COLUMN, Record, Terminal, duration, ideal_position, visit_cost
from solvers.engines.kernel import kernel


def positions_of(terminal: Terminal, ship: int) -> np.ndarray:
    return np.arange(terminal.quay_length - terminal.ships["length"][ship] + 1)


def ideal_position_of(terminal: Terminal, ship: int) -> np.ndarray:
    """The ship's ideal position, as a list of one."""
    return np.array([ideal_position(terminal.ships[ship], terminal.quay_length)])


def count_columns(terminal: Terminal, ship: int, ceiling: float = np.inf) -> int:
    """At least as many as `columns_of` gives, and without a ceiling exactly as many."""
    return _count(
        terminal.ships[ship], terminal.modes, positions_of(terminal, ship), terminal.horizon, ceiling
    )


def columns_of(terminal: Terminal, ship: int, ceiling: float = np.inf) -> np.ndarray:
    """A ship's columns that cost at most `ceiling`, the cheapest first."""
    columns = columns_at(terminal, ship, positions_of(terminal, ship), ceiling)
    return columns.take(np.argsort(columns["cost"], kind="stable"))


def columns_at(terminal: Terminal, ship: int, positions: np.ndarray, ceiling: float = np.inf) -> np.ndarray:
    wanted = (terminal.ships[ship], terminal.modes, positions, terminal.horizon, ceiling)
    out = np.empty(_count(*wanted), dtype=COLUMN)
    out["ship"] = ship
    return out[: _enumerate(*wanted, out)]


def ceilings(cheapest: np.ndarray, upper_bound: float) -> np.ndarray:
    """By ship, the most that its visit can cost in a plan within `upper_bound`.

    Every other ship pays at least for its cheapest column, and this ship can have only what they leave.
    """
    return cheapest["cost"] + (upper_bound - cheapest["cost"].sum()) + rounding(upper_bound)


def rounding(cost: float) -> float:
    """More than the error of floating-point sums of this size."""
    return 1e-7 + 1e-10 * cost


def shifted(columns: np.ndarray, periods: int) -> np.ndarray:
    moved = columns.copy()
    moved["start"] += periods
    moved["end"] += periods
    return moved


def ship_offsets(columns: np.ndarray, ships: int) -> np.ndarray:
    """Ship i has the columns [offsets[i], offsets[i + 1])."""
    return np.searchsorted(columns["ship"], np.arange(ships + 1, dtype=np.int32))


def cheapest_columns(terminal: Terminal) -> np.ndarray:
    """Each ship's best visit on an empty quay.

    Their costs add up to the trivial bound, since other ships can only take choices away from a ship.
    """
    cheapest = np.empty(len(terminal.ships), dtype=COLUMN)
    for ship in range(len(cheapest)):
        columns = best_starts(terminal, ship, ideal_position_of(terminal, ship))
        cheapest[ship] = columns[columns["cost"].argmin()]
    return cheapest


def best_starts(terminal: Terminal, ship: int, positions: np.ndarray) -> np.ndarray:
    """For each of `positions` and each crane count, the ship's cheapest column, where it has one."""
    record = terminal.ships[ship]
    out = np.empty(len(positions) * (record["end_mode"] - record["first_mode"]), dtype=COLUMN)
    out["ship"] = ship
    return out[: _best_starts(record, terminal.modes, terminal.horizon, positions, out)]


@kernel(allocates=False)
def _best_starts(
    ship: Record, modes: np.ndarray, horizon: int, positions: np.ndarray, out: np.ndarray
) -> int:
    count = 0
    for position in positions:
        for mode in modes[ship.first_mode : ship.end_mode]:
            stay = duration(ship, mode, position)
            best, least = -1, np.inf
            # The cost is linear between these starts, so one of them is the cheapest.
            for candidate in (ship.eta, ship.eft - stay, ship.lft - stay, ship.est):
                start = min(max(candidate, ship.est), horizon - stay)
                cost = visit_cost(ship, mode.cranes, position, start, start + stay)
                if start >= ship.est and cost < least:
                    best, least = start, cost
            if best >= 0:
                _write(out[count], ship, mode, position, best, best + stay, least)
                count += 1
    return count


@kernel(allocates=False)
def _last_start(ship: Record, mode: Record, position: int, horizon: int, ceiling: float) -> int:
    """Every later start passes the horizon or the ceiling.

    Bisection finds it, since the cost never falls once the ship is ready.
    """
    stay = duration(ship, mode, position)
    low, high = min(ship.ready, horizon - stay), horizon - stay
    while low < high:
        middle = (low + high + 1) // 2
        if visit_cost(ship, mode.cranes, position, middle, middle + stay) <= ceiling:
            low = middle
        else:
            high = middle - 1
    return low


@kernel(allocates=False)
def _count(ship: Record, modes: np.ndarray, positions: np.ndarray, horizon: int, ceiling: float) -> int:
    count = 0
    for mode in modes[ship.first_mode : ship.end_mode]:
        for position in positions:
            count += max(0, _last_start(ship, mode, position, horizon, ceiling) - ship.est + 1)
    return count


@kernel(allocates=False)
def _enumerate(
    ship: Record, modes: np.ndarray, positions: np.ndarray, horizon: int, ceiling: float, out: np.ndarray
) -> int:
    count = 0
    for mode in modes[ship.first_mode : ship.end_mode]:
        for position in positions:
            stay = duration(ship, mode, position)
            for start in range(ship.est, _last_start(ship, mode, position, horizon, ceiling) + 1):
                cost = visit_cost(ship, mode.cranes, position, start, start + stay)
                if cost <= ceiling:
                    _write(out[count], ship, mode, position, start, start + stay, cost)
                    count += 1
    return count


@kernel(allocates=False)
def _write(
    column: Record, ship: Record, mode: Record, position: int, start: int, end: int, cost: float
) -> None:
    column.position, column.right, column.start, column.end = position, position + ship.length, start, end
    column.cranes, column.cost = mode.cranes, cost
