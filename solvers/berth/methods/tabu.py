"""The tabu search of Cordeau, Laporte, Legato and Moccia (2005).

A move takes a ship to its best place at a berth. The pair that it leaves is tabu for a while, and pairs that
have often been chosen bear a frequency penalty, which diversifies the search.
"""

import math
from typing import Annotated, NamedTuple

import numpy as np
from pydantic import Field

from solvers.berth.methods.common.clashes import proven_infeasible
from solvers.berth.methods.common.relaxed_objective import Incumbent, Penalised, RelaxedObjective
from solvers.berth.methods.common.sequences import (
    NOBODY,
    NOWHERE,
    RELOCATE,
    REORDER,
    Sequences,
    edit_delta,
    fcfs_sequences,
    make_move,
    oscillate_penalties,
    place_at,
    update_incumbent,
)
from solvers.berth.model import Instance
from solvers.core.method import Tune, method
from solvers.core.search import Search
from solvers.engines.kernel import kernel
from solvers.engines.randomness import below, new_state

# The lateness penalties change after each iteration, and every move must then be evaluated again.
_MOVES_IN_AN_ITERATION = 100
# In places of a sequence evaluated, and moves compared.
_WORK_BETWEEN_LOOKS_AT_THE_CLOCK = 1_000_000
# A ship is tried this many places either side of its present start, since distant places seldom gain.
_REACH = 3
# A gain below this is taken for rounding.
_NOISE = 1e-7


class Params(Penalised):
    tenure: Annotated[float, Tune(1, 30, log=True)] = Field(
        15.0, ge=0, le=1e6, description="mean number of moves for which a return is tabu, over log10(ships)"
    )
    diversification: Annotated[float, Tune(0.001, 0.3, log=True)] = Field(
        0.05, ge=0, le=1e6, description="penalty on a move that gains nothing, by how often it has been made"
    )


class Memory(NamedTuple):
    """By berth and ship, unless said otherwise. A move changes two berths, so only those go stale."""

    insertion_delta: np.ndarray  # what the ship adds at its best place; at its own berth, by moving there
    places: np.ndarray
    removal_delta: np.ndarray  # by ship, what it adds to its berth's cost by leaving
    stale: np.ndarray  # by berth, how many ships are still to be evaluated there
    tabu_until: np.ndarray
    frequency: np.ndarray
    moves: np.ndarray  # of one number


@method(Params, paper=True)
def tabu(instance: Instance, params: Params, search: Search) -> None:
    """Tabu search that moves one ship at a time and penalises frequent moves. An iteration is 100 moves."""
    if proven_infeasible(instance, search):
        return
    objective = RelaxedObjective(instance, params, search)
    sequences, memory, state = fcfs_sequences(objective), _new_memory(instance), new_state(search)
    tenure = round(params.tenure * math.log10(instance.size))
    frequency_penalty = params.diversification * math.sqrt(instance.size * len(instance.berths))
    while search.step():
        until = search.iterations * _MOVES_IN_AN_ITERATION
        while memory.moves[0] < until and not search.stopped():
            _advance(sequences, memory, objective.incumbent, until, tenure, frequency_penalty, state)
            objective.offer()
        oscillate_penalties(objective, sequences)
        memory.stale[:] = instance.size
    search.report(moves=int(memory.moves[0]))


def _new_memory(instance: Instance) -> Memory:
    pairs = (len(instance.berths), instance.size)
    return Memory(
        insertion_delta=np.full(pairs, np.inf),
        places=np.zeros(pairs, np.int64),
        removal_delta=np.zeros(instance.size),
        stale=np.full(len(instance.berths), instance.size),
        tabu_until=np.zeros(pairs, np.int64),
        frequency=np.zeros(pairs, np.int64),
        moves=np.zeros(1, np.int64),
    )


@kernel(allocates=False)
def _advance(
    sequences: Sequences,
    memory: Memory,
    incumbent: Incumbent,
    until: int,
    tenure: int,
    frequency_penalty: float,
    state: np.ndarray,
) -> None:
    """Make moves up to the count `until`, or for as long as the clock can be left alone."""
    work = _WORK_BETWEEN_LOOKS_AT_THE_CLOCK
    while True:
        cost = update_incumbent(sequences, incumbent)
        if memory.moves[0] >= until or work < 0:
            return
        for berth in range(len(sequences.length)):
            while memory.stale[berth]:
                memory.stale[berth] -= 1
                _evaluate(sequences, memory, memory.stale[berth], berth)
                work -= sequences.length[berth]
                if work < 0:
                    return
        memory.moves[0] += 1
        ship, berth = _choose(
            sequences, memory, incumbent.cost[0] - cost, frequency_penalty * cost / memory.moves[0]
        )
        if ship != NOBODY:
            home = sequences.berths[ship]
            make_move(
                sequences, REORDER if berth == home else RELOCATE, ship, berth, memory.places[berth, ship]
            )
            memory.tabu_until[home, ship] = memory.moves[0] + (tenure + 1) // 2 + below(state, tenure + 1)
            memory.frequency[berth, ship] += 1
            memory.stale[home] = memory.stale[berth] = len(sequences.berths)
        work -= memory.insertion_delta.size


@kernel(inline=True)
def _evaluate(sequences: Sequences, memory: Memory, ship: int, berth: int) -> None:
    if not sequences.port.handling[ship, berth]:
        return
    out = sequences.places[ship] if sequences.berths[ship] == berth else NOWHERE
    if out != NOWHERE:
        memory.removal_delta[ship] = edit_delta(sequences, berth, out, NOBODY, out)
    middle, least = place_at(sequences, berth, sequences.starts[ship]), np.inf
    for place in range(max(0, middle - _REACH), min(sequences.length[berth], middle + _REACH) + 1):
        if out == NOWHERE or not out <= place <= out + 1:
            delta = edit_delta(sequences, berth, out, ship, place)
            if delta < least:
                least, memory.places[berth, ship] = delta, place
    memory.insertion_delta[berth, ship] = least


@kernel(inline=True)
def _choose(
    sequences: Sequences, memory: Memory, aspiration: float, frequency_penalty: float
) -> tuple[int, int]:
    """The cheapest move that is not tabu or would beat the incumbent. A move within a berth must gain."""
    least, chosen_ship, chosen_berth = np.inf, NOBODY, NOWHERE
    for berth in range(len(sequences.length)):
        for ship in range(len(sequences.berths)):
            delta = (
                memory.insertion_delta[berth, ship]
                + (sequences.berths[ship] != berth) * memory.removal_delta[ship]
            )
            if delta >= least:
                continue
            if sequences.berths[ship] == berth:
                if delta >= -_NOISE:
                    continue
            elif memory.tabu_until[berth, ship] >= memory.moves[0]:
                if not delta < aspiration - _NOISE < np.inf:
                    continue
            elif delta >= 0:
                delta += frequency_penalty * memory.frequency[berth, ship]
            if delta < least:
                least, chosen_ship, chosen_berth = delta, ship, berth
    return chosen_ship, chosen_berth
