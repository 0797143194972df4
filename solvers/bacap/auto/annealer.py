"""Ruin and recreate: take out a few ships close in time, put them back, and accept as annealing does."""

from typing import NamedTuple

import numpy as np

from solvers.bacap.quay import ANY, OFF, ON, Quay, Wish, cheapest_fit, moor
from solvers.bacap.terminal import Record, Terminal
from solvers.engines.annealing import tolerance
from solvers.engines.kernel import kernel
from solvers.engines.randomness import below, shuffle, uniform

FEWEST_REMOVED, MOST_REMOVED = 2, 8

# How often a move puts the ships back in about their old order, or with their old crane counts.
_OLD_ORDER, _OLD_CRANES = 0.35, 0.15
# How often it shifts most of them along the quay by one distance, as a row of touching ships must move.
_DRIFT, _DRIFTERS = 0.08, 0.75
# How often a ship asks for something other than its cheapest fit.
_OTHER_CRANES, _OTHER_START = 0.12, 0.18
_OTHER_POSITION, _OLD_POSITION, _QUAY_END = 0.2, 0.22, 0.04


class Walk(NamedTuple):
    """`visits` are on the quay. `floors` holds each ship's cheapest cost, and the rest is room to work in."""

    visits: np.ndarray
    best: np.ndarray
    floors: np.ndarray
    random: np.ndarray
    trial: np.ndarray
    removed: np.ndarray
    keys: np.ndarray


@kernel(allocates=False)
def anneal(
    terminal: Terminal, quay: Quay, walk: Walk, free: np.ndarray, moves: int, temperature: float
) -> None:
    """Move only the ships in `free`. `walk.best` keeps the cheapest visits that they have had together."""
    cost = least = 0.0
    for ship in free:
        cost += walk.visits[ship].cost
        least += walk.best[ship].cost
    for _ in range(moves):
        count = min(len(free), FEWEST_REMOVED + below(walk.random, MOST_REMOVED - FEWEST_REMOVED + 1))
        _choose(terminal, walk, free, count)
        _order(walk, count)
        cost += _recreate(terminal, quay, walk, walk.removed[:count], tolerance(walk.random, temperature))
        if cost < least * (1 - 1e-12):
            cost = 0.0
            for ship in free:
                walk.best[ship] = walk.visits[ship]
                cost += walk.visits[ship].cost
            least = cost


@kernel(allocates=False)
def lay_out(terminal: Terminal, quay: Quay, visits: np.ndarray, held: np.ndarray, loose: np.ndarray) -> bool:
    """Moor the `held` ships as they are, and then each `loose` one as near to its visit as it fits."""
    for ship in held:
        moor(quay, visits[ship], ON)
    for ship in loose:
        visit = visits[ship]
        wish = Wish(_mode_of(terminal, visit), np.int64(visit.position), np.int64(visit.start))
        if not cheapest_fit(terminal.ships[ship], terminal.modes, quay, wish, np.inf, visit):
            return False
        moor(quay, visit, ON)
    return True


@kernel(allocates=False)
def _choose(terminal: Terminal, walk: Walk, free: np.ndarray, count: int) -> None:
    """A ship, and the others nearest to it in a period between its eta and its end, by a blurred distance."""
    random, distances = walk.random, walk.keys
    first = free[below(random, len(free))]
    centre = walk.visits[first]
    earliest, stay = min(terminal.ships[first].eta, centre.start), centre.end - centre.start
    period = earliest + uniform(random) * (centre.end - earliest)
    blur, periods_per_section = (
        1.5 * uniform(random) * stay,
        2 * uniform(random) * stay / terminal.quay_length,
    )
    walk.removed[0], distances[0], distances[1:count] = first, -1.0, np.inf
    for ship in free:
        visit = walk.visits[ship]
        distance = max(0.0, visit.start - period, period - visit.end)
        if ship != first and distance < distances[count - 1]:
            sections = max(0, visit.position - centre.right, centre.position - visit.right)
            distance += blur * uniform(random) + periods_per_section * sections
            if distance < distances[count - 1]:
                _insert(walk, count - 1, ship, distance)


