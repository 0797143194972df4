"""Ruin and recreate: take out a few ships close in time, put them back, and accept as annealing does.

The *ruin* removes a random ship and its neighbours in time and along the quay. The *recreate* puts them
back one at a time by cheapest insertion. That alone would never have a ship pay a little to spare another
much, so a ship is often given a random *goal*: a crane count, a position or a start to keep near.

The *threshold*, the largest rise in cost that will be accepted, is drawn before the move. A move that cannot
stay within it therefore ends early.
"""

from typing import NamedTuple

import numpy as np

from solvers.bacap.arrays import Record, Terminal
from solvers.bacap.methods.common.quay import ANY, OFF, ON, InsertionGoal, Quay, cheapest_insertion, moor
from solvers.engines.annealing import tolerance
from solvers.engines.kernel import kernel
from solvers.engines.randomness import below, shuffle, uniform

# It takes two ships for one to give way to another.
FEWEST_REMOVED = 2
# Each further ship makes a move slower, and less likely to be accepted.
MOST_REMOVED = 8
# The most noise on a ship's time, in stays, so that one plan gives many selections and orders.
_TIME_NOISE = 1.5

# How often a move reinserts in about the old order of starts, which keeps a good queue as it is.
_OLD_ORDER = 0.35
# How often it keeps the old crane counts, lest the first ships take the cranes of the later ones.
_OLD_CRANES = 0.15
# How often it shifts ships along the quay by one distance, as a row of touching ships must move.
_SHIFT = 0.08
# The share of the removed ships that shift, since some of them may not belong to the row.
_SHIFTED_SHARE = 0.75
# The longest shift, as a share of the quay: about the length of a ship.
_LONGEST_SHIFT = 0.2

# How often a ship asks for a random crane count, which may leave cranes to others.
_OTHER_CRANES = 0.12
# How often it asks for a random start, which may let another ship go first.
_OTHER_START = 0.18
# How often it asks for a random position, which may leave room beside it.
_OTHER_POSITION = 0.2
# How far that lies at most from its old or preferred one, as a share of the quay: enough to pass a neighbour.
_POSITION_REACH = 0.3
# How often it asks for its old position, which suited the ships that stay.
_OLD_POSITION = 0.22
# How often it asks for an end of the quay, which leaves the free sections in one piece.
_QUAY_END = 0.04


class AnnealingState(NamedTuple):
    """`visits` are on the quay, and `best` is the best plan so far.

    `cheapest_costs` holds each ship's cost on an empty quay. `trial` has the visits of the move under way,
    `removed` its ships, and `keys` what they are sorted by.
    """

    visits: np.ndarray
    best: np.ndarray
    cheapest_costs: np.ndarray
    random: np.ndarray
    trial: np.ndarray
    removed: np.ndarray
    keys: np.ndarray


@kernel(allocates=False)
def anneal(
    terminal: Terminal, quay: Quay, state: AnnealingState, free: np.ndarray, moves: int, temperature: float
) -> None:
    """Move only the ships in `free`. `state.best` keeps the cheapest visits that they have had together."""
    cost = least = 0.0
    for ship in free:
        cost += state.visits[ship].cost
        least += state.best[ship].cost
    for _ in range(moves):
        count = min(len(free), FEWEST_REMOVED + below(state.random, MOST_REMOVED - FEWEST_REMOVED + 1))
        _select_removed(terminal, state, free, count)
        _order_removed(state, count)
        cost += _recreate(terminal, quay, state, state.removed[:count], tolerance(state.random, temperature))
        if cost < least * (1 - 1e-12):
            cost = 0.0
            for ship in free:
                state.best[ship] = state.visits[ship]
                cost += state.visits[ship].cost
            least = cost


@kernel(allocates=False)
def moor_all(terminal: Terminal, quay: Quay, visits: np.ndarray, fixed: np.ndarray, free: np.ndarray) -> bool:
    """Moor the `fixed` ships as they are, and then each `free` one as near to its visit as it fits."""
    for ship in fixed:
        moor(quay, visits[ship], ON)
    for ship in free:
        visit = visits[ship]
        goal = InsertionGoal(_mode_of(terminal, visit), np.int64(visit.position), np.int64(visit.start))
        if not cheapest_insertion(terminal.ships[ship], terminal.modes, quay, goal, np.inf, visit):
            return False
        moor(quay, visit, ON)
    return True


@kernel(allocates=False)
def _select_removed(terminal: Terminal, state: AnnealingState, free: np.ndarray, count: int) -> None:
    """A ship, and the others nearest to it in a period between its eta and its end, by a noisy distance."""
    random, distances = state.random, state.keys
    first = free[below(random, len(free))]
    centre = state.visits[first]
    earliest, stay = min(terminal.ships[first].eta, centre.start), centre.end - centre.start
    period = earliest + uniform(random) * (centre.end - earliest)
    noise = _TIME_NOISE * uniform(random) * stay
    periods_per_section = 2 * uniform(random) * stay / terminal.quay_length
    state.removed[0], distances[0], distances[1:count] = first, -1.0, np.inf
    for ship in free:
        visit = state.visits[ship]
        distance = max(0.0, visit.start - period, period - visit.end)
        if ship != first and distance < distances[count - 1]:
            sections = max(0, visit.position - centre.right, centre.position - visit.right)
            distance += noise * uniform(random) + periods_per_section * sections
            if distance < distances[count - 1]:
                _sort_in(state, count - 1, ship, distance)


