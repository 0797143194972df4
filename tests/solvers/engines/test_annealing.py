import math

import numpy as np
import pytest

from solvers.engines.annealing import Cooling, accepts, tolerance


def test_cooling_is_geometric_and_each_reheating_starts_lower():
    cooling = Cooling(hot=100, cold=1, reheats=1, reheat=0.16)
    assert [cooling.at(progress) for progress in (0, 0.25, 0.5, 0.75, 1)] == pytest.approx(
        [100, 10, 16, 4, 1]
    )


def test_both_rules_go_uphill_with_metropolis_probability():
    state = np.ones(1, np.uint64)
    assert np.mean([accepts(state, 3.0, 2.0) for _ in range(20_000)]) == pytest.approx(
        math.exp(-1.5), abs=0.01
    )
    assert np.mean([tolerance(state, 2.0) >= 3 for _ in range(20_000)]) == pytest.approx(
        math.exp(-1.5), abs=0.01
    )


def test_at_zero_only_moves_that_do_no_harm_are_taken():
    state = np.ones(1, np.uint64)
    assert [accepts(state, change, 0.0) for change in (-1.0, 0.0, 1e-9)] == [True, True, False]
