"""What an entry of `methods` names: one of our methods, a user's function, or a program."""

import json
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pipelines.campaign.config import Config
from pipelines.campaign.files import find_files
from pipelines.campaign.identity import config_id
from pipelines.campaign.packing import Bundle
from pipelines.campaign.programs import ProgramAlgorithm
from pipelines.campaign.spec import Runner
from pipelines.campaign.user_code import user_code
from pipelines.user_methods import is_reference, load_method, split_reference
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
        former = former_names(type(validated))
        hashed = {former.get(name, name): value for name, value in params.items()}
        key = config_id(self.problem, self.code, hashed, budget)
        text = json.dumps(params, sort_keys=True)
        return Config(
            key, self.problem, self.name, text, budget, self.method.deterministic, self.bundle, self.function
        )


Algorithm = PythonAlgorithm | ProgramAlgorithm


def resolve_algorithms(
    runner: Runner, problems: Iterable[str], base: Path, *, local: bool
) -> list[Algorithm]:
    """The runner as it applies to each of these problems. At least one must have it."""
    names = list(problems)
    if runner.problem is not None:
        with located(place="problem"):
            names = _only(get_problem(runner.problem).name, names)
    with located(place="files"):
        extra = [path for pattern in runner.files for path in find_files(pattern, base)]
    if runner.command is not None:
        name = runner.name or Path(runner.command[0]).name
        first, *rest = runner.command
        # A Python environment works only where it lies, so it does not travel.
        stays = "/" in first and os.path.isfile((base / first).parent.parent / "pyvenv.cfg")  # noqa: PTH113
        command = [str(base / first) if stays else first, *rest]
        return [ProgramAlgorithm(problem, name, command, base, extra, local) for problem in names]
    assert runner.method is not None
    with located(place="method"):
        if is_reference(runner.method):
            return _from_users_file(runner.method, names, base, extra)
        return _built_in(runner.method, names)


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


def _from_users_file(reference: str, problems: list[str], base: Path, extra: list[Path]) -> list[Algorithm]:
    path, name = split_reference(reference, base)
    method = load_method(reference, base)
    hashes, bundle = user_code(path, base, extra)
    code, function = [name, *hashes], f"{os.path.relpath(path, base)}:{name}"
    chosen = problems if method.problem is None else _only(method.problem, problems)
    return [PythonAlgorithm(problem, name, method, code, bundle, function) for problem in chosen]


def _only(problem: str, present: list[str]) -> list[str]:
    if problem not in present:
        raise InputError(f"is for {problem}, but the instances are of {' and '.join(present)}")
    return [problem]
