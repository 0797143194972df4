"""The result of a program whose output is read: what it printed, held against its plan if it has one."""

from dataclasses import replace
from typing import Any

from pipelines.execution.monitor import RunMonitor
from pipelines.execution.transcript import Number, Transcript
from solvers.core.problem import InstanceForm, Problem
from solvers.core.record import Event, TracePoint
from solvers.core.result import Ending, Result, Status, exceeds, judge
from solvers.core.sense import Sense, sign

# The end of the output that a message quotes: about a screen.
_QUOTED_CHARACTERS = 2000
_OUTPUT_MARK = ". Its output ended:\n"


def take_plan(monitor: RunMonitor, making: RunMonitor) -> None:
    """Add to a program's run what came of the function that makes its plan."""
    assert monitor.ending
    assert making.ending
    monitor.log += making.log
    if making.ending.status:
        cause = (making.ending.cause or "").partition(_OUTPUT_MARK)[0]
        monitor.record.notes.append(f"no plan could be made of the output: {cause}")
        # The output of a program that was killed or crashed may well be cut short.
        if monitor.ending.status is None:
            monitor.plan_failure = Status.INVALID if making.ending.status == Status.INVALID else Status.ERROR
    elif making.record.plan is None:
        monitor.record.notes.append("the solution function gave no plan")
    else:
        monitor.record.apply(Event("plan", monitor.ending.seconds, (None, making.record.plan)))


def judge_printed(problem: Problem, instance: InstanceForm, monitor: RunMonitor) -> Result:
    """The result of a run that has a transcript."""
    assert monitor.ending
    assert monitor.transcript
    record, ending, transcript = monitor.record, monitor.ending, monitor.transcript

    def seconds(moment: float) -> float:
        return min(max(0.0, moment - monitor.started), ending.seconds)

    def judged(**changes: Any) -> Result:
        return judge(problem, instance, monitor.job.method, replace(record, **changes), ending)

    printed, bound = transcript.last.get("objective"), transcript.last.get("bound")
    trace = [point._replace(seconds=seconds(point.seconds)) for point in transcript.trace]
    found_at = seconds(transcript.objective_since)
    notes = [*record.notes, *_remarks(transcript, problem.sense)]
    record = replace(record, notes=notes, details=transcript.details | record.details)
    ending = _explained(replace(ending, status=ending.status or monitor.plan_failure), transcript)
    if monitor.plan_failure:
        return judged()

    if record.plan is not None and problem.code.checks:
        result = judged()
        if bound is not None and record.bound is None and result.objective is not None:
            result = judged(bound=_within_rounding(bound, result.objective, problem.sense))
        if printed is None:
            return result
        if result.objective is not None and printed.stands_for(result.objective):
            exact = [_with_objective(point, printed, result.objective) for point in trace]
            return replace(result, trace=exact, time_to_best=found_at)
        if not _cut_short(ending, result, printed, trace):
            return result if result.objective is None else _disagreement(result, printed)
        notes.append("the program was stopped before it gave the plan of its last value")
        record.plan = None
    elif record.plan is not None:
        notes.append(f"its plan is not checked, since the problem {problem.name} has no check function")

    stated = bound.value if bound and record.bound is None else record.bound
    result = replace(judged(plan=None, bound=stated, trace=trace), solution=record.plan)
    if result.status in (Status.INFEASIBLE, Status.INVALID):
        return result
    if printed is None:
        # Under any other status, a printed bound would count toward proofs.
        return result if bound is None else replace(result, status=Status.REPORTED)
    return replace(result, status=Status.REPORTED, objective=printed.value, time_to_best=found_at)


def _explained(ending: Ending, transcript: Transcript) -> Ending:
    """With the end of the output, where the run went wrong or gave no value."""
    causes = [ending.cause] if ending.cause else []
    if _OUTPUT_MARK in (ending.cause or ""):
        return ending  # The program did not start, and that is its launcher's output.
    wanted = next((name for name in ("objective", "bound") if name in transcript.patterns), None)
    if wanted and wanted not in transcript.last:
        causes.append(_no_value(transcript, wanted))
    if not causes:
        return ending
    output = transcript.text().strip()[-_QUOTED_CHARACTERS:]
    return replace(
        ending, cause="; ".join(causes) + (_OUTPUT_MARK + output if output else ". It printed nothing")
    )


def _within_rounding(bound: Number, objective: float, sense: Sense) -> float:
    """A bound that passes the plan only by its own rounding is no fault, and no proof either."""
    rounded = exceeds(bound.value, objective, sense) and bound.stands_for(objective)
    return bound.value - sign(sense) * bound.rounding * rounded


def _remarks(transcript: Transcript, sense: Sense) -> list[str]:
    remarks = [
        f"the last match of {name}, {text[:40]!r}, is not a number and was passed over"
        for name, text in transcript.unread.items()
        if name in transcript.last or name == "bound"
    ]
    if last := transcript.last.get("objective"):
        printed = (point.objective for point in transcript.trace if point.objective is not None)
        best = min(printed, key=lambda value: sign(sense) * value)
        if exceeds(last.value, best, sense) and not last.stands_for(best):
            remarks.append(f"its last value counts, though it had printed {best:.10g}, which is better")
    return remarks


def _no_value(transcript: Transcript, name: str) -> str:
    pattern = f"the pattern '{transcript.patterns[name].pattern}'"
    if name in transcript.unread:
        return f"{pattern} matched {transcript.unread[name][:40]!r}, which is not a number"
    return f"{pattern} matched nothing"


def _with_objective(point: TracePoint, printed: Number, exact: float) -> TracePoint:
    return point._replace(objective=exact) if point.objective == printed.value else point


def _cut_short(ending: Ending, result: Result, printed: Number, trace: list[TracePoint]) -> bool:
    """Whether a kill explains a plan that is unfinished, or that belongs to an earlier value."""
    if ending.status not in (Status.TIMEOUT, Status.MEMORY):
        return False
    earlier = (printed._replace(value=point.objective) for point in trace if point.objective is not None)
    return result.objective is None or any(value.stands_for(result.objective) for value in earlier)


def _disagreement(result: Result, printed: Number) -> Result:
    cause = f"the program printed {printed.value:.10g}, but its plan costs {result.objective:.10g}"
    message = "; ".join(filter(None, [cause, result.message]))
    return replace(
        result,
        status=Status.INVALID,
        message=message,
        objective=None,
        bound=None,
        time_to_best=None,
        trace=[],
    )
