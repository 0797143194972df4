"""Variable neighbourhood descent over reorder, relocate and swap: the clustering methods' local search."""

from typing import NamedTuple

import numpy as np

from solvers.berth.methods.common.decoders import Decoder
from solvers.berth.methods.common.relaxed_objective import RelaxedObjective
from solvers.berth.methods.common.sequences import (
    REORDER,
    SWAP,
    Sequences,
    empty_sequences,
    fill_sequences,
    make_move,
    move_delta,
    place_at,
    update_incumbent,
)
from solvers.core.search import Search
from solvers.engines.kernel import kernel

# A ship is tried this many places either side of its present start, since distant places seldom gain.
_REACH = 3
# In ships swept × all ships, since a move may have to evaluate a whole sequence.
_WORK_BETWEEN_LOOKS_AT_THE_CLOCK = 200_000


class Timestamps(NamedTuple):
    """Counts of moves made, so that a ship is tried at a berth again only once either berth has changed."""

    now: np.ndarray  # of one number
    changed: np.ndarray  # by berth
    tried: np.ndarray  # by kind of move and ship


class Descent:
    """Called as an `Improve` of clustering search, on keys of the interval decoder."""

    def __init__(self, objective: RelaxedObjective, decoder: Decoder, search: Search) -> None:
        self._objective, self._decoder, self._search = objective, decoder, search
        self._sequences = empty_sequences(objective)
        ships, berths = objective.port.handling.shape
        self._stamps = Timestamps(
            np.zeros(1, np.int64), np.zeros(berths, np.int64), np.zeros((3, ships), np.int64)
        )

    def __call__(self, keys: np.ndarray) -> float:
        sequences, plan = self._sequences, self._decoder.decode(keys)
        fill_sequences(sequences, plan.order, plan.berths)
        self._descend()
        cost = update_incumbent(sequences, self._objective.incumbent)
        self._objective.offer()
        self._objective.adapt_penalties(bool(sequences.late.any()))
        keys[:] = self._decoder.encode(sequences.berths, sequences.starts)
        return cost

    def _descend(self) -> None:
        sequences, stamps, ships = self._sequences, self._stamps, len(self._sequences.berths)
        stamps.now[0] += 1
        stamps.changed[:] = stamps.now[0]
        noise = 1e-12 * float(sequences.rest[:, 0].sum())
        batch = max(1, _WORK_BETWEEN_LOOKS_AT_THE_CLOCK // ships)
        kind = REORDER
        while kind <= SWAP:
            before = stamps.now[0]
            for first in range(0, ships, batch):
                if self._search.stopped():
                    return
                _sweep(sequences, stamps, kind, first, min(ships, first + batch), noise)
            kind = REORDER if stamps.now[0] > before else kind + 1


@kernel(allocates=False)
def _sweep(sequences: Sequences, stamps: Timestamps, kind: int, first: int, last: int, noise: float) -> None:
    """Give each ship in turn its best move of one kind, if that gains more than rounding could."""
    for ship in range(first, last):
        home, tried = sequences.berths[ship], stamps.tried[kind, ship]
        least, best_berth, best_place = -noise, -1, 0
        for berth in range(len(sequences.length)):
            if (berth == home) != (kind == REORDER) or not sequences.port.handling[ship, berth]:
                continue
            if max(stamps.changed[home], stamps.changed[berth]) <= tried:
                continue
            middle = place_at(sequences, berth, sequences.starts[ship])
            for place in range(middle - _REACH, middle + _REACH + 1):
                delta = move_delta(sequences, kind, ship, berth, place)
                if delta < least:
                    least, best_berth, best_place = delta, berth, place
        stamps.tried[kind, ship] = stamps.now[0]
        if best_berth >= 0:
            make_move(sequences, kind, ship, best_berth, best_place)
            stamps.now[0] += 1
            stamps.changed[home] = stamps.changed[best_berth] = stamps.now[0]
