"""The rules of `stowage` for the calls, and those of `cranes` for each discharge and each loading."""

from collections.abc import Iterator
from typing import NamedTuple

from solvers.core.verdict import Verdict, Violation
from solvers.cranes import check as crane_check
from solvers.cranes import model as crane_model
from solvers.stowage.check import inspect, work_by_bay
from solvers.stowage_cranes.model import PHASES, BayWork, Instance, Solution


class Phase(NamedTuple):
    """A discharge or a loading as a `cranes` instance and plan."""

    port: int
    name: str
    instance: crane_model.Instance
    solution: crane_model.Solution
    needless: list[int]  # the bays that the plan lists and that have nothing to move


def check(instance: Instance, solution: Solution) -> Verdict:
    violations, details = inspect(instance, solution.calls)
    if not details:
        return Verdict(None, violations)
    makespans = []
    for phase in phases(instance, solution):
        verdict = _check_phase(phase)
        place = f"port {phase.port}, {phase.name}"
        violations += [Violation(fault.rule, f"{place}: {fault.message}") for fault in verdict.violations]
        makespans.append(verdict.objective)
    if None in makespans:
        return Verdict(None, violations, details)
    details = {"berth_time": sum(filter(None, makespans)), **details}
    return Verdict(sum(weight * details[term] for term, weight in instance.weights), violations, details)


def phases(instance: Instance, solution: Solution) -> Iterator[Phase]:
    """In order of time. The calls must have the ship's shape."""
    for call, work in zip(solution.calls, work_by_bay(instance, solution.calls), strict=True):
        for name in PHASES:
            # A `kept` out of range is a broken rule of its own, and must not make a task that cannot exist.
            moves = [min(count, instance.slots) for count in getattr(work, name)]
            yield _phase(call.port, name, instance.phase(moves), getattr(call, name))


def _phase(port: int, name: str, problem: crane_model.Instance, lines: list[BayWork]) -> Phase:
    task_in = {task.bay: number for number, task in enumerate(problem.tasks, start=1)}
    work = [
        crane_model.Work(task=task_in[line.bay], crane=line.crane, start=line.start)
        for line in lines
        if line.bay in task_in
    ]
    needless = [line.bay for line in lines if line.bay not in task_in]
    return Phase(port, name, problem, crane_model.Solution(work=work), needless)


def _check_phase(phase: Phase) -> Verdict:
    tasks = phase.instance.tasks
    verdict = crane_check.check(phase.instance, phase.solution, lambda task: f"bay {tasks[task - 1].bay}")
    needless = [Violation("done-once", f"there is nothing to move in bay {bay}") for bay in phase.needless]
    return Verdict(verdict.objective, needless + verdict.violations)
