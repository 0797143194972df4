"""Run one method on one instance, in this process."""

import math
import sys
from collections.abc import Callable, Mapping
from typing import Any

from pydantic import BaseModel

from solvers.core.departures import departures
from solvers.core.errors import Declined
from solvers.core.json_value import NotJson
from solvers.core.method import Method
from solvers.core.mistakes import mistake
from solvers.core.problem import InstanceForm
from solvers.core.record import Event, Record
from solvers.core.registry import get_problem
from solvers.core.result import Ending, Result, Status, judge
from solvers.core.search import BrokenPlan, Budget, Search
from solvers.core.sense import sign
from solvers.core.stopwatch import Stopwatch, keep_compilation_off_the_clock, off_the_clock


def solve(
    instance: InstanceForm,
    method: str | Method,
    params: Mapping[str, Any] | None = None,
    *,
    budget: Budget,
    seed: int = 0,
) -> Result:
    """Run a method and check its plan. An exception of the method's own passes through."""
    problem = get_problem(instance.problem)
    chosen = problem.method(method) if isinstance(method, str) else method
    record, ending = attempt(instance, chosen, chosen.parameters(params), budget, seed)
    return judge(problem, instance, chosen.name, record, ending)


def attempt(
    instance: InstanceForm,
    method: Method,
    params: BaseModel,
    budget: Budget,
    seed: int,
    listener: Callable[[Event], None] | None = None,
    on_clock: Callable[[bool, float], None] | None = None,
) -> tuple[Record, Ending]:
    """Call the method under a running clock. A plan that it returns counts as offered."""
    problem = get_problem(instance.problem)
    given, cost = instance.unwrapped(), problem.code.costing(instance)
    if "numba" in sys.modules:
        keep_compilation_off_the_clock()  # For a user's method that calls numba itself.
    status = cause = None
    with Stopwatch(on_clock) as watch:
        search = Search(budget, seed, watch, listener, cost, problem.sense, problem.code.snapshot)
        if method.paper:
            search.report(departures=departures(params))
        try:
            returned = method(given, params, search)
            if returned is not None:
                with off_the_clock():
                    search.offer(returned)
        except Declined as reason:
            status, cause = Status.DECLINED, str(reason)
        except BrokenPlan as broken:
            search.offer(broken.args[0], -sign(problem.sense) * math.inf)
        except NotJson as error:
            status, cause = Status.INVALID, str(mistake(method.function, error.cause, error))
        watch.at_end.close()  # A process's CPU time counts only once it has ended.
        return search.record, Ending(watch.seconds(), watch.cpu_seconds(), status, cause)


def run_stage(instance: InstanceForm, name: str, stage: Search, **params: Any) -> Search:
    """Run another registered method as one stage of a method, such as a warm start: see `Search.part`."""
    with off_the_clock():
        method = get_problem(instance.problem).method(name)
        validated = method.parameters(params)
    method(instance, validated, stage)
    return stage