@kernel(allocates=False)
def _order_removed(state: AnnealingState, count: int) -> None:
    if uniform(state.random) >= _OLD_ORDER:
        shuffle(state.random, state.removed[:count])
        return
    centre = state.visits[state.removed[0]]
    noise = _TIME_NOISE * uniform(state.random) * (centre.end - centre.start)
    for place in range(count):
        ship = state.removed[place]
        _sort_in(state, place, ship, state.visits[ship].start + noise * uniform(state.random))


@kernel(allocates=False)
def _sort_in(state: AnnealingState, place: int, ship: int, key: float) -> None:
    """Sort a ship in among the first `place` removed ones, in place of the one after them."""
    removed, keys = state.removed, state.keys
    while place and keys[place - 1] > key:
        removed[place], keys[place] = removed[place - 1], keys[place - 1]
        place -= 1
    removed[place], keys[place] = ship, key


@kernel(allocates=False)
def _recreate(
    terminal: Terminal, quay: Quay, state: AnnealingState, removed: np.ndarray, threshold: float
) -> float:
    """Moor the ships anew, unless that raises the cost by more than `threshold`. Returns the change.

    No ship can cost less than on an empty quay. `slack` is what the ships still to be inserted may pay above
    that, so a move is given up at the first ship that needs more.
    """
    visits, trial, cheapest_costs = state.visits, state.trial, state.cheapest_costs
    slack, placed, old_cranes = threshold, 0, uniform(state.random) < _OLD_CRANES
    shift = (
        _random_offset(state.random, _LONGEST_SHIFT * terminal.quay_length)
        if uniform(state.random) < _SHIFT
        else 0
    )
    for ship in removed:
        moor(quay, visits[ship], OFF)
        slack += visits[ship].cost - cheapest_costs[ship]
    for ship in removed:
        if placed == len(removed) - 1:  # The last ship has nobody to make room for.
            goal = InsertionGoal(ANY, ANY, ANY)
        elif shift and uniform(state.random) < _SHIFTED_SHARE:
            goal = InsertionGoal(_mode_of(terminal, visits[ship]), max(0, visits[ship].position + shift), ANY)
        else:
            goal = _draw_goal(terminal, visits[ship], old_cranes, state.random)
        if not cheapest_insertion(
            terminal.ships[ship], terminal.modes, quay, goal, cheapest_costs[ship] + slack, trial[ship]
        ):
            break
        moor(quay, trial[ship], ON)
        slack -= trial[ship].cost - cheapest_costs[ship]
        placed += 1
    if placed == len(removed):
        for ship in removed:
            visits[ship] = trial[ship]
        return threshold - slack
    for ship in removed[:placed]:
        moor(quay, trial[ship], OFF)
    for ship in removed:
        moor(quay, visits[ship], ON)
    return 0.0


@kernel(allocates=False)
def _draw_goal(terminal: Terminal, old: Record, old_cranes: bool, random: np.ndarray) -> InsertionGoal:
    ship = terminal.ships[old.ship]
    mode = position = start = ANY
    if uniform(random) < _OTHER_CRANES:
        mode = ship.first_mode + below(random, ship.end_mode - ship.first_mode)
    elif old_cranes:
        mode = _mode_of(terminal, old)
    draw = uniform(random)
    if draw < _OTHER_POSITION:
        near = old.position if uniform(random) < 0.5 else ship.preferred
        position = max(0, near + _random_offset(random, _POSITION_REACH * terminal.quay_length))
    elif draw < _OTHER_POSITION + _OLD_POSITION:
        position = old.position
    elif draw < _OTHER_POSITION + _OLD_POSITION + _QUAY_END:
        position = terminal.quay_length * (uniform(random) < 0.5)
    if uniform(random) < _OTHER_START:
        around = old.start if uniform(random) < 0.5 else ship.eta
        start = max(ship.est, around + _random_offset(random, float(old.end - old.start)))
    return InsertionGoal(mode, position, start)


@kernel(allocates=False)
def _random_offset(random: np.ndarray, reach: float) -> int:
    """Up to `reach` either way, and mostly much less."""
    return round((2 * uniform(random) - 1) * uniform(random) * reach)


@kernel(allocates=False)
def _mode_of(terminal: Terminal, visit: Record) -> int:
    mode = terminal.ships[visit.ship].first_mode
    while terminal.modes[mode].cranes != visit.cranes:
        mode += 1
    return mode
