"""A beam over the ports. Each state is expanded by random calls, and scored by a greedy run to the end."""

from collections.abc import Iterator
from itertools import count
from typing import NamedTuple

import numpy as np

from solvers.core.memory import memory_allowance
from solvers.core.search import Search
from solvers.engines.kernel import kernel
from solvers.stowage.auto.digging import (
    GREEDY,
    MIX,
    Hold,
    Trail,
    blank_trail,
    call,
    first_hold,
    padded,
    sail,
    scrambled,
)
from solvers.stowage.auto.filling import backwards, greedy_plan, plan_of
from solvers.stowage.ship import Ship, Stowed, count_shifts

_WORK_PER_STEP = 4_000_000
_MOST_BYTES = 100 * 2**20
_MOST_CHILDREN = 200


class Level(NamedTuple):
    """The states of the beam at one port. The first index of each array is the state."""

    floors: np.ndarray
    unclaimed: np.ndarray
    seeds: np.ndarray
    """[state, port]: the calls that led here, and greedy ones after."""
    shifts: np.ndarray


class Children(NamedTuple):
    """A child is stored as its parent and its seed, and built again if it is chosen."""

    parent: np.ndarray
    seed: np.ndarray
    shifts: np.ndarray
    final: np.ndarray
    """The shifts at the end of the greedy run. Infinite for a child that is dropped."""


def fewer_shifts(ship: Ship, branching: int, foresight: float, search: Search) -> Iterator[Stowed]:
    """Plans with ever fewer shifts, from ever wider beams that run forwards and backwards in turn."""
    plan = greedy_plan(ship)
    yield plan
    shifts = count_shifts(ship, plan)
    allowed = min(_MOST_BYTES, memory_allowance(search) / 8)
    widest = max(1, int(allowed / (sum(part.nbytes for part in first_hold(ship)) + 100 * branching)))
    for turn in count():
        if shifts == 0 or not search.step():
            return
        reverse, width = turn % 2 == 1, min(widest, 2 ** min(turn // 2, 30))
        sailed = backwards(ship) if reverse else ship
        for seeds in _sweep(sailed, width, branching, foresight, shifts, search):
            plan = plan_of(sailed, seeds, reverse=reverse)
            shifts = count_shifts(ship, plan)
            yield plan


def _sweep(
    ship: Ship, width: int, branching: int, foresight: float, to_beat: float, search: Search
) -> Iterator[np.ndarray]:
    """One beam from the first port to the last. Yields the seeds of each voyage that beats those before."""
    ports, cargo = len(ship.transport), padded(ship)
    hold, trail = first_hold(ship), blank_trail(ship)
    first_state = (hold.floors, hold.unclaimed, np.full(ports, GREEDY), np.int64(0))
    level = Level(*(np.array([part]) for part in first_state))
    per_step = max(1, _WORK_PER_STEP // (ports * ports * (ship.bays * ship.stacks + ports)))
    for port in range(1, ports - 1):
        children = _conceive(len(level.shifts), width * branching, search.rng)
        seen = np.zeros(4 * len(children.seed), np.int64)
        for first in range(0, len(children.seed), per_step):
            if to_beat == 0 or not search.step():
                return
            some = Children(*(part[first : first + per_step] for part in children))
            _score(cargo, level, port, some, seen, to_beat, hold, trail)
            best = some.final.argmin()
            if some.final[best] < to_beat:
                to_beat = float(some.final[best])
                seeds = level.seeds[some.parent[best]].copy()
                seeds[port] = some.seed[best]
                yield seeds
        chosen = _choose(children, width, foresight, to_beat)
        if not len(chosen):
            return
        level = Level(*(part[children.parent[chosen]] for part in level))
        level.seeds[:, port] = children.seed[chosen]
        _advance(cargo, level, port, trail)


def _conceive(parents: int, total: int, rng: np.random.Generator) -> Children:
    """Each parent's first child is the greedy call."""
    each = min(total // parents, _MOST_CHILDREN)
    seeds = rng.integers(1, 2**62, size=(parents, each))
    seeds[:, 0] = GREEDY
    parent = np.repeat(np.arange(parents), each)
    return Children(parent, seeds.ravel(), np.zeros(seeds.size, np.int64), np.full(seeds.size, np.inf))


def _choose(children: Children, width: int, foresight: float, to_beat: float) -> np.ndarray:
    """Shifts that are made count in full. Those of the greedy run count less, as search will save some."""
    alive = np.flatnonzero(np.isfinite(children.final) & (children.shifts < to_beat))
    score = (1 - foresight) * children.shifts[alive] + foresight * children.final[alive]
    return alive[np.lexsort((children.seed[alive], score))[:width]]


@kernel(allocates=False)
def _score(
    cargo: np.ndarray,
    level: Level,
    port: int,
    children: Children,
    seen: np.ndarray,
    to_beat: float,
    hold: Hold,
    trail: Trail,
) -> None:
    """Make each child's call and run on greedily, unless it cannot win or an equal state was scored."""
    for child in range(len(children.seed)):
        parent = children.parent[child]
        _copy(level.floors[parent], hold.floors, port + 1)
        _copy(level.unclaimed[parent], hold.unclaimed, port + 1)
        shifts = level.shifts[parent] + call(cargo, hold, trail, port, children.seed[child])
        key = _fingerprint(hold, port) + shifts
        if shifts < to_beat and seen[key % len(seen)] != key:
            seen[key % len(seen)] = key
            children.shifts[child] = shifts
            children.final[child] = shifts + sail(cargo, hold, trail, level.seeds[parent], port + 1)


@kernel(allocates=False)
def _advance(cargo: np.ndarray, level: Level, port: int, trail: Trail) -> None:
    for state in range(len(level.shifts)):
        hold = Hold(level.floors[state], level.unclaimed[state])
        level.shifts[state] += call(cargo, hold, trail, port, level.seeds[state, port])


@kernel(allocates=False)
def _copy(source: np.ndarray, target: np.ndarray, rows: int) -> None:
    for row in range(rows):
        for column in range(source.shape[1]):
            target[row, column] = source[row, column]


@kernel(allocates=False)
def _fingerprint(hold: Hold, port: int) -> int:
    """A hash that ignores the order of the stacks."""
    total = 1
    for batch in range(port):
        for later in range(batch + 1, port + 1):
            total = total * MIX + hold.unclaimed[batch, later]
    for stack in range(hold.floors.shape[1]):
        key = 1
        for batch in range(1, port + 1):
            key = (key + hold.floors[batch, stack]) * MIX
        total += scrambled(key)
    return total
