"""Variable neighbourhood descent over reorder, relocate and swap: the clustering methods' local search."""

from typing import NamedTuple

import numpy as np

from solvers.berth.heuristics.decoders import Decoder
from solvers.berth.heuristics.lines import (
    REORDER,
    SWAP,
    Lines,
    empty_lines,
    keep_if_best,
    line_up,
    make_move,
    move_change,
    place_at,
)
from solvers.berth.heuristics.pricing import Pricing
from solvers.core.search import Search
from solvers.engines.kernel import kernel

_REACH = 3
"""A ship is tried this many places either side of its present start."""
_WORK_BETWEEN_LOOKS_AT_THE_CLOCK = 200_000


class Stamps(NamedTuple):
    """Counts of moves made, so that a ship is tried at a berth again only once either line has changed."""

    now: np.ndarray  # of one number
    changed: np.ndarray  # by berth
    tried: np.ndarray  # by kind of move and ship


class Descent:
    """Called as an `Improve` of clustering search, on keys of the interval decoder."""

    def __init__(self, pricing: Pricing, decoder: Decoder, search: Search) -> None:
        self._pricing, self._decoder, self._search = pricing, decoder, search
        self._lines = empty_lines(pricing)
        ships, berths = pricing.port.handling.shape
        self._stamps = Stamps(
            np.zeros(1, np.int64), np.zeros(berths, np.int64), np.zeros((3, ships), np.int64)
        )

    def __call__(self, keys: np.ndarray) -> float:
        lines, plan = self._lines, self._decoder.decode(keys)
        line_up(lines, plan.order, plan.berths)
        self._descend()
        cost = keep_if_best(lines, self._pricing.best)
        self._pricing.offer()
        self._pricing.adapt_fines(bool(lines.late.any()))
        keys[:] = self._decoder.encode(lines.berths, lines.starts)
        return cost

    def _descend(self) -> None:
        lines, stamps, ships = self._lines, self._stamps, len(self._lines.berths)
        stamps.now[0] += 1
        stamps.changed[:] = stamps.now[0]
        noise = 1e-12 * float(lines.rest[:, 0].sum())
        batch = max(1, _WORK_BETWEEN_LOOKS_AT_THE_CLOCK // ships)
        kind = REORDER
        while kind <= SWAP:
            before = stamps.now[0]
            for first in range(0, ships, batch):
                if self._search.stopped():
                    return
                _sweep(lines, stamps, kind, first, min(ships, first + batch), noise)
            kind = REORDER if stamps.now[0] > before else kind + 1


@kernel(allocates=False)
def _sweep(lines: Lines, stamps: Stamps, kind: int, first: int, last: int, noise: float) -> None:
    """Give each ship in turn its best move of one kind, if that gains more than rounding could."""
    for ship in range(first, last):
        home, tried = lines.berths[ship], stamps.tried[kind, ship]
        least, best_berth, best_place = -noise, -1, 0
        for berth in range(len(lines.length)):
            if (berth == home) != (kind == REORDER) or not lines.port.handling[ship, berth]:
                continue
            if max(stamps.changed[home], stamps.changed[berth]) <= tried:
                continue
            middle = place_at(lines, berth, lines.starts[ship])
            for place in range(middle - _REACH, middle + _REACH + 1):
                change = move_change(lines, kind, ship, berth, place)
                if change < least:
                    least, best_berth, best_place = change, berth, place
        stamps.tried[kind, ship] = stamps.now[0]
        if best_berth >= 0:
            make_move(lines, kind, ship, best_berth, best_place)
            stamps.now[0] += 1
            stamps.changed[home] = stamps.changed[best_berth] = stamps.now[0]
