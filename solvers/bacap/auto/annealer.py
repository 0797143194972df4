"""Ruin and recreate: take out a few ships that are close in time, put them back, and accept as annealing does."""

from typing import NamedTuple

import numpy as np

from solvers.bacap.quay import ANY, Quay, Wish, cheapest_fit, moor
from solvers.bacap.terminal import Record, Terminal
from solvers.engines.annealing import tolerance
from solvers.engines.kernel import kernel
from solvers.engines.randomness import below, shuffle, uniform

MOST_REMOVED = 12


class Walk(NamedTuple):
    """`visits` are on the quay. `floors` holds each ship's cheapest cost, and the rest is room to work in."""

    visits: np.ndarray
    best: np.ndarray
    floors: np.ndarray
    removed: np.ndarray
    distances: np.ndarray
    trial: np.ndarray
    random: np.ndarray
    P: np.ndarray


@kernel(_nrt=False)
def anneal(
    terminal: Terminal, quay: Quay, walk: Walk, free: np.ndarray, moves: int, temperature: float
) -> None:
    """Move only the ships in `free`. `walk.best` keeps the cheapest visits that they have had together."""
    cost = least = 0.0
    for ship in free:
        cost += walk.visits[ship].cost
        least += walk.best[ship].cost
    for _ in range(moves):
        removed = walk.removed[: _choose(terminal, walk, free)]
        cost += _recreate(terminal, quay, walk, removed, tolerance(walk.random, temperature))
        if cost < least * (1 - 1e-12):
            cost = 0.0
            for ship in free:
                walk.best[ship] = walk.visits[ship]
                cost += walk.visits[ship].cost
            least = cost


@kernel(_nrt=False)
def _choose(terminal: Terminal, walk: Walk, free: np.ndarray) -> int:
    """A ship, and those nearest to a period between its eta and its end, in random order."""
    random, removed, distances = walk.random, walk.removed, walk.distances
    P = walk.P
    count = min(len(free), int(P[0]) + below(random, int(P[1])))
    first = free[below(random, len(free))]
    centre = walk.visits[first]
    earliest = min(terminal.ships[first].eta, centre.start)
    period = earliest + uniform(random) * (centre.end - earliest)
    blur = P[2] * uniform(random) * (centre.end - centre.start)
    across = P[3] * uniform(random) * (centre.end - centre.start) / terminal.quay_length
    removed[0], distances[0], distances[1:count] = first, -1.0, np.inf
    for ship in free:
        visit = walk.visits[ship]
        distance = max(0.0, visit.start - period, period - visit.end)
        if ship == first or distance >= distances[count - 1]:
            continue
        distance += blur * uniform(random)
        distance += across * max(0, visit.position - centre.right, centre.position - visit.right)
        if distance < distances[count - 1]:
            place = count - 1
            while distances[place - 1] > distance:
                removed[place], distances[place] = removed[place - 1], distances[place - 1]
                place -= 1
            removed[place], distances[place] = ship, distance
    shuffle(random, removed[:count])
    if uniform(random) < P[8]:
        for place in range(count):
            ship = removed[place]
            distance = walk.visits[ship].start + blur * uniform(random) * P[9]
            while place and distances[place - 1] > distance:
                removed[place], distances[place] = removed[place - 1], distances[place - 1]
                place -= 1
            removed[place], distances[place] = ship, distance
    return count


@kernel(_nrt=False)
def _recreate(terminal: Terminal, quay: Quay, walk: Walk, removed: np.ndarray, allowance: float) -> float:
    """Moor the ships anew, unless that raises the cost by more than `allowance`. Returns the change."""
    visits, trial = walk.visits, walk.trial
    on, off = np.int64(1), np.int64(-1)
    spare = allowance
    for ship in removed:
        moor(quay, visits[ship], off)
        spare += visits[ship].cost - walk.floors[ship]
    placed = 0
    keep = uniform(walk.random) < walk.P[10]
    for ship in removed:
        wish = _wish(
            terminal,
            terminal.ships[ship],
            visits[ship],
            walk.random,
            walk.P,
            keep,
            placed == len(removed) - 1,
        )
        ceiling = walk.floors[ship] + spare
        if not cheapest_fit(terminal.ships[ship], terminal.modes, quay, wish, ceiling, trial[ship]):
            break
        spare -= trial[ship].cost - walk.floors[ship]
        moor(quay, trial[ship], on)
        placed += 1
    if placed == len(removed):
        for ship in removed:
            visits[ship] = trial[ship]
        return allowance - spare
    for ship in removed[:placed]:
        moor(quay, trial[ship], off)
    for ship in removed:
        moor(quay, visits[ship], on)
    return 0.0


@kernel(_nrt=False)
def _wish(terminal: Terminal, ship: Record, last: Record, random: np.ndarray, P, keep, final) -> Wish:
    """Mostly nothing, and now and then another crane count, position or start."""
    mode = position = start = np.int64(ANY)
    if final:
        return Wish(mode, position, start)
    if keep:
        mode = _mode_of(terminal, last)
    if uniform(random) < P[4]:
        mode = ship.first_mode + below(random, ship.end_mode - ship.first_mode)
    draw = uniform(random)
    if draw < P[5]:
        reach = (2 * uniform(random) - 1) * uniform(random) * P[11] * terminal.quay_length
        position = max(0, ship.preferred + int(reach))
    elif draw < P[5] + P[6]:
        position = last.position
    elif draw < P[5] + P[6] + P[12]:
        position = below(random, 2) * terminal.quay_length
    if uniform(random) < P[7]:
        reach = (2 * uniform(random) - 1) * uniform(random) * (last.end - last.start)
        start = max(ship.est, (last.start if below(random, 2) else ship.eta) + round(reach))
    return Wish(mode, position, start)


@kernel(_nrt=False)
def _mode_of(terminal: Terminal, visit: Record) -> int:
    mode = terminal.ships[visit.ship].first_mode
    while terminal.modes[mode].cranes != visit.cranes:
        mode += 1
    return mode


@kernel(_nrt=False)
def lay_out(terminal: Terminal, quay: Quay, visits: np.ndarray, held: np.ndarray, loose: np.ndarray) -> bool:
    """Moor the `held` ships as they are, and then each `loose` one as near to its visit as it fits."""
    for ship in held:
        moor(quay, visits[ship], np.int64(1))
    for ship in loose:
        visit = visits[ship]
        wish = Wish(_mode_of(terminal, visit), np.int64(visit.position), np.int64(visit.start))
        if not cheapest_fit(terminal.ships[ship], terminal.modes, quay, wish, np.inf, visit):
            return False
        moor(quay, visit, np.int64(1))
    return True
