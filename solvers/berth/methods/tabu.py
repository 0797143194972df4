"""The tabu search of Cordeau, Laporte, Legato and Moccia (2005).

A move takes a ship to its best place at a berth. The pair that it leaves is tabu for a while, and pairs that
have often been chosen are taxed.
"""

import math
from typing import Annotated, NamedTuple

import numpy as np
from pydantic import Field

from solvers.berth.heuristics.lines import (
    NOBODY,
    NOWHERE,
    RELOCATE,
    REORDER,
    Lines,
    edit_change,
    first_come_lines,
    keep_if_best,
    make_move,
    place_at,
    swing_fines,
)
from solvers.berth.heuristics.pricing import Best, Penalised, Pricing
from solvers.berth.model import Instance
from solvers.berth.plans import refuted
from solvers.core.method import Tune, method
from solvers.core.search import Search
from solvers.engines.kernel import kernel
from solvers.engines.randomness import below, new_state

_MOVES_IN_AN_ITERATION = 100
_WORK_BETWEEN_LOOKS_AT_THE_CLOCK = 1_000_000
_REACH = 3
_NOISE = 1e-7


class Params(Penalised):
    tenure: Annotated[float, Tune(1, 30, log=True)] = Field(
        15.0, ge=0, le=1e6, description="mean number of moves for which a return is tabu, over log10(ships)"
    )
    diversification: Annotated[float, Tune(0.001, 0.3, log=True)] = Field(
        0.05, ge=0, le=1e6, description="tax on a move that gains nothing, by how often it has been made"
    )


class Memory(NamedTuple):
    """By berth and ship, unless said otherwise. A move changes two lines, so only those are priced again."""

    joining: np.ndarray  # what the ship adds at its best place in the line; in its own line, by moving there
    places: np.ndarray
    leaving: np.ndarray  # by ship, what it adds to its line by leaving
    unpriced: np.ndarray  # by berth, how many ships are still to be priced there
    tabu_until: np.ndarray
    chosen: np.ndarray
    moves: np.ndarray  # of one number


@method(Params)
def tabu(instance: Instance, params: Params, search: Search) -> None:
    """Tabu search that moves one ship at a time and taxes frequent moves. An iteration is 100 moves."""
    if refuted(instance, search):
        return
    pricing = Pricing(instance, params, search)
    lines, memory, state = first_come_lines(pricing), _new_memory(instance), new_state(search)
    tenure = round(params.tenure * math.log10(instance.size))
    tax = params.diversification * math.sqrt(instance.size * len(instance.berths))
    while search.step():
        until = search.iterations * _MOVES_IN_AN_ITERATION
        while memory.moves[0] < until and not search.stopped():
            _advance(lines, memory, pricing.best, until, tenure, tax, state)
            pricing.offer()
        swing_fines(pricing, lines)
        memory.unpriced[:] = instance.size
    search.report(moves=int(memory.moves[0]))


def _new_memory(instance: Instance) -> Memory:
    pairs = (len(instance.berths), instance.size)
    return Memory(
        joining=np.full(pairs, np.inf),
        places=np.zeros(pairs, np.int64),
        leaving=np.zeros(instance.size),
        unpriced=np.full(len(instance.berths), instance.size),
        tabu_until=np.zeros(pairs, np.int64),
        chosen=np.zeros(pairs, np.int64),
        moves=np.zeros(1, np.int64),
    )


@kernel(allocates=False)
def _advance(
    lines: Lines, memory: Memory, best: Best, until: int, tenure: int, tax: float, state: np.ndarray
) -> None:
    """Make moves up to the count `until`, or for as long as the clock can be left alone."""
    work = _WORK_BETWEEN_LOOKS_AT_THE_CLOCK
    while True:
        cost = keep_if_best(lines, best)
        if memory.moves[0] >= until or work < 0:
            return
        for berth in range(len(lines.length)):
            while memory.unpriced[berth]:
                memory.unpriced[berth] -= 1
                _price(lines, memory, memory.unpriced[berth], berth)
                work -= lines.length[berth]
                if work < 0:
                    return
        memory.moves[0] += 1
        ship, berth = _choose(lines, memory, best.cost[0] - cost, tax * cost / memory.moves[0])
        if ship != NOBODY:
            home = lines.berths[ship]
            make_move(lines, REORDER if berth == home else RELOCATE, ship, berth, memory.places[berth, ship])
            memory.tabu_until[home, ship] = memory.moves[0] + (tenure + 1) // 2 + below(state, tenure + 1)
            memory.chosen[berth, ship] += 1
            memory.unpriced[home] = memory.unpriced[berth] = len(lines.berths)
        work -= memory.joining.size


@kernel(inline=True)
def _price(lines: Lines, memory: Memory, ship: int, berth: int) -> None:
    if not lines.port.handling[ship, berth]:
        return
    out = lines.places[ship] if lines.berths[ship] == berth else NOWHERE
    if out != NOWHERE:
        memory.leaving[ship] = edit_change(lines, berth, out, NOBODY, out)
    middle, least = place_at(lines, berth, lines.starts[ship]), np.inf
    for place in range(max(0, middle - _REACH), min(lines.length[berth], middle + _REACH) + 1):
        if out == NOWHERE or not out <= place <= out + 1:
            change = edit_change(lines, berth, out, ship, place)
            if change < least:
                least, memory.places[berth, ship] = change, place
    memory.joining[berth, ship] = least


@kernel(inline=True)
def _choose(lines: Lines, memory: Memory, record_change: float, tax: float) -> tuple[int, int]:
    """The cheapest move that is not tabu or would beat the best plan. A move within a line must gain."""
    least, chosen_ship, chosen_berth = np.inf, NOBODY, NOWHERE
    for berth in range(len(lines.length)):
        for ship in range(len(lines.berths)):
            change = memory.joining[berth, ship] + (lines.berths[ship] != berth) * memory.leaving[ship]
            if change >= least:
                continue
            if lines.berths[ship] == berth:
                if change >= -_NOISE:
                    continue
            elif memory.tabu_until[berth, ship] >= memory.moves[0]:
                if not change < record_change - _NOISE < np.inf:
                    continue
            elif change >= 0:
                change += tax * memory.chosen[berth, ship]
            if change < least:
                least, chosen_ship, chosen_berth = change, ship, berth
    return chosen_ship, chosen_berth
