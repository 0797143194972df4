from itertools import product

import numpy as np
import pytest

from solvers.berth.heuristics import lines as moves
from solvers.berth.heuristics.decoders import Decoder
from solvers.berth.heuristics.descent import Descent
from solvers.berth.heuristics.pricing import Penalised, Pricing
from solvers.core.search import Budget, Search
from solvers.engines.kernel import kernel
from tests.solvers.berth.cases import tiny


@kernel(allocates=False)
def priced_then_made(lines, kind, ship, berth, place):
    change = moves.move_change(lines, kind, ship, berth, place)
    if change < np.inf:
        moves.make_move(lines, kind, ship, berth, place)
    return change


def full_cost(instance, lines):
    """The objective, with 10 times the heaviest weight for each unit past a deadline or a closing."""
    cost = late = 0
    for berth, ships, length in zip(instance.berths, lines.ships, lines.length, strict=True):
        end = berth.opens
        for ship in (instance.ships[index] for index in ships[:length]):
            start = max(end, ship.arrival)
            end = start + ship.handling[berth.id]
            cost += ship.weight * ((end if instance.objective == "service" else start) - ship.arrival)
            late += max(0, end - (ship.deadline or end))
        late += max(0, end - (berth.closes or end))
    return instance.scale * (cost + 10 * max(ship.weight for ship in instance.ships) * late)


def possible_moves(lines):
    ships, berths = lines.port.handling.shape
    for kind, ship, berth, place in product(range(3), range(ships), range(berths), range(-1, ships + 1)):
        if lines.port.handling[ship, berth] and (kind == moves.REORDER) == (lines.berths[ship] == berth):
            yield kind, ship, berth, place


@pytest.mark.parametrize("seed", range(6))
def test_a_moves_price_is_the_change_in_a_full_evaluation(seed):
    instance = tiny(seed)
    lines = moves.first_come_lines(Pricing(instance, Penalised(), Search(Budget())))
    random, made = np.random.default_rng(seed), 0
    for _ in range(300):
        before, choices = full_cost(instance, lines), list(possible_moves(lines))
        change = priced_then_made(lines, *choices[random.integers(len(choices))])
        if change < np.inf:
            made += 1
            assert full_cost(instance, lines) == pytest.approx(before + change)
            served = [
                ship for row, length in zip(lines.ships, lines.length, strict=True) for ship in row[:length]
            ]
            assert sorted(served) == list(range(instance.size))
    assert made > 30


@pytest.mark.parametrize("seed", range(4))
def test_descent_leaves_keys_that_decode_to_its_plan_and_no_dearer(seed):
    search = Search(Budget(), seed)
    pricing = Pricing(tiny(seed), Penalised(penalties=(1, 1000, 1000)), search)
    decoder, keys, costs = Decoder(pricing, "interval"), search.rng.random((2, 5)), np.empty(2)
    keys[1] = keys[0]
    fines = pricing.fines.copy()
    reported = Descent(pricing, decoder, search)(keys[1])
    pricing.fines[:] = fines
    decoder(keys, costs)
    assert costs[1] == pytest.approx(reported)
    assert costs[1] < costs[0]
