import numpy as np
import pytest
from scipy.optimize import linprog

from solvers.engines.volume import Volume


def covering(seed):
    rng = np.random.default_rng(seed)
    covers = (rng.random((15, 40)) < 0.2).astype(float)
    covers[:, :15] = np.eye(15)
    return covers, rng.uniform(1, 10, 40)


def ascend(covers, cost, volume):
    """Relax every row of covers · x against 1. Returns the running average of the answers."""
    average = np.zeros(len(cost))
    while not volume.converged:
        reduced = cost - volume.trial @ covers
        chosen = (reduced < 0).astype(float)
        share = volume.tell(volume.trial.sum() + reduced @ chosen, 1 - covers @ chosen, cost[:15].sum())
        average += share * (chosen - average)
    return average


@pytest.mark.parametrize("seed", range(3))
def test_the_bound_rises_to_the_value_of_the_linear_programme(seed):
    covers, cost = covering(seed)
    optimum = linprog(cost, A_ub=-covers, b_ub=-np.ones(15), bounds=(0, 1)).fun
    volume = Volume(np.zeros(15), floor=0.0)
    average = ascend(covers, cost, volume)
    assert 0.99 * optimum <= volume.value <= optimum + 1e-9
    assert volume.best.min() >= 0
    assert (covers @ average).min() > 0.8


def test_the_multipliers_of_equations_may_be_negative():
    covers, cost = covering(1)
    optimum = linprog(cost, A_eq=covers, b_eq=np.ones(15), bounds=(0, 1)).fun
    volume = Volume(np.zeros(15))
    ascend(covers, cost, volume)
    assert 0.99 * optimum <= volume.value <= optimum + 1e-9
    assert volume.best.min() < 0
