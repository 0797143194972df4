from statistics import mean

import pytest

from solvers.core.errors import InputError
from tests.solvers.stowage.cases import generated


def test_the_default_is_the_papers_ship_and_the_seed_decides_the_cargo():
    instance = generated(1)
    assert (instance.bays, instance.tiers, instance.stacks) == (5, 6, 50)
    assert instance == generated(1) != generated(2)


@pytest.mark.parametrize(
    ("matrix", "nearest", "farthest"), [("short", 750, 94), ("long", 94, 750), ("mixed", 352, 352)]
)
def test_each_draw_takes_half_the_free_space_on_average(matrix, nearest, farthest):
    rows = [generated(seed, ports=5, matrix=matrix).transport[0] for seed in range(400)]
    assert mean(row[1] for row in rows) == pytest.approx(nearest, rel=0.2)
    assert mean(row[4] for row in rows) == pytest.approx(farthest, rel=0.2)


def test_a_full_matrix_fills_the_ship_on_every_leg():
    assert generated(ports=7, matrix="full").loads == [1500] * 6 + [0]


def test_an_absurd_ship_is_refused():
    with pytest.raises(InputError, match="slots"):
        generated(stacks=10**12)
