"""The outcome of one run, and how the checker turns what a method reported into it."""

import math
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any

from solvers.core.errors import InputError
from solvers.core.mistakes import Mistake
from solvers.core.problem import InstanceForm, Problem
from solvers.core.record import Plan, Record, TracePoint
from solvers.core.search import meets
from solvers.core.sense import Sense, sign
from solvers.core.verdict import Verdict, Violation


class Status(StrEnum):
    OPTIMAL = "optimal"
    FEASIBLE = "feasible"
    REPORTED = "reported"
    INFEASIBLE = "infeasible"
    UNKNOWN = "unknown"
    DECLINED = "declined"
    INVALID = "invalid"
    TIMEOUT = "timeout"
    MEMORY = "memory"
    ERROR = "error"


@dataclass(frozen=True)
class Result:
    """The outcome of one run.

    Attributes:
        problem: The problem's name.
        method: The method's name.
        status: How the run ended. It compares equal to its text, such as `"optimal"`.
        objective: The checker's objective of the best plan.
        bound: The best bound that the method proved.
        seconds: The clock time, without imports and compilation.
        time_to_best: When the best plan was found.
        message: The method's notes, and the cause of a failure.
        details: What the method reported, and the parts of the objective.
        solution: The best plan, in the problem's JSON form.
        cpu_seconds: The CPU time of all the run's threads.
        trace: The seconds, objective and bound at each improvement.
        sense: `min` or `max`. The objective and the bound have their own sign.
    """

    problem: str
    method: str
    status: Status
    objective: float | None = None
    bound: float | None = None
    seconds: float = 0.0
    time_to_best: float | None = None
    message: str | None = None
    details: dict[str, Any] = field(default_factory=dict)
    solution: Plan | None = field(default=None, repr=False)
    cpu_seconds: float = 0.0
    trace: list[TracePoint] = field(default_factory=list, repr=False)
    sense: Sense = field(default="min", repr=False)

    def to_dict(self) -> dict[str, Any]:
        """The object that `solve --json` prints."""
        return {name: getattr(self, name) for name in _PRINTED} | {"status": self.status.value}

    def _repr_html_(self) -> str:
        from solvers.core.display import result_html

        return result_html(self, vars(self).get("_subject"))

    def shown_with(self, problem: Problem, instance: InstanceForm) -> "Result":
        """Let a notebook draw the plan. It is no field, so copies and comparisons leave it out."""
        vars(self)["_subject"] = problem, instance
        return self

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_subject"}


_PRINTED = (
    *("problem", "method", "status", "objective", "bound"),
    *("seconds", "time_to_best", "message", "details", "solution"),
)


@dataclass(frozen=True)
class Ending:
    """How a run ended. `status` and `cause` are set where the method did not return normally."""

    seconds: float
    cpu_seconds: float
    status: Status | None = None
    cause: str | None = None


def exceeds(bound: float, objective: float, sense: Sense = "min") -> bool:
    """Whether a plan beats a bound by more than a MIP solver's tolerances explain."""
    return sign(sense) * bound > sign(sense) * objective + 1e-6 * max(1.0, abs(objective))


def examine(problem: Problem, instance: InstanceForm, plan: Any) -> Verdict:
    """The checker's verdict on a method's plan, where a plan of the wrong form is a broken plan."""
    try:
        return problem.check(instance, plan)
    except Mistake:
        raise
    except InputError as error:
        return Verdict(None, [Violation("form", str(error))])


def judge(problem: Problem, instance: InstanceForm, method: str, record: Record, ending: Ending) -> Result:
    notes = [*record.notes, *filter(None, [ending.cause])]

    def result(status: Status, details: dict[str, Any] | None = None, **found: Any) -> Result:
        return Result(
            problem.name,
            method,
            status,
            seconds=ending.seconds,
            cpu_seconds=ending.cpu_seconds,
            message="; ".join(notes) or None,
            sense=problem.sense,
            details=_plain(record.details | (details or {})),
            **found,
        )

    if record.plan is None:
        if record.infeasible:
            return result(Status.INFEASIBLE)
        return result(ending.status or Status.UNKNOWN, bound=record.bound, trace=record.trace)

    try:
        verdict = examine(problem, instance, record.plan)
    except Mistake as mistake:
        notes.insert(0, str(mistake))
        return result(Status.ERROR, solution=_plain(record.plan))
    fault = _fault(record, verdict, problem.sense)
    if fault or verdict.objective is None:
        notes.insert(0, fault or "the checker could not cost the plan")
        return result(Status.INVALID, solution=_plain(record.plan))

    objective, bound, trace = verdict.objective, record.bound, record.trace
    if record.objective is None:
        trace = [TracePoint(record.time_to_best or 0.0, objective, bound)]
    elif not math.isclose(record.objective, objective, rel_tol=1e-6, abs_tol=1e-6):
        notes.append(
            f"the method costed its plan at {record.objective:.10g}, the checker at {objective:.10g}"
        )
        trace = [TracePoint(record.time_to_best or 0.0, objective, bound)]
    proven = bound is not None and meets(bound, objective, problem.sense)
    return result(
        Status.OPTIMAL if proven else Status.FEASIBLE,
        verdict.details,
        objective=objective,
        bound=objective if proven else bound,
        time_to_best=record.time_to_best,
        solution=problem.code.plan_json(record.plan),
        trace=trace,
    )


def _fault(record: Record, verdict: Verdict, sense: Sense) -> str | None:
    if verdict.violations:
        first, more = verdict.violations[0], len(verdict.violations) - 1
        broken = f"the plan breaks the rule {first.rule}: {first.message}".removesuffix(": ")
        return f"{broken} (and {more} more)" if more else broken
    if record.infeasible:
        return "the method gave a valid plan and also claimed that there is none"
    if (
        record.bound is not None
        and verdict.objective is not None
        and exceeds(record.bound, verdict.objective, sense)
    ):
        relation = "exceeds" if sense == "min" else "is below"
        return f"the bound {record.bound:.10g} {relation} the method's own plan, {verdict.objective:.10g}"
    return None


def _plain(value: Any) -> Any:
    """Strict JSON data: numpy values become Python's, and what is not finite becomes null."""
    if isinstance(value, dict):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if hasattr(value, "tolist"):
        return _plain(value.tolist())
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    return value if value is None or isinstance(value, str | int) else str(value)
