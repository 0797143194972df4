import random
import time

import pytest

from solvers.core.search import Budget, Search
from solvers.engines.portfolio import run_portfolio


def descend(search):
    """A few steps gain a random amount on the best plan known, after a pause that no seed controls."""
    while search.step():
        if random.random() < 0.05:
            time.sleep(0.001)
        path = search.plan["path"] if search.plan else ()
        gain = int(search.rng.integers(20)) * (search.rng.random() < 0.03)
        search.offer({"path": (*path, (search.seed, gain))}, min(search.objective, 10_000) - gain)


def run(budget, members, seed=0):
    search = Search(budget, seed)
    run_portfolio(search, members)
    return search


def test_a_seed_and_iterations_give_one_plan_whatever_the_pace_of_the_threads():
    def brief(search):
        for _ in range(40):
            search.step()

    first, *others = (run(Budget(iterations=300), [brief, descend, descend, descend]) for _ in range(5))
    assert all(other.plan == first.plan for other in others)
    assert len({seed for seed, _ in first.plan["path"]}) > 1, "no member built on another's plan"


@pytest.mark.parametrize("budget", [Budget(time_limit=300), Budget(iterations=10**9)])
def test_one_members_bound_and_anothers_plan_end_the_run(budget):
    search = run(budget, [lambda own: own.bound(9_900), descend, descend])
    assert search.finished()
    assert 9_800 < search.objective <= 9_900


@pytest.mark.parametrize("budget", [Budget(time_limit=300), Budget(iterations=10**9)])
def test_a_proof_that_there_is_no_plan_comes_with_its_reason(budget):
    def idle(search):
        while search.step():
            pass

    search = run(budget, [idle, lambda own: own.infeasible("too late")])
    assert search.record.infeasible
    assert search.record.notes == ["too late"]


def test_a_members_exception_stops_the_others_and_is_raised():
    with pytest.raises(ZeroDivisionError):
        run(Budget(iterations=10**9), [descend, lambda own: 1 / 0])
