from itertools import product

import numpy as np
import pytest

from solvers.berth.methods.common import sequences as moves
from solvers.berth.methods.common.decoders import Decoder
from solvers.berth.methods.common.descent import Descent
from solvers.berth.methods.common.relaxed_objective import Penalised, RelaxedObjective
from solvers.core.search import Budget, Search
from solvers.engines.kernel import kernel
from tests.solvers.berth.cases import tiny


@kernel(allocates=False)
def evaluated_then_made(sequences, kind, ship, berth, place):
    change = moves.move_delta(sequences, kind, ship, berth, place)
    if change < np.inf:
        moves.make_move(sequences, kind, ship, berth, place)
    return change


def full_cost(instance, sequences):
    """The objective, with 10 times the heaviest weight for each unit past a deadline or a closing."""
    cost = late = 0
    for berth, ships, length in zip(instance.berths, sequences.ships, sequences.length, strict=True):
        end = berth.opens
        for ship in (instance.ships[index] for index in ships[:length]):
            start = max(end, ship.arrival)
            end = start + ship.handling[berth.id]
            cost += ship.weight * ((end if instance.objective == "service" else start) - ship.arrival)
            late += max(0, end - (ship.deadline or end))
        late += max(0, end - (berth.closes or end))
    return instance.scale * (cost + 10 * max(ship.weight for ship in instance.ships) * late)


def possible_moves(sequences):
    ships, berths = sequences.port.handling.shape
    for kind, ship, berth, place in product(range(3), range(ships), range(berths), range(-1, ships + 1)):
        if sequences.port.handling[ship, berth] and (kind == moves.REORDER) == (
            sequences.berths[ship] == berth
        ):
            yield kind, ship, berth, place


@pytest.mark.parametrize("seed", range(6))
def test_a_moves_delta_is_the_change_in_a_full_evaluation(seed):
    instance = tiny(seed)
    sequences = moves.fcfs_sequences(RelaxedObjective(instance, Penalised(), Search(Budget())))
    random, made = np.random.default_rng(seed), 0
    for _ in range(300):
        before, choices = full_cost(instance, sequences), list(possible_moves(sequences))
        change = evaluated_then_made(sequences, *choices[random.integers(len(choices))])
        if change < np.inf:
            made += 1
            assert full_cost(instance, sequences) == pytest.approx(before + change)
            served = [
                ship
                for row, length in zip(sequences.ships, sequences.length, strict=True)
                for ship in row[:length]
            ]
            assert sorted(served) == list(range(instance.size))
    assert made > 30


@pytest.mark.parametrize("seed", range(4))
def test_descent_leaves_keys_that_decode_to_its_plan_and_no_dearer(seed):
    search = Search(Budget(), seed)
    objective = RelaxedObjective(tiny(seed), Penalised(penalties=(1, 1000, 1000)), search)
    decoder, keys, costs = Decoder(objective, "interval"), search.rng.random((2, 5)), np.empty(2)
    keys[1] = keys[0]
    penalties = objective.penalties.copy()
    reported = Descent(objective, decoder, search)(keys[1])
    objective.penalties[:] = penalties
    decoder(keys, costs)
    assert costs[1] == pytest.approx(reported)
    assert costs[1] < costs[0]
