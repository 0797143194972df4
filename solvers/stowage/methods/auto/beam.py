"""A beam search over the ports, for a plan with few shifts.

A *state* is the ship on leaving a port, as `digging` describes it. Each state of the beam is expanded by the
greedy call and by random ones, which are the *candidates*. A candidate is scored by its *rollout*: greedy
calls from there to the last port. Every rollout is a whole voyage, so each may be a new incumbent.
"""

from collections.abc import Iterator
from itertools import count
from typing import NamedTuple

import numpy as np

from solvers.core.memory import memory_allowance
from solvers.core.search import Search
from solvers.engines.kernel import kernel
from solvers.stowage.arrays import Ship, Stowage, count_shifts
from solvers.stowage.methods.common.decoding import greedy_plan, plan_of, reversed_voyage
from solvers.stowage.methods.common.digging import (
    GREEDY,
    HASH_MULTIPLIER,
    Decisions,
    Hold,
    blank_decisions,
    first_hold,
    make_call,
    make_calls,
    mix_bits,
    padded,
)

# Stacks scanned in an iteration, roughly: a few milliseconds, after which the budget is asked again.
_WORK_PER_STEP = 4_000_000
# For the states of one beam. The width doubles without end, so a long run would otherwise fill the memory.
_MOST_BYTES = 100 * 2**20
# Of one state. Near the first port a wide beam has few states, and more calls would mostly repeat each other.
_MOST_CANDIDATES = 200


class Beam(NamedTuple):
    """The states of the beam at one port. The first index of each array is the state."""

    floors: np.ndarray
    unclaimed: np.ndarray
    seeds: np.ndarray
    """[state, port]: the calls that led here, and greedy ones after."""
    shifts: np.ndarray


class Candidates(NamedTuple):
    """A candidate is stored as its parent and its seed, and built again if it is chosen."""

    parent: np.ndarray
    seed: np.ndarray
    shifts: np.ndarray
    rollout_shifts: np.ndarray
    """The shifts at the end of the rollout. Infinite for a candidate that is dropped."""


def reduce_shifts(ship: Ship, branching: int, rollout_weight: float, search: Search) -> Iterator[Stowage]:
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
        voyage = reversed_voyage(ship) if reverse else ship
        for seeds in _beam_search(voyage, width, branching, rollout_weight, shifts, search):
            plan = plan_of(voyage, seeds, reverse=reverse)
            shifts = count_shifts(ship, plan)
            yield plan


def _beam_search(
    ship: Ship, width: int, branching: int, rollout_weight: float, upper_bound: float, search: Search
) -> Iterator[np.ndarray]:
    """One beam from the first port to the last. Yields the seeds of each voyage that beats those before."""
    ports, cargo = len(ship.transport), padded(ship)
    hold, decisions = first_hold(ship), blank_decisions(ship)
    first_state = (hold.floors, hold.unclaimed, np.full(ports, GREEDY), np.int64(0))
    beam = Beam(*(np.array([part]) for part in first_state))
    per_step = max(1, _WORK_PER_STEP // (ports * ports * (ship.bays * ship.stacks + ports)))
    for port in range(1, ports - 1):
        candidates = _expand(len(beam.shifts), width * branching, search.rng)
        seen = np.zeros(4 * len(candidates.seed), np.int64)
        for first in range(0, len(candidates.seed), per_step):
            if upper_bound == 0 or not search.step():
                return
            chunk = Candidates(*(part[first : first + per_step] for part in candidates))
            _score(cargo, beam, port, chunk, seen, upper_bound, hold, decisions)
            best = chunk.rollout_shifts.argmin()
            if chunk.rollout_shifts[best] < upper_bound:
                upper_bound = float(chunk.rollout_shifts[best])
                seeds = beam.seeds[chunk.parent[best]].copy()
                seeds[port] = chunk.seed[best]
                yield seeds
        chosen = _select(candidates, width, rollout_weight, upper_bound)
        if not len(chosen):
            return
        beam = Beam(*(part[candidates.parent[chosen]] for part in beam))
        beam.seeds[:, port] = candidates.seed[chosen]
        _advance(cargo, beam, port, decisions)


def _expand(parents: int, total: int, rng: np.random.Generator) -> Candidates:
    """Each parent's first candidate is the greedy call."""
    each = min(total // parents, _MOST_CANDIDATES)
    seeds = rng.integers(1, 2**62, size=(parents, each))
    seeds[:, 0] = GREEDY
    parent = np.repeat(np.arange(parents), each)
    return Candidates(parent, seeds.ravel(), np.zeros(seeds.size, np.int64), np.full(seeds.size, np.inf))


def _select(candidates: Candidates, width: int, rollout_weight: float, upper_bound: float) -> np.ndarray:
    """Shifts that are made count in full. Those of the rollout count less, as search will save some."""
    alive = np.flatnonzero(np.isfinite(candidates.rollout_shifts) & (candidates.shifts < upper_bound))
    score = (1 - rollout_weight) * candidates.shifts[alive] + rollout_weight * candidates.rollout_shifts[
        alive
    ]
    return alive[np.lexsort((candidates.seed[alive], score))[:width]]


@kernel(allocates=False)
def _score(
    cargo: np.ndarray,
    beam: Beam,
    port: int,
    candidates: Candidates,
    seen: np.ndarray,
    upper_bound: float,
    hold: Hold,
    decisions: Decisions,
) -> None:
    """Make each candidate's call and roll it out, unless it is pruned.

    No later call takes a shift back, so a candidate whose shifts reach `upper_bound` cannot improve on it.
    One with the state and the shifts of an earlier candidate has the same plans ahead of it. A collision of
    hashes may lose a candidate, and no proof rests on that.
    """
    for candidate in range(len(candidates.seed)):
        parent = candidates.parent[candidate]
        _copy(beam.floors[parent], hold.floors, port + 1)
        _copy(beam.unclaimed[parent], hold.unclaimed, port + 1)
        shifts = beam.shifts[parent] + make_call(cargo, hold, decisions, port, candidates.seed[candidate])
        key = _state_hash(hold, port) + shifts
        if shifts < upper_bound and seen[key % len(seen)] != key:
            seen[key % len(seen)] = key
            candidates.shifts[candidate] = shifts
            candidates.rollout_shifts[candidate] = shifts + make_calls(
                cargo, hold, decisions, beam.seeds[parent], port + 1
            )


@kernel(allocates=False)
def _advance(cargo: np.ndarray, beam: Beam, port: int, decisions: Decisions) -> None:
    for state in range(len(beam.shifts)):
        hold = Hold(beam.floors[state], beam.unclaimed[state])
        beam.shifts[state] += make_call(cargo, hold, decisions, port, beam.seeds[state, port])


@kernel(allocates=False)
def _copy(source: np.ndarray, target: np.ndarray, rows: int) -> None:
    for row in range(rows):
        for column in range(source.shape[1]):
            target[row, column] = source[row, column]


@kernel(allocates=False)
def _state_hash(hold: Hold, port: int) -> int:
    """A hash that ignores the order of the stacks, on which no shift depends."""
    total = 1
    for batch in range(port):
        for later in range(batch + 1, port + 1):
            total = total * HASH_MULTIPLIER + hold.unclaimed[batch, later]
    for stack in range(hold.floors.shape[1]):
        key = 1
        for batch in range(1, port + 1):
            key = (key + hold.floors[batch, stack]) * HASH_MULTIPLIER
        total += mix_bits(key)
    return total
