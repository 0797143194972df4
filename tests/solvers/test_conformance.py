"""What every method of every problem must do.

A problem brings `tests/solvers/<folder>/cases.py`, with
  tiny(seed)         a small instance that has a plan
  optimum(instance)  its best objective, by brute force that shares nothing with the methods
  middling()         optional: an instance on which two seeds of a search would end differently
  busy()             an instance that keeps a search busy for longer than a second
  impossible()       instances that have no plan; none where the problem has no such instance
  EXACT              the methods that must prove each tiny optimum
  PLANLESS           the methods that may end a tiny case with no plan
  VARIANTS           {method: [parameters, …]}, to run in place of the defaults
  ITERATIONS         {method: an iteration budget that takes a moment}, where 20 is not right
"""

from functools import cache
from importlib import import_module

import pytest

from solvers.core.registry import problems
from solvers.core.run import solve
from solvers.core.search import Budget

SEEDS = range(4)
NO_PAPERS = {"auto", "fcfs", "greedy", "sequential"}


def cases_of(problem):
    return import_module(f"tests.{problem.package}.cases")


def configurations():
    for problem in problems().values():
        try:
            variants = cases_of(problem).VARIANTS
        except ImportError:
            variants = {}  # The problem's tests then fail on this import, and the others still run.
        for name in problem.methods:
            for params in variants.get(name, [{}]):
                label = ",".join(f"{key}={value}" for key, value in params.items())
                group = pytest.mark.xdist_group(problem.name)
                yield pytest.param(problem, name, params, id=f"{problem.name}:{name}:{label}", marks=group)


@cache
def solved_case(problem, seed):
    instance = cases_of(problem).tiny(seed)
    return instance, cases_of(problem).optimum(instance)


def short_budget(problem, name):
    return Budget(time_limit=120, iterations=cases_of(problem).ITERATIONS.get(name, 20))


pytestmark = pytest.mark.parametrize(("problem", "name", "params"), list(configurations()))


def test_the_optimum_lies_between_the_bound_and_a_checked_plan(problem, name, params):
    cases = cases_of(problem)
    answers = 0
    for seed in SEEDS:
        instance, optimum = solved_case(problem, seed)
        slack = 1e-6 * max(1, abs(optimum))
        budget = Budget(time_limit=120) if name in cases.EXACT else short_budget(problem, name)
        result = solve(instance, name, params, budget=budget, seed=seed)

        allowed = {"optimal"} if name in cases.EXACT else {"optimal", "feasible"}
        assert result.status in allowed | ({"unknown", "declined"} if name in cases.PLANLESS else set()), (
            result
        )
        assert all(point.bound <= optimum + slack for point in result.trace if point.bound is not None)
        assert ("departures" in result.details) == (name not in NO_PAPERS)
        assert params or not result.details.get("departures")
        answers += result.bound is not None or result.solution is not None
        if result.solution is not None:
            verdict = problem.check(instance, result.solution)
            assert verdict.feasible
            assert verdict.objective == result.objective >= optimum - slack
            assert "costed its plan" not in (result.message or "")
            assert result.trace[-1].objective == pytest.approx(result.objective, rel=1e-6, abs=1e-6)
    assert answers, "the method gave neither a plan nor a bound on any case"


def test_the_same_seed_and_iterations_give_the_same_plan(problem, name, params):
    instance, _ = solved_case(problem, 0)
    cases = cases_of(problem)
    if name not in cases.EXACT or name == "auto":
        instance = getattr(cases, "middling", lambda: instance)()
    first, again = (
        solve(instance, name, params, budget=short_budget(problem, name), seed=7) for _ in range(2)
    )
    assert (first.status, first.solution, first.bound) == (again.status, again.solution, again.bound)


def test_a_method_stops_when_its_time_is_up(problem, name, params):
    """The margin is wide: this catches a method that ignores its limit, and benchmarks measure the rest."""
    result = solve(cases_of(problem).busy(), name, params, budget=Budget(time_limit=0.3))
    assert result.status in {"optimal", "feasible", "unknown", "declined"}, result
    assert result.cpu_seconds < 3


def test_an_instance_with_no_plan_is_never_given_one(problem, name, params):
    cases = cases_of(problem)
    for instance in cases.impossible():
        budget = Budget(time_limit=120) if name in cases.EXACT else short_budget(problem, name)
        result = solve(instance, name, params, budget=budget)
        assert result.solution is None
        assert result.status in (
            {"infeasible"} if name in cases.EXACT else {"infeasible", "unknown", "declined"}
        )
