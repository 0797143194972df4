"""HiGHS beside other users of highspy."""

import highspy

from solvers.core.search import Budget, Search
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
