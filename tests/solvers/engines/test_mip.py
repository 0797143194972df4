"""A user's model, solved in the problem's sense."""

from itertools import product

import highspy
import numpy as np
import pytest

import quaylab
from solvers.core.method import Method

WORTH, WEIGHTS, ROOM = np.array([7, 9, 4.5, 12, 3, 8]), np.array([4, 6, 3, 9, 1, 5]), 14
OPTIMUM = max(WORTH @ taken for taken in product([0, 1], repeat=6) if WEIGHTS @ taken <= ROOM)


def solve(build, sense="max", **options):
    factor = 1 if sense == "max" else -1

    def check(instance, taken):
        if WEIGHTS @ taken > ROOM:
            raise quaylab.BrokenRule("room", "too heavy")
        return factor * WORTH @ taken

    def mip(instance, params, search):
        quaylab.engines.solve_mip(build(factor), search, lambda values: values[:6], **options)

    problem = quaylab.Problem("pack", open, check, sense=sense)
    method = Method("mip", mip, quaylab.MethodParams, False, "user")
    return quaylab.solve([], method, problem=problem, time_limit=600)


def arrays(factor, lower=-np.inf, upper=ROOM):
    model = quaylab.engines.Model()
    model.rows(model.binaries(6, cost=factor * WORTH), WEIGHTS, lower=lower, upper=upper)
    return model


def native(factor):
    highs = highspy.Highs()
    highs.silent()
    taken = highs.addBinaries(6, out_array=True)
    highs.addConstr((taken * WEIGHTS).sum() <= ROOM)
    sense = highspy.ObjSense.kMaximize if factor > 0 else highspy.ObjSense.kMinimize
    highs.setObjective((taken * factor * WORTH).sum(), sense)
    return highs


@pytest.mark.parametrize("build", [arrays, native])
@pytest.mark.parametrize(("sense", "optimum"), [("max", OPTIMUM), ("min", -OPTIMUM)])
def test_the_optimum_is_proven_with_its_own_sign(build, sense, optimum):
    result = solve(build, sense)
    assert (result.status, result.objective, result.bound) == ("optimal", optimum, optimum)


def test_a_model_that_leaves_plans_out_proves_nothing():
    result = solve(lambda factor: arrays(factor, upper=5), exact=False)
    assert (result.status, result.objective, result.bound) == ("feasible", 10, None)


def test_a_model_that_lacks_a_rule_is_caught_by_the_checker():
    result = solve(lambda factor: arrays(factor, upper=99))
    assert (result.status, result.message) == ("invalid", "the plan breaks the rule room: too heavy")


def test_an_unbounded_model_is_not_taken_for_an_infeasible_one():
    def unbounded(factor):
        model = arrays(factor)
        model.variables(1, cost=1)
        return model

    assert solve(lambda factor: arrays(factor, lower=99, upper=100)).status == "infeasible"
    with pytest.raises(quaylab.InputError, match="unbounded"):
        solve(unbounded)


def test_a_model_of_the_other_sense_is_refused():
    with pytest.raises(quaylab.InputError, match="sense is max"):
        solve(lambda factor: native(-factor))
