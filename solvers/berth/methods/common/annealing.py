"""Simulated annealing with reheating (Mauri et al. 2008), alone or as the feeder of clustering search."""

from collections.abc import Iterator
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from solvers.berth.methods.common.relaxed_objective import FixedPenalties, Incumbent, RelaxedObjective
from solvers.berth.methods.common.sequences import (
    REORDER,
    SWAP,
    Sequences,
    fcfs_sequences,
    fill_sequences,
    make_move,
    move_delta,
    oscillate_penalties,
    place_at,
    update_incumbent,
)
from solvers.core.method import Tune, When
from solvers.core.search import Search
from solvers.engines.annealing import Cooling, accepts
from solvers.engines.kernel import kernel
from solvers.engines.randomness import below, new_state

# In moves × ships, since a move may have to evaluate a whole sequence.
_WORK_BETWEEN_LOOKS_AT_THE_CLOCK = 10_000_000


class Annealing(FixedPenalties):
    """Temperatures are in units of mean weight × mean handling time, so they suit any unit of time."""

    hot: Annotated[float, Tune(0.02, 5, log=True)] = Field(
        0.8, ge=1e-9, le=1e6, description="first temperature, over mean weight × mean handling time"
    )
    cold: Annotated[float, Tune(0.001, 0.02, log=True)] = Field(
        0.01, ge=1e-9, le=1e6, description="last temperature of each cycle, in the same unit"
    )
    reheats: Annotated[int, Tune(0, 10)] = Field(
        3, ge=0, le=10**6, description="times that it goes back to the best plan and heats it again"
    )
    reheat: Annotated[float, Tune(0.1, 1), When("reheats > 0")] = Field(
        0.3, gt=0, le=1, description="temperature of a reheating, as a share of hot"
    )
    moves: int = Field(10_000, ge=1, le=10**9, description="moves tried at each temperature")

    @model_validator(mode="after")
    def _cools(self) -> Self:
        if self.cold > self.hot:
            raise ValueError(f"cold must be at most hot, got {self.cold:g} and {self.hot:g}")
        return self


def anneal(objective: RelaxedObjective, params: Annealing, search: Search) -> Iterator[Sequences]:
    """Yield the present plan after each temperature, which is one iteration of the search."""
    sequences, incumbent, state = fcfs_sequences(objective), objective.incumbent, new_state(search)
    unit = objective.typical_cost
    cooling = Cooling(params.hot * unit, params.cold * unit, params.reheats, params.reheat)
    batch = _WORK_BETWEEN_LOOKS_AT_THE_CLOCK // len(sequences.berths)
    cycle = tried = 0
    while search.step():
        progress = search.progress()
        if cooling.cycle(progress) > cycle and incumbent.cost[0] < np.inf:
            fill_sequences(sequences, incumbent.starts.argsort(kind="stable"), incumbent.berths)
        cycle, left = cooling.cycle(progress), params.moves
        while left and not search.stopped():
            moves = min(batch, left)
            _try_moves(sequences, incumbent, moves, cooling.at(progress), state)
            left, tried = left - moves, tried + moves
        objective.offer()
        yield sequences
        oscillate_penalties(objective, sequences)
    search.report(moves=tried)


@kernel(allocates=False)
def _try_moves(
    sequences: Sequences, incumbent: Incumbent, moves: int, temperature: float, state: np.ndarray
) -> None:
    for _ in range(moves):
        ship, kind = below(state, len(sequences.berths)), below(state, SWAP + 1)
        berth = sequences.berths[ship] if kind == REORDER else below(state, len(sequences.length))
        if berth == sequences.berths[ship]:
            kind = REORDER
        elif not sequences.port.handling[ship, berth]:
            continue
        place = _place_near(sequences, kind, ship, berth, state)
        if accepts(state, move_delta(sequences, kind, ship, berth, place), temperature):
            make_move(sequences, kind, ship, berth, place)
            update_incumbent(sequences, incumbent)


@kernel(inline=True)
def _place_near(sequences: Sequences, kind: int, ship: int, berth: int, state: np.ndarray) -> int:
    """Each further place from the ship's present start is half as likely, since most gains lie close by."""
    ahead, distance = below(state, 2), 0
    while below(state, 2):
        distance += 1
    if kind == REORDER:
        return sequences.places[ship] + (-1 - distance if ahead else 2 + distance)
    middle = place_at(sequences, berth, sequences.starts[ship])
    return middle - (kind == SWAP) - distance if ahead else middle + distance
