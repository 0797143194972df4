"""The annealing at one temperature, in episodes.

An *episode* is a burst of moves among ships that arrive close together, so its moves read the same memory.
Episodes sweep through time, and turn aside to ships that are late. A ship that is still late after such an
episode has its penalty raised.
"""

from typing import NamedTuple

import numpy as np

from solvers.berth.methods.auto.moves import between_berths, within_berth
from solvers.berth.methods.auto.queues import (
    Queues,
    place_at,
    refresh,
    refresh_all,
)
from solvers.engines.annealing import tolerance
from solvers.engines.kernel import kernel
from solvers.engines.randomness import below, uniform

# Enough moves to repay an episode's upkeep, which is a pass over all berths.
EPISODE_MOVES = 128
# An episode draws from this many consecutive arrivals, few enough to stay in the processor's cache.
_NEIGHBOURS = 48
# What an episode that leaves its ship late multiplies that ship's penalty by.
_PENALTY_GROWTH = 1.2
# Penalties fall far more slowly than they rise, or a ship just put on time would be late again at once.
_PENALTY_DECAY = 0.98
# A cap, in least penalties, so that the penalty of a ship that cannot be on time does not overflow.
_MOST_PENALTY_FACTOR = 1e6
# Moves for each ship between two decays, which are rare because each evaluates every queue again.
_MOVES_PER_DECAY = 30


class Choices(NamedTuple):
    """By ship: the berths that can take it, quickest first, and how many they are."""

    berths: np.ndarray
    allowed: np.ndarray
    quick: np.ndarray  # how many of them are tried more often


@kernel(allocates=False)
def run_episodes(
    queues: Queues,
    choices: Choices,
    episodes: int,
    temperature: float,
    least_penalty: float,
    best: float,
    best_plan: np.ndarray,
    segments: np.ndarray,
    state: np.ndarray,
) -> float:
    """Move at one temperature. A plan that is on time and beats `best` is copied to `best_plan`."""
    ships = len(queues.ships)
    front = below(state, ships)
    for _ in range(episodes):
        front = (front + 8) % ships
        late = _late_ship(queues, state) if uniform(state) < 0.6 else -1
        cost = _total(queues)
        for move in range(EPISODE_MOVES):
            ship = _draw_ship(queues, front, late, state)
            added = _try_move(queues, choices, ship, tolerance(state, temperature), segments, state)
            cost += added
            # Copying a large plan after each gain would take longer than the moves.
            if (
                cost < best
                and (added < 0 if ships < 256 else move == EPISODE_MOVES - 1)
                and not _late_count(queues)
            ):
                cost = _total(queues)
                best = min(best, cost)
                if cost == best:
                    _copy_plan(queues, best_plan)
        if late >= 0 and _is_late(queues, late):
            record = queues.ships[late]
            record["penalty"] = min(_MOST_PENALTY_FACTOR * least_penalty, record["penalty"] * _PENALTY_GROWTH)
            refresh(queues, record["berth"])
        if uniform(state) * ships * _MOVES_PER_DECAY < EPISODE_MOVES:
            _decay_penalties(queues, least_penalty)
    return best


@kernel(inline=True)
def _draw_ship(queues: Queues, front: int, late: int, state: np.ndarray) -> int:
    """A ship that arrives near `front`, or if a ship is `late`, one that is served near it."""
    if late < 0:
        ship = front - below(state, min(len(queues.ships), _NEIGHBOURS))
        return ship + len(queues.ships) * (ship < 0)
    berth, place = queues.ships[late]["berth"], queues.ships[late]["place"]
    if uniform(state) < 0.5:
        other = below(state, len(queues.berths))
        if queues.berths[other]["length"]:
            berth, place = other, place_at(queues, other, queues.ships[late]["start"])
    place = min(place, queues.berths[berth]["length"] - 1) - int(4 * uniform(state) ** 2)
    return queues.places[berth, max(0, place)]["ship"]


@kernel(allocates=False)
def _late_ship(queues: Queues, state: np.ndarray) -> int:
    """One of the late ships at random, or −1."""
    skipped = below(state, _late_count(queues))
    for berth in range(len(queues.berths)):
        if skipped >= queues.berths[berth]["late"]:
            skipped -= queues.berths[berth]["late"]
            continue
        for place in range(queues.berths[berth]["length"]):
            skipped -= _is_late(queues, queues.places[berth, place]["ship"])
            if skipped < 0:
                return queues.places[berth, place]["ship"]
    return -1


@kernel(inline=True)
def _try_move(
    queues: Queues, choices: Choices, ship: int, threshold: float, segments: np.ndarray, state: np.ndarray
) -> float:
    berth, time = queues.ships[ship]["berth"], queues.ships[ship]["start"]
    other = choices.berths[
        ship, below(state, choices.allowed[ship] if uniform(state) < 0.3 else choices.quick[ship])
    ]
    draw = uniform(state)
    if draw < 0.4:
        option = queues.options[other, ship]
        reach = max(0, time - option["earliest"]) + 2 * option["handling"]
        time = option["earliest"] + int(draw * 2.5 * reach)
    if other == berth:
        return within_berth(queues, ship, time, threshold, segments, state)
    return between_berths(queues, ship, other, time, threshold, segments, state)


@kernel(inline=True)
def _total(queues: Queues) -> float:
    cost = 0.0
    for berth in range(len(queues.berths)):
        cost += queues.places[berth, 0]["rest"]
    return cost


@kernel(inline=True)
def _late_count(queues: Queues) -> int:
    late = 0
    for berth in range(len(queues.berths)):
        late += queues.berths[berth]["late"]
    return late


@kernel(inline=True)
def _is_late(queues: Queues, ship: int) -> bool:
    return queues.ships[ship]["start"] > queues.options[queues.ships[ship]["berth"], ship]["latest"]


@kernel(allocates=False)
def _copy_plan(queues: Queues, plan: np.ndarray) -> None:
    for ship in range(len(queues.ships)):
        plan[0, ship], plan[1, ship] = queues.ships[ship]["berth"], queues.ships[ship]["start"]


@kernel(allocates=False)
def _decay_penalties(queues: Queues, least: float) -> None:
    for ship in range(len(queues.ships)):
        if not _is_late(queues, ship):
            queues.ships[ship]["penalty"] = max(least, queues.ships[ship]["penalty"] * _PENALTY_DECAY)
    refresh_all(queues)
