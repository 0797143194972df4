"""One method on one instance, validated whole before it runs."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from pipelines.user_methods import is_reference, load_method, method
from pipelines.user_problems import named_problem
from quaylab.inputs import AnyProblem, Values, load_instance, unless_recognised
from quaylab.listing import method_names
from quaylab.watchdog import Deadline, Watchdog
from solvers.core.collector import collector_paused
from solvers.core.errors import InputError, located
from solvers.core.method import REGISTERED, Method
from solvers.core.problem import InstanceForm, Problem
from solvers.core.record import Event, Record
from solvers.core.registry import get_problem, problems
from solvers.core.result import Ending, Result, Status, judge
from solvers.core.run import attempt
from solvers.core.search import Budget
from solvers.core.stopwatch import Stopwatch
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
        """A method that overstays is stopped. After Ctrl-C, the exception's `result` has its best plan."""
        record = Record()

        def hear(event: Event) -> None:
            record.apply(event)
            if listener:
                listener(event)

        with Stopwatch() as watch:
            watchdog = Watchdog(self.deadline(watch, record))
            try:
                with watchdog:
                    made = attempt(
                        self.instance, self.method, self.params, self.budget, self.seed, hear, on_clock
                    )
            except BaseException as error:
                watchdog.disarm()
                if _is_ctrl_c(error):
                    stop = KeyboardInterrupt(
                        "Stopped by Ctrl-C. This exception's `result` has the best plan so far."
                    )
                    stop.result = self.judge(record, cut_short(watch, by_ctrl_c=True))  # type: ignore[attr-defined]
                    raise stop from error
                if not watchdog.fired:
                    raise
                made = record, cut_short(watch, by_ctrl_c=False)
        return self.judge(*made)

    def deadline(self, watch: Stopwatch, record: Record) -> Deadline:
        # Our own methods never sleep, so their CPU time shows how much of the limit they have really had.
        is_ours = self.method.revision != "user" and self.instance.problem in problems()
        return Deadline(self.budget.time_limit, watch, record, waits_for_a_plan=is_ours)

    def judge(self, record: Record, ending: Ending) -> Result:
        problem = get_problem(self.instance.problem)
        with collector_paused():
            result = judge(problem, self.instance, self.method.name, record, ending)
        return result.shown_with(problem, self.instance)


def cut_short(watch: Stopwatch, *, by_ctrl_c: bool) -> Ending:
    status, cause = (
        (None, "stopped by Ctrl-C") if by_ctrl_c else (Status.TIMEOUT, "stopped at its time limit")
    )
    return Ending(watch.seconds(), watch.cpu_seconds(), status, cause)


def _is_ctrl_c(error: BaseException) -> bool:
    """numba turns an exception that meets it into a `SystemError`."""
    while isinstance(error, SystemError) and error.__cause__:
        error = error.__cause__
    return isinstance(error, KeyboardInterrupt)


def load_with_method(
    source: Any, fields: Values | None, problem: AnyProblem, method: str | Method
) -> tuple[InstanceForm, str | Method]:
    """A method's file may need the problem, and where none is given the method may say which it is."""
    chosen: AnyProblem = None if problem is None else named_problem(problem)
    if isinstance(method, str) and is_reference(method):
        method = load_method(method, Path())
    if chosen is None and isinstance(method, Method):
        chosen = unless_recognised(method.problem)
    return load_instance(source, fields, chosen), method


def has_parameter(given: str | Method, name: str) -> bool:
    """Whether a user's method has a parameter of this name."""
    try:
        if isinstance(given, str) and not is_reference(given):
            found = [one for (_, known), one in REGISTERED.items() if known == given]
        else:
            found = [load_method(given, Path()) if isinstance(given, str) else _as_method(given)]
    except InputError:
        return False  # Its file may need the problem, and any other fault is met again.
    return any(name in one.params.model_fields for one in found)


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
        given = _default(problem) if given == "auto" else given
        chosen = load_method(given, Path()) if is_reference(given) else problem.method(given)
    else:
        chosen = _as_method(given)
    if chosen.problem not in (None, problem.name):
        raise InputError(
            f"the method {chosen.name} is for {chosen.problem}, and the instance is {problem.name}"
        )
    return chosen


def _default(problem: Problem) -> str:
    """A problem that has no `auto` gets `brkga`, or else its only method."""
    # Looking through installed packages would slow the usual start.
    names = ["auto"] if "auto" in problem.methods else method_names(problem)
    if "auto" in names or "brkga" in names:
        return "auto" if "auto" in names else "brkga"
    if len(names) != 1:
        advice = f"choose from {', '.join(names)}" if names else "write one, or give it keys and decode"
        raise InputError(
            f"the problem {problem.name!r} has no method {'`auto`' if names else 'yet'}; {advice}"
        )
    return names[0]


def _as_method(given: Any) -> Method:
    return given if isinstance(given, Method) else method(given)
