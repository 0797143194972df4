"""The functions that work on one instance. Each mirrors the command of its name."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from quaylab.solving import Job, require_seed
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
    """A validated instance, from a file in any format that Quaylab knows or from its JSON form.

    `fields` and keywords set fields as `--with` does: `read("lineup.xlsx", berths=3)`.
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
    """Run a method, given by name or as `file.py:function`, and check its plan.

    `params` and further keywords are the method's parameters. The time limit is 10 s, or none where only
    `iterations` is given. An exception of the method's own passes through.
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
    """Cost a plan and list the rules that it breaks."""
    loaded, plan = _with_plan(instance, solution, fields)
    return get_problem(loaded.problem).check(loaded, plan)


def convert(
    instance: AnyInstance, out: File | None = None, *, fields: Values | None = None
) -> dict[str, Any]:
    """An instance's JSON form, also written to `out` if that is given."""
    data = read(instance, fields).to_dict()
    if out is not None:
        writing.write_json(data, Path(out))
    return data


def generate(problem: str, settings: Values | None = None, *, seed: int = 0, **more: Any) -> InstanceForm:
    """A random instance: `generate("bacap", ships=30, seed=1)`."""
    chosen = get_problem(problem)
    require_seed(seed)
    with located(f"{chosen.name} generator"):
        return chosen.generate({**(settings or {}), **more}, seed)


def plot(instance: AnyInstance, solution: AnyPlan, out: File | None = None) -> Any:
    """A plan as a matplotlib figure, also saved to `out` if that is given."""
    loaded, plan = _with_plan(instance, solution)
    figure = get_problem(loaded.problem).plot(loaded, plan)
    if out is not None:
        writing.save_picture(figure, Path(out))
    return figure


def write(instance: AnyInstance, solution: AnyPlan, out: File) -> None:
    """Write a plan as JSON, CSV, TSV or xlsx, by the extension of `out`."""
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
