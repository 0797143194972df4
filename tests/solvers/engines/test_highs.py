"""HiGHS beside other users of highspy, and in a process of its own."""

import math

import highspy
import numpy as np
import psutil
import pytest

from solvers.core.search import Budget, Search
from solvers.engines import highs
from solvers.engines.highs import Solver
from solvers.engines.linear import Model


def test_a_pool_of_threads_that_someone_else_made_breaks_no_solve():
    theirs = highspy.Highs()
    theirs.resetGlobalScheduler(True)
    theirs.setOptionValue("threads", 3)
    theirs.addVar(0, 1)
    assert theirs.run() == highspy.HighsStatus.kOk
    model = Model()
    model.rows(model.binaries(2, cost=[3, 2]), lower=1)
    assert Solver(model).solve(Search(Budget())).objective == 2


def knapsacks():
    """A multiple knapsack that takes HiGHS many nodes."""
    model, weights = Model(), np.random.default_rng(0).integers(1, 1000, (5, 25))
    items = model.binaries(25, cost=-weights.sum(axis=0) - 500)
    model.rows(np.tile(items, (5, 1)), weights, upper=weights.sum(axis=1) // 2)
    return model


@pytest.fixture
def helper(monkeypatch):
    """Every model is forked. Gives the process of the last."""
    monkeypatch.setattr(highs, "_FORKED_ENTRIES", 0)
    before = set(psutil.Process().children())
    yield lambda: (set(psutil.Process().children()) - before).pop()
    assert set(psutil.Process().children()) <= before


def test_a_forked_solver_goes_the_same_way_as_one_in_this_process(helper, monkeypatch):
    def history():
        solver, heard = Solver(knapsacks()), []
        for item in (0, 1):
            solver.set_bounds([item], 1, 1)
            search = Search(Budget(iterations=20), seed=item)
            solver.solve(search, on_solution=lambda found: heard.append(list(found)), on_bound=heard.append)
        solver.set_integer(range(25), False)
        return [*heard, solver.solve(Search(Budget())).objective, list(solver.duals())]

    forked = history()
    monkeypatch.setattr(highs, "_FORKED_ENTRIES", math.inf)
    assert len(forked) > 6
    assert history() == forked


def test_a_solver_that_ignores_its_clock_is_killed_and_can_solve_again(helper):
    solver, search, heard = Solver(knapsacks()), Search(Budget(time_limit=1000)), []
    solver.set_bounds([0], 1, 1)

    def freeze(values):
        if not heard:
            helper().suspend()
            search.budget = Budget(time_limit=0)
        heard.append(values)

    outcome = solver.solve(search, on_solution=freeze)
    assert (outcome.optimal, list(outcome.values)) == (False, list(heard[0]))
    assert solver.solve(Search(Budget(iterations=1))).values[0] == 1


def test_a_solver_that_crashes_is_an_error_and_no_answer(helper):
    with pytest.raises(RuntimeError, match="HiGHS crashed"):
        Solver(knapsacks()).solve(Search(Budget()), on_solution=lambda _: helper().terminate())
