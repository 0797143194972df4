"""One method on one instance, validated whole before it runs."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from pipelines.user_methods import is_reference, load_method, method
from solvers.core.errors import InputError, located
from solvers.core.method import Method
from solvers.core.problem import InstanceForm, Problem
from solvers.core.record import Event, Record
from solvers.core.registry import get_problem
from solvers.core.result import Ending, Result, judge
from solvers.core.run import attempt
from solvers.core.search import Budget
from solvers.core.units import parse_duration

DEFAULT_SECONDS = 10.0
MOST_SEED = 2**53
MOST_THREADS = 1024


@dataclass(frozen=True)
class Job:
    instance: InstanceForm
    method: Method
    params: BaseModel
    budget: Budget
    seed: int

    @classmethod
    def prepare(
        cls,
        instance: InstanceForm,
        method: str | Method,
        params: Mapping[str, Any],
        *,
        time_limit: float | str | None,
        iterations: int | None,
        seed: int,
        threads: int,
    ) -> "Job":
        budget = _budget(time_limit, iterations, threads)
        require_seed(seed)
        chosen = _choose(get_problem(instance.problem), method)
        with located(f"method {chosen.name}"):
            return cls(instance, chosen, chosen.parameters(params), budget, seed)

    def run(
        self,
        listener: Callable[[Event], None] | None = None,
        on_clock: Callable[[bool, float], None] | None = None,
    ) -> Result:
        return self.judge(
            *attempt(self.instance, self.method, self.params, self.budget, self.seed, listener, on_clock)
        )

    def judge(self, record: Record, ending: Ending) -> Result:
        problem = get_problem(self.instance.problem)
        return judge(problem, self.instance, self.method.name, record, ending).shown_with(
            problem, self.instance
        )


def require_seed(seed: int) -> None:
    _require_whole("seed", seed, 0, MOST_SEED)


def _budget(time_limit: float | str | None, iterations: int | None, threads: int) -> Budget:
    _require_whole("threads", threads, 1, MOST_THREADS)
    if iterations is not None:
        _require_whole("iterations", iterations, 1, 2**53)
    if time_limit is None:
        return Budget(DEFAULT_SECONDS if iterations is None else math.inf, iterations, threads=threads)
    with located(place="time limit"):
        return Budget(parse_duration(time_limit), iterations, threads=threads)


def _require_whole(name: str, value: Any, least: int, most: int) -> None:
    if isinstance(value, bool) or not hasattr(value, "__index__") or not least <= value <= most:
        raise InputError(f"expected a whole number from {least} to {most:,}, got {value!r:.40}", name)


def _choose(problem: Problem, given: str | Method) -> Method:
    if isinstance(given, str):
        chosen = load_method(given, Path()) if is_reference(given) else problem.method(given)
    else:
        chosen = given if isinstance(given, Method) else method(given)
    if chosen.problem not in (None, problem.name):
        raise InputError(
            f"the method {chosen.name} is for {chosen.problem}, and the instance is {problem.name}"
        )
    return chosen
