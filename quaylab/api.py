"""The functions that work on one instance. Each mirrors the command of its name."""

from functools import partial
from pathlib import Path
from typing import Any

from pipelines.user_problems import named_problem
from quaylab.inputs import AnyProblem, File, Values, handed_back, load_instance, load_with_plan
from quaylab.solving import Job, has_parameter, load_with_method, require_seed
from solvers.core.display import png
from solvers.core.errors import located
from solvers.core.instance import InstanceForm
from solvers.core.method import Method
from solvers.core.problem import Problem
from solvers.core.registry import get_problem
from solvers.core.result import Result
from solvers.core.verdict import Verdict
from solvers.io import writing

# A problem of the user's own may have any object as an instance, and any JSON value as a plan.
AnyInstance = Any
AnyPlan = Any


def read(
    source: AnyInstance, fields: Values | None = None, *, problem: AnyProblem = None, **more: Any
) -> Any:
    """Read and validate an instance.

    Args:
        source: A file in any format that Quaylab knows, an instance's JSON form, or an instance.
        fields: Fields to set and settings of a sheet, as `--with` gives them.
        problem: A problem of your own that the instance is of: the `Problem`, its name, or its file.
        **more: More of those, as keywords: `read("lineup.xlsx", berths=3)`.

    Returns:
        The instance, frozen. `to_dict()` gives its JSON form. For your own problem, what its `read` returns.

    Raises:
        InputError: The source cannot be read, or is no valid instance.

    Examples:
        >>> ships = [{"id": "Aurora", "arrival": 0, "handling": 5}]
        >>> quaylab.read({"problem": "berth", "berths": [{"id": "A"}], "ships": ships}).size
        1
    """
    return handed_back(load_instance(source, {**(fields or {}), **more}, problem))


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
    problem: AnyProblem = None,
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
        problem: A problem of your own that the instance is of: the `Problem`, its name, or its file.
        **more: More parameters, as keywords.

    Returns:
        The status, the checked plan, its objective and the bound.

    Raises:
        InputError: The instance, the method, a parameter or a limit is wrong. An exception of the method's
            own passes through.
        KeyboardInterrupt: After Ctrl-C. Its `result` has the best plan so far.

    Examples:
        >>> ships = [{"id": "Ana", "arrival": 0, "handling": 5}, {"id": "Bo", "arrival": 1, "handling": 2}]
        >>> result = quaylab.solve({"problem": "berth", "berths": [{"id": "A"}], "ships": ships}, "fcfs")
        >>> print(result.status, result.objective)
        feasible 11.0
    """
    if problem is not None and has_parameter(method, "problem"):
        problem, more = None, {**more, "problem": problem}  # As in 0.1.0, where this was no argument.
    job = Job.prepare(
        *load_with_method(instance, fields, problem, method),
        {**(params or {}), **more},
        time_limit=time_limit,
        iterations=iterations,
        seed=seed,
        threads=threads,
    )
    return job.run()


def check(
    instance: AnyInstance, solution: AnyPlan, *, fields: Values | None = None, problem: AnyProblem = None
) -> Verdict:
    """Cost a plan and list the rules that it breaks.

    Args:
        instance: A file, a JSON form, or an instance from `read` or `generate`.
        solution: A `Result`, a plan in the problem's JSON form, or a file that holds one.
        fields: Fields of the instance to set, as `--with` does.
        problem: A problem of your own that the instance is of: the `Problem`, its name, or its file.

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
    loaded, plan = load_with_plan(instance, solution, fields, problem)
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
    data = load_instance(instance, fields).to_dict()
    if out is not None:
        writing.write_json(data, Path(out))
    return data


def generate(problem: Problem | File, settings: Values | None = None, *, seed: int = 0, **more: Any) -> Any:
    """Draw a random instance.

    Args:
        problem: The problem's name, or a problem of your own or its file.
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
    return handed_back(generated(named_problem(problem), {**(settings or {}), **more}, seed))


def generated(problem: Problem, settings: Values, seed: int) -> InstanceForm:
    require_seed(seed)
    with located(f"{problem.name} generator"):
        return problem.generate(settings, seed)


def plot(
    instance: AnyInstance, solution: AnyPlan, out: File | None = None, *, problem: AnyProblem = None
) -> Any:
    """Draw a plan.

    Args:
        instance: A file, a JSON form, or an instance from `read` or `generate`.
        solution: A `Result`, a plan in the problem's JSON form, or a file that holds one.
        out: A picture file to save, in the format of its extension.
        problem: A problem of your own that the instance is of: the `Problem`, its name, or its file.

    Returns:
        A matplotlib figure.

    Raises:
        InputError: The instance or the plan cannot be read, or `out` cannot be written.
    """
    loaded, plan = load_with_plan(instance, solution, None, problem)
    figure = get_problem(loaded.problem).plot(loaded, plan)
    if out is not None:
        writing.save_picture(figure, Path(out))
    # A notebook shows a figure by itself only once pyplot has been used.
    figure._repr_png_ = partial(png, figure)
    return figure


def write(instance: AnyInstance, solution: AnyPlan, out: File, *, problem: AnyProblem = None) -> None:
    """Write a plan to a file, whole or not at all.

    Args:
        instance: A file, a JSON form, or an instance from `read` or `generate`.
        solution: A `Result`, a plan in the problem's JSON form, or a file that holds one.
        out: A `.json`, `.csv`, `.tsv` or `.xlsx` file.
        problem: A problem of your own that the instance is of: the `Problem`, its name, or its file.

    Raises:
        InputError: The instance or the plan cannot be read, or `out` cannot be written.
    """
    loaded, plan = load_with_plan(instance, solution, None, problem)
    writing.write_plan(get_problem(loaded.problem), loaded, plan, Path(out))
