"""The functions that work on one instance. Each mirrors the command of its name."""

import os
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from quaylab.solving import Job, require_seed
from solvers.core.display import png
from solvers.core.errors import InputError, located
from solvers.core.method import Method
from solvers.core.problem import InstanceForm
from solvers.core.registry import get_problem
from solvers.core.result import Result
from solvers.core.verdict import Verdict
from solvers.io import writing
from solvers.io.instances import build_instance, read_instance
from solvers.io.sheets.settings import split_settings

File = str | os.PathLike[str]
Values = Mapping[str, Any]
AnyInstance = InstanceForm | Values | File
AnyPlan = Result | BaseModel | Values | File


def read(source: AnyInstance, fields: Values | None = None, **more: Any) -> InstanceForm:
    """Read and validate an instance.

    Args:
        source: A file in any format that Quaylab knows, an instance's JSON form, or an instance.
        fields: Fields to set and settings of a sheet, as `--with` gives them.
        **more: More of those, as keywords: `read("lineup.xlsx", berths=3)`.

    Returns:
        The instance, frozen. `to_dict()` gives its JSON form.

    Raises:
        InputError: The source cannot be read, or is no valid instance.

    Examples:
        >>> ships = [{"id": "Aurora", "arrival": 0, "handling": 5}]
        >>> quaylab.read({"problem": "berth", "berths": [{"id": "A"}], "ships": ships}).size
        1
    """
    given = {**(fields or {}), **more}
    if isinstance(source, str | os.PathLike):
        return read_instance(Path(source), given)
    _, given = split_settings(given)
    if isinstance(source, InstanceForm):
        return build_instance(source.to_dict(), given) if given else source
    return build_instance(source, given)


def solve(
    instance: AnyInstance,
    method: str | Method = "auto",
    params: Values | None = None,
    *,
    fields: Values | None = None,
    time_limit: float | str | None = None,
    iterations: int | None = None,
    seed: int = 0,
    threads: int = 1,
    **more: Any,
) -> Result:
    """Run a method in this process, and check its plan.

    Args:
        instance: A file, a JSON form, or an instance from `read` or `generate`.
        method: A method's name, `file.py:function`, or the function itself.
        params: The method's parameters.
        fields: Fields of the instance to set, as `--with` does.
        time_limit: Seconds, or text such as `"2m"`. It is 10 s, or none where only `iterations` is given.
        iterations: A budget in the method's own iterations, under which a seed always gives the same plan.
        seed: The seed of the method's random numbers.
        threads: The cores that the method may use.
        **more: More parameters, as keywords.

    Returns:
        The status, the checked plan, its objective and the bound.

    Raises:
        InputError: The instance, the method, a parameter or a limit is wrong. An exception of the method's
            own passes through.

    Examples:
        >>> ships = [{"id": "Ana", "arrival": 0, "handling": 5}, {"id": "Bo", "arrival": 1, "handling": 2}]
        >>> result = quaylab.solve({"problem": "berth", "berths": [{"id": "A"}], "ships": ships}, "fcfs")
        >>> print(result.status, result.objective)
        feasible 11.0
    """
    job = Job.prepare(
        read(instance, fields),
        method,
        {**(params or {}), **more},
        time_limit=time_limit,
        iterations=iterations,
        seed=seed,
        threads=threads,
    )
    return job.run()


def check(instance: AnyInstance, solution: AnyPlan, *, fields: Values | None = None) -> Verdict:
    """Cost a plan and list the rules that it breaks.

    Args:
        instance: A file, a JSON form, or an instance from `read` or `generate`.
        solution: A `Result`, a plan in the problem's JSON form, or a file that holds one.
        fields: Fields of the instance to set, as `--with` does.

    Returns:
        The checker's verdict. A broken rule is part of the verdict, and raises nothing.

    Raises:
        InputError: The instance or the plan cannot be read, or the result holds no plan.

    Examples:
        >>> ships = [{"id": "Aurora", "arrival": 3, "handling": 5}]
        >>> port = {"problem": "berth", "berths": [{"id": "A"}], "ships": ships}
        >>> quaylab.check(port, {"visits": [{"ship": "Aurora", "berth": "A", "start": 4}]}).objective
        6.0
        >>> quaylab.check(port, {"visits": []}).violations[0].rule
        'served-once'
    """
    loaded, plan = _with_plan(instance, solution, fields)
    return get_problem(loaded.problem).check(loaded, plan)


def convert(
    instance: AnyInstance, out: File | None = None, *, fields: Values | None = None
) -> dict[str, Any]:
    """Put an instance in its JSON form.

    Args:
        instance: A file, a JSON form, or an instance from `read` or `generate`.
        out: A file to write the form to.
        fields: Fields of the instance to set, as `--with` does.

    Returns:
        The JSON form.

    Raises:
        InputError: The instance cannot be read, or `out` cannot be written.
    """
    data = read(instance, fields).to_dict()
    if out is not None:
        writing.write_json(data, Path(out))
    return data


def generate(problem: str, settings: Values | None = None, *, seed: int = 0, **more: Any) -> InstanceForm:
    """Draw a random instance.

    Args:
        problem: The problem's name.
        settings: The generator's settings, which the problem's page lists.
        seed: The same seed and settings give the same instance.
        **more: More settings, as keywords.

    Returns:
        The instance.

    Raises:
        InputError: The problem, a setting or the seed is wrong.

    Examples:
        >>> quaylab.generate("berth", ships=30, seed=1).size
        30
    """
    chosen = get_problem(problem)
    require_seed(seed)
    with located(f"{chosen.name} generator"):
        return chosen.generate({**(settings or {}), **more}, seed)


def plot(instance: AnyInstance, solution: AnyPlan, out: File | None = None) -> Any:
    """Draw a plan.

    Args:
        instance: A file, a JSON form, or an instance from `read` or `generate`.
        solution: A `Result`, a plan in the problem's JSON form, or a file that holds one.
        out: A picture file to save, in the format of its extension.

    Returns:
        A matplotlib figure.

    Raises:
        InputError: The instance or the plan cannot be read, or `out` cannot be written.
    """
    loaded, plan = _with_plan(instance, solution)
    figure = get_problem(loaded.problem).plot(loaded, plan)
    if out is not None:
        writing.save_picture(figure, Path(out))
    # A notebook shows a figure by itself only once pyplot has been used.
    figure._repr_png_ = partial(png, figure)
    return figure


def write(instance: AnyInstance, solution: AnyPlan, out: File) -> None:
    """Write a plan to a file, whole or not at all.

    Args:
        instance: A file, a JSON form, or an instance from `read` or `generate`.
        solution: A `Result`, a plan in the problem's JSON form, or a file that holds one.
        out: A `.json`, `.csv`, `.tsv` or `.xlsx` file.

    Raises:
        InputError: The instance or the plan cannot be read, or `out` cannot be written.
    """
    loaded, plan = _with_plan(instance, solution)
    writing.write_plan(get_problem(loaded.problem), loaded, plan, Path(out))


def _with_plan(
    instance: AnyInstance, solution: AnyPlan, fields: Values | None = None
) -> tuple[InstanceForm, Any]:
    loaded = read(instance, fields)
    if isinstance(solution, str | os.PathLike):
        from solvers.io.plans import read_plan

        return read_plan(Path(solution), loaded, fields)
    if not isinstance(solution, Result):
        return loaded, solution
    if solution.solution is None:
        raise InputError(f"the result holds no plan: its status is {solution.status}")
    return loaded, solution.solution
