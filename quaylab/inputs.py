"""The many forms in which a caller may give an instance or a plan, made into one."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pipelines.user_problems import named_problem
from solvers.core import registry
from solvers.core.errors import InputError
from solvers.core.instance import InstanceForm, Opaque
from solvers.core.problem import Problem
from solvers.core.result import Result
from solvers.io.by_problem import read_as, read_plan_for
from solvers.io.instances import build_instance
from solvers.io.sheets.settings import split_settings

File = str | os.PathLike[str]
Values = Mapping[str, Any]
AnyProblem = Problem | File | None


def load_instance(source: Any, fields: Values | None = None, problem: AnyProblem = None) -> InstanceForm:
    given = dict(fields or {})
    if (
        problem is None
        and isinstance(given.get("problem"), str)
        and given["problem"] not in registry.problems()
    ):
        problem = given.pop("problem")
    chosen = None if problem is None else named_problem(problem)
    if isinstance(source, str | os.PathLike):
        return read_as(chosen, Path(source), given)
    if isinstance(source, Opaque):
        return source
    chosen = chosen or (None if "problem" in given else _only_problem_for(source))
    if chosen and not chosen.package:
        if given:
            raise InputError(f"fields go to the read of {chosen.name}, so they need a file")
        return chosen.instance(source)
    _, given = split_settings(given | ({"problem": chosen.name} if chosen else {}))
    if isinstance(source, InstanceForm):
        return build_instance(source.to_dict(), given) if given else source
    return build_instance(source, given)


def load_with_plan(
    instance: Any, solution: Any, fields: Values | None = None, problem: AnyProblem = None
) -> tuple[InstanceForm, Any]:
    """The instance and the plan. Text names a file, so a solution that is text comes in a `Result`."""
    if problem is None and isinstance(solution, Result):
        problem = unless_recognised(solution.problem)
    loaded = load_instance(instance, fields, problem)
    if isinstance(solution, str | os.PathLike):
        return read_plan_for(Path(solution), loaded, fields)
    if not isinstance(solution, Result):
        return loaded, solution
    if solution.solution is None:
        raise InputError(f"the result holds no plan: its status is {solution.status}")
    return loaded, solution.solution


def unless_recognised(problem: str | None) -> str | None:
    """None for a problem whose instances say themselves what they are."""
    return None if problem in registry.problems() else problem


def handed_back(instance: InstanceForm) -> Any:
    """The instance as its problem's functions take it."""
    return instance.value if isinstance(instance, Opaque) else instance


def _only_problem_for(source: Any) -> Problem | None:
    """An object that does not name its problem is of the one that has been defined."""
    if isinstance(source, InstanceForm) or (isinstance(source, Mapping) and "problem" in source):
        return None
    defined = [problem for problem in registry.DEFINED.values() if problem.code.checks]
    if len(defined) > 1 and not isinstance(source, Mapping):
        names = " or ".join(repr(problem.name) for problem in defined)
        raise InputError(f"say which problem this instance is of: problem={names}")
    return defined[0] if len(defined) == 1 else None
