"""The annealing's moves: insertion and swap within a berth, and cross-exchange between two.

A *segment* is a stretch of consecutive ships in a queue. A move replaces a segment in one or two queues.
It aims at a time and not at a place, since a ship seldom gains by going far from its arrival or its start.

A move is made if it adds at most `threshold`, which the Metropolis rule has drawn beforehand. It returns what
it added to the cost, which is 0 if it changed nothing. `segments` is room for two queues.
"""

import numpy as np

from solvers.berth.methods.auto.queues import BARRED, Queues, place_at, serve, splice, splice_cost
from solvers.engines.kernel import kernel
from solvers.engines.randomness import below

# How many ships an exchanged slice of time may have beyond its first. A longer one takes longer to evaluate.
_LONGEST_SLICE = 12


@kernel(inline=True)
def within_berth(
    queues: Queues, ship: int, time: int, threshold: float, segments: np.ndarray, state: np.ndarray
) -> float:
    """Move a ship to about `time` in its own queue, or swap it with the ship that is there."""
    berth, here = queues.ships[ship]["berth"], queues.ships[ship]["place"]
    draw = below(state, 8)
    there = place_at(queues, berth, time) + (draw & 3) - 2
    if there >= here:
        there += 1
    if not 0 <= there < queues.berths[berth]["length"]:
        return 0.0
    first, last, segment = min(here, there), max(here, there) + 1, segments[0]
    count = last - first
    if draw & 4:
        _copy(queues, berth, first, last, segment)
        segment[0], segment[count - 1] = segment[count - 1], segment[0]
    elif here < there:
        _copy(queues, berth, first + 1, last, segment)
        segment[count - 1] = ship
    else:
        _copy(queues, berth, first, last - 1, segment[1:])
        segment[0] = ship
    added = splice_cost(queues, berth, first, last, segment, count)
    if added > threshold:
        return 0.0
    splice(queues, berth, first, last, segment, count)
    return added


@kernel(inline=True)
def between_berths(
    queues: Queues,
    ship: int,
    other: int,
    time: int,
    threshold: float,
    segments: np.ndarray,
    state: np.ndarray,
) -> float:
    """Exchange a segment that holds `ship` for one, perhaps empty, at about `time` at berth `other`."""
    berth = queues.ships[ship]["berth"]
    draw = below(state, 1024)
    first, last, start, end = _draw_segments(queues, ship, other, time, draw, state)
    going, coming = last - first, end - start
    _copy(queues, berth, first, last, segments[0])
    _copy(queues, other, start, end, segments[1])
    if draw & 512 and going == 1:
        start, end, going = _place_by_smiths_rule(queues, other, start, end, segments[0])
    added = splice_cost(queues, other, start, end, segments[0], going)
    if added >= BARRED:
        return 0.0
    if draw & 512 and coming == 1:
        first, last, coming = _place_by_smiths_rule(queues, berth, first, last, segments[1])
    added += splice_cost(queues, berth, first, last, segments[1], coming)
    if added > threshold:
        return 0.0
    splice(queues, other, start, end, segments[0], going)
    splice(queues, berth, first, last, segments[1], coming)
    return added


@kernel(inline=True)
def _draw_segments(
    queues: Queues, ship: int, other: int, time: int, draw: int, state: np.ndarray
) -> tuple[int, int, int, int]:
    """The places that leave the ship's berth, and those that leave the other. The bits of `draw` decide."""
    berth, first = queues.ships[ship]["berth"], queues.ships[ship]["place"]
    length, other_length = queues.berths[berth]["length"], queues.berths[other]["length"]
    start = max(0, place_at(queues, other, time) - (draw & 1))
    shape = (draw >> 1) & 15
    if shape < 2:  # one for none
        last, end = first + 1, start
    elif shape < 9:  # one for one
        last, end = first + 1, start + 1
    elif shape < 11:
        last, end = first + 1, start + 2
    elif shape < 12:
        last, end = first + 2, start + 2
    else:  # the same slice of time at both berths
        last = min(length, first + 2 + below(state, _LONGEST_SLICE))
        until = queues.places[berth, last]["free"] + time - queues.ships[ship]["start"]
        end = other_length if last == length and draw & 64 else place_at(queues, other, until)
        end = max(start, end - ((draw >> 5) & 1))
    return first, min(last, length), start, min(end, other_length)


@kernel(inline=True)
def _place_by_smiths_rule(
    queues: Queues, berth: int, first: int, last: int, segment: np.ndarray
) -> tuple[int, int, int]:
    """Let a lone newcomer pass the ships that Smith's rule puts behind it, or yield to those it puts ahead.

    Returns the wider splice that does so: its places, and how many ships `segment` now holds.
    """
    ship, front = segment[0], first
    earliest = queues.options[berth, ship]["earliest"]
    while front > 0:
        ahead = queues.places[berth, front - 1]["ship"]
        if earliest > queues.ships[ahead]["start"] or not _more_urgent(queues, berth, ship, ahead):
            break
        front -= 1
    if front < first:
        _copy(queues, berth, front, first, segment[1:])
        return front, last, 1 + first - front
    count, free = 0, queues.places[berth, first]["free"]
    while last < queues.berths[berth]["length"]:
        behind = queues.places[berth, last]["ship"]
        leaves = serve(queues, berth, behind, free)[0]
        waiting = queues.options[berth, behind]["earliest"] <= max(free, earliest)
        if leaves > earliest and not (waiting and _more_urgent(queues, berth, behind, ship)):
            break
        segment[count] = behind
        count, last, free = count + 1, last + 1, leaves
    segment[count] = ship
    return first, last, count + 1


@kernel(inline=True)
def _more_urgent(queues: Queues, berth: int, ship: int, other: int) -> bool:
    return (
        queues.ships[ship]["weight"] * queues.options[berth, other]["handling"]
        > queues.ships[other]["weight"] * queues.options[berth, ship]["handling"]
    )


@kernel(inline=True)
def _copy(queues: Queues, berth: int, first: int, last: int, segment: np.ndarray) -> None:
    for index in range(first, last):
        segment[index - first] = queues.places[berth, index]["ship"]
