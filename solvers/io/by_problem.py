"""Read an instance or a plan of a problem that is known beforehand."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from solvers.core.errors import InputError, located
from solvers.core.functions import Functions
from solvers.core.instance import InstanceForm
from solvers.core.problem import Problem
from solvers.core.registry import get_problem
from solvers.io.instances import read_instance


def read_as(problem: Problem | None, path: Path, fields: Mapping[str, Any]) -> InstanceForm:
    """With no problem, it is recognised from the content."""
    if problem is None:
        instance = read_instance(path, fields)
        if (problem := get_problem(instance.problem)).package:
            return instance
        fields = {name: value for name, value in fields.items() if name != "problem"}
    with located(path):
        if isinstance(problem.code, Functions):
            if not path.exists():
                raise InputError("cannot be read: No such file or directory")
            return problem.code.read(path, fields)
        try:
            # A ship list may serve several problems, and this field chooses.
            return read_instance(path, {**fields, "problem": problem.name})
        except InputError as error:
            try:
                found = read_instance(path, fields).problem
            except InputError:
                raise error from None
            raise InputError(f"is an instance of {found}, not of {problem.name}") from None


def read_plan_for(
    path: Path, instance: InstanceForm, fields: Mapping[str, Any] | None
) -> tuple[InstanceForm, Any]:
    """The plan, and the instance to check it against."""
    from solvers.io import plans
    from solvers.io.documents import read_json

    problem = get_problem(instance.problem)
    if problem.package:
        return plans.read_plan(path, instance, fields)
    with located(path):
        data = read_json(path)
        # A user's own solution may well have fields of these names.
        is_result = isinstance(data, dict) and {"problem", "method", "status", "solution"} <= data.keys()
        if is_result and data["solution"] is None:
            raise InputError("this result holds no plan", "solution")
        return instance, problem.solution(data["solution"] if is_result else data)
