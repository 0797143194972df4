"""What an entry of `methods` names: one of our methods, a user's function, or a program."""

import json
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pipelines import plan_makers
from pipelines.campaign import placeholders
from pipelines.campaign.config import Config
from pipelines.campaign.defined import NOTHING_DEFINED, Defined, defined_function, is_defined
from pipelines.campaign.files import find_files
from pipelines.campaign.identity import config_id
from pipelines.campaign.packing import Bundle
from pipelines.campaign.programs import ProgramAlgorithm
from pipelines.campaign.sources import Item
from pipelines.campaign.spec import Runner
from pipelines.campaign.user_code import UserFunction, function_in_file
from pipelines.user_methods import (
    as_method,
    is_reference,
    load_function,
    load_method,
    name_of,
)
from solvers.core.departures import left_out_of_ids
from solvers.core.errors import InputError, located, unknown
from solvers.core.method import REGISTERED, Method, former_names
from solvers.core.registry import get_problem, offered_method
from solvers.core.search import Budget


@dataclass(frozen=True)
class PythonAlgorithm:
    problem: str
    name: str
    method: Method
    code: Any
    bundle: Bundle | None = None
    function: str | None = None

    def configure(self, values: Mapping[str, Any], budget: Budget) -> Config:
        validated = self.method.parameters(values)
        params = validated.model_dump(mode="json", by_alias=True)
        for name, declared in type(validated).model_fields.items():
            if isinstance(getattr(validated, name), set | frozenset):
                params[declared.alias or name].sort(key=json.dumps)  # Their order differs between processes.
        former, left_out = former_names(type(validated)), left_out_of_ids(validated)
        hashed = {former.get(name, name): value for name, value in params.items() if name not in left_out}
        key = config_id(self.problem, self.code, hashed, budget)
        text = json.dumps(params, sort_keys=True)
        return Config(
            key, self.problem, self.name, text, budget, self.method.deterministic, self.bundle, self.function
        )


Algorithm = PythonAlgorithm | ProgramAlgorithm


def resolve_algorithms(
    runner: Runner, problems: Iterable[str], base: Path, *, local: bool, defined: Defined = NOTHING_DEFINED
) -> list[Algorithm]:
    """The runner as it applies to each of these problems. At least one must have it."""
    names = list(problems)
    if runner.problem is not None:
        with located(place="problem"):
            names = _only(get_problem(runner.problem).name, names)
    with located(place="files"):
        extra = [path for pattern in runner.files for path in find_files(pattern, base)]
    if runner.command is not None:
        with located(place="solution"):
            maker = _plan_maker(runner.solution, base, defined) if runner.solution else None
        return [ProgramAlgorithm(problem, runner, base, extra, local, maker) for problem in names]
    assert runner.method is not None
    with located(place="method"):
        if is_reference(runner.method):
            return _users(runner, runner.method, names, base, extra, defined)
        algorithms = _built_in(runner.method, names)
    if runner.revision is not None:
        if any(runner.method in get_problem(name).companions for name in names):
            cause = f"cannot stand in for the problem's file, which always counts and holds {runner.method}"
            raise InputError(f"{cause}; move the method to a file of its own", "revision")
        raise InputError(f"stands in for your own files, and {runner.method} is built in", "revision")
    return algorithms


def require_files(
    algorithm: Algorithm, parameters: Collection[str], items: list[Item], notices: list[str]
) -> None:
    """A program that takes `{file}` can be given only what is in a file."""
    if (
        not (isinstance(algorithm, ProgramAlgorithm) and algorithm.takes_file)
        or placeholders.FILE in parameters
    ):
        return
    own = [item for item in items if item.problem == algorithm.problem]
    if generated := [item for item in own if item.file_name is None]:
        cause = f"{generated[0].name} is generated, so it has no {{file}}"
        raise InputError(f"{cause}; use {{instance}}, or write it out with `quaylab generate`", "command")
    if fields := sorted({name for item in own for name in item.settings} - {"problem"}):
        notices.append(
            f"{algorithm.name} reads each instance's own file, which lacks what the campaign sets: "
            f"{', '.join(fields)}."
        )


def _built_in(name: str, problem_names: list[str]) -> list[Algorithm]:
    problems = [get_problem(problem) for problem in problem_names]
    methods = {problem.name: problem.method(name) for problem in problems if name in problem.methods}
    for problem in problems:
        if problem.name not in methods and (offered := offered_method(problem.name, name)):
            methods[problem.name] = offered
    if not methods:
        for problem in problems:
            problem.explain_absence(name)
        if any(name == registered for _, registered in REGISTERED):
            raise InputError(
                f"a campaign names your own method by its file, so that it can travel: FILE.py:{name}"
            )
        known = dict.fromkeys(method for problem in problems for method in problem.methods)
        raise InputError(unknown(f"{' or '.join(problem_names)} method", name, known))
    return [
        PythonAlgorithm(problem, name, method, [name, method.revision]) for problem, method in methods.items()
    ]


def _users(
    runner: Runner, reference: str, problems: list[str], base: Path, extra: list[Path], defined: Defined
) -> list[Algorithm]:
    if is_defined(reference):
        method = as_method(defined.get(reference))
        function = defined_function(method, method.name, base, extra)
    else:
        method, function = load_method(reference, base), function_in_file(reference, base, extra)
    code = function.identity(runner.revision)
    chosen = problems if method.problem is None else _only(method.problem, problems)
    return [
        PythonAlgorithm(problem, function.name, method, code, function.code.bundle, function.reference)
        for problem in chosen
    ]


def _plan_maker(reference: str, base: Path, defined: Defined) -> UserFunction:
    if is_defined(reference):
        maker = plan_makers.require_plan_maker(defined.get(reference))
        return defined_function(maker, name_of(maker), base)
    plan_makers.require_plan_maker(load_function(reference, base))
    return function_in_file(reference, base)


def _only(problem: str, present: list[str]) -> list[str]:
    if problem not in present:
        raise InputError(f"is for {problem}, but the instances are of {' and '.join(present)}")
    return [problem]