@kernel(allocates=False)
def _order(walk: Walk, count: int) -> None:
    if uniform(walk.random) >= _OLD_ORDER:
        shuffle(walk.random, walk.removed[:count])
        return
    centre = walk.visits[walk.removed[0]]
    blur = 1.5 * uniform(walk.random) * (centre.end - centre.start)
    for place in range(count):
        ship = walk.removed[place]
        _insert(walk, place, ship, walk.visits[ship].start + blur * uniform(walk.random))


@kernel(allocates=False)
def _insert(walk: Walk, place: int, ship: int, key: float) -> None:
    """Sort a ship in among the first `place` removed ones, in place of the one after them."""
    removed, keys = walk.removed, walk.keys
    while place and keys[place - 1] > key:
        removed[place], keys[place] = removed[place - 1], keys[place - 1]
        place -= 1
    removed[place], keys[place] = ship, key


@kernel(allocates=False)
def _recreate(terminal: Terminal, quay: Quay, walk: Walk, removed: np.ndarray, allowance: float) -> float:
    """Moor the ships anew, unless that raises the cost by more than `allowance`. Returns the change."""
    visits, trial, floors = walk.visits, walk.trial, walk.floors
    spare, placed, old_cranes = allowance, 0, uniform(walk.random) < _OLD_CRANES
    drift = _nudge(walk.random, 0.2 * terminal.quay_length) if uniform(walk.random) < _DRIFT else 0
    for ship in removed:
        moor(quay, visits[ship], OFF)
        spare += visits[ship].cost - floors[ship]
    for ship in removed:
        if placed == len(removed) - 1:  # The last ship has nobody to make room for.
            wish = Wish(ANY, ANY, ANY)
        elif drift and uniform(walk.random) < _DRIFTERS:
            wish = Wish(_mode_of(terminal, visits[ship]), max(0, visits[ship].position + drift), ANY)
        else:
            wish = _wish(terminal, visits[ship], old_cranes, walk.random)
        if not cheapest_fit(
            terminal.ships[ship], terminal.modes, quay, wish, floors[ship] + spare, trial[ship]
        ):
            break
        moor(quay, trial[ship], ON)
        spare -= trial[ship].cost - floors[ship]
        placed += 1
    if placed == len(removed):
        for ship in removed:
            visits[ship] = trial[ship]
        return allowance - spare
    for ship in removed[:placed]:
        moor(quay, trial[ship], OFF)
    for ship in removed:
        moor(quay, visits[ship], ON)
    return 0.0


@kernel(allocates=False)
def _wish(terminal: Terminal, old: Record, old_cranes: bool, random: np.ndarray) -> Wish:
    ship = terminal.ships[old.ship]
    mode = position = start = ANY
    if uniform(random) < _OTHER_CRANES:
        mode = ship.first_mode + below(random, ship.end_mode - ship.first_mode)
    elif old_cranes:
        mode = _mode_of(terminal, old)
    draw = uniform(random)
    if draw < _OTHER_POSITION:
        near = old.position if uniform(random) < 0.5 else ship.preferred
        position = max(0, near + _nudge(random, 0.3 * terminal.quay_length))
    elif draw < _OTHER_POSITION + _OLD_POSITION:
        position = old.position
    elif draw < _OTHER_POSITION + _OLD_POSITION + _QUAY_END:
        position = terminal.quay_length * (uniform(random) < 0.5)
    if uniform(random) < _OTHER_START:
        around = old.start if uniform(random) < 0.5 else ship.eta
        start = max(ship.est, around + _nudge(random, float(old.end - old.start)))
    return Wish(mode, position, start)


@kernel(allocates=False)
def _nudge(random: np.ndarray, reach: float) -> int:
    """Up to `reach` either way, and mostly much less."""
    return round((2 * uniform(random) - 1) * uniform(random) * reach)


@kernel(allocates=False)
def _mode_of(terminal: Terminal, visit: Record) -> int:
    mode = terminal.ships[visit.ship].first_mode
    while terminal.modes[mode].cranes != visit.cranes:
        mode += 1
    return mode
