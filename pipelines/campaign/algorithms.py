"""What an entry of `methods` names: one of our methods, a user's function, or a program."""

import hashlib
import json
import math
import os
import re
import shutil
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from pipelines.campaign.identity import config_id
from pipelines.campaign.sources import find_files
from pipelines.campaign.spec import Limits, Runner
from pipelines.execution import program
from pipelines.execution.job import Bundle
from pipelines.user_methods import is_reference, load_method, source_files, split_reference
from solvers.core.errors import InputError, located, unknown
from solvers.core.method import REGISTERED, Method, former_names
from solvers.core.registry import get_problem
from solvers.core.search import Budget

DEFAULT_TIME_LIMIT = 10.0


@dataclass(frozen=True)
class Config:
    """An algorithm with every parameter and its budget settled. `id` ignores `label`, `entry` and `grid`."""

    id: str
    problem: str
    method: str
    params: str
    budget: Budget
    deterministic: bool
    bundle: Bundle | None = None
    function: str | None = None
    command: tuple[str, ...] | None = None
    label: str = ""
    entry: str = ""
    grid: str = "{}"


def budget_of(*levels: Limits) -> Budget:
    """Each limit comes from the first level that sets it."""

    def pick(name: str) -> Any:
        return next((getattr(level, name) for level in levels if getattr(level, name) is not None), None)

    time_limit = pick("time_limit") or (math.inf if pick("iterations") else DEFAULT_TIME_LIMIT)
    return Budget(time_limit, pick("iterations"), pick("target"), pick("threads") or 1, pick("memory_limit"))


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


@dataclass
class ProgramAlgorithm:
    problem: str
    name: str
    command: list[str]
    base: Path
    extra: list[Path]
    on_this_machine: bool
    method: None = None
    _bundles: dict[tuple[Path, ...], Bundle] = field(default_factory=dict)
    _imports: dict[Path, list[Path]] = field(default_factory=dict)
    _hashes: dict[Path, str] = field(default_factory=dict)

    @cached_property
    def parameter_names(self) -> set[str]:
        return program.placeholders(self.command) - set(program.OURS)

    def configure(self, values: Mapping[str, Any], budget: Budget) -> Config:
        self._check_names(values, budget)
        words = [program.fill(word, values) for word in self.command]
        self._check_program(words[0])
        named = [self._file_in(word, first=not at) for at, word in enumerate(words)]
        # A file counts by its content, so moving or renaming it changes nothing.
        code = [self._identity(word, path) for word, path in zip(words, named, strict=True)]
        if not any(named) and (installed := shutil.which(words[0])) and not _is_interpreter(installed):
            code.append(self._hash(Path(installed)))
        beside = [self.base / path for path in named if path and not path.is_absolute()]
        others = [*self.extra, *(module for path in beside for module in self._imported_by(path))]
        code += sorted(map(self._hash, others))
        travelling = (*beside, *others)
        if travelling not in self._bundles:
            self._bundles[travelling] = _bundle(travelling, self.base)
        key, text = config_id(self.problem, code, {}, budget), json.dumps(values, sort_keys=True)
        bundle = self._bundles[travelling]
        return Config(key, self.problem, self.name, text, budget, False, bundle, command=tuple(self.command))

    def _check_names(self, values: Mapping[str, Any], budget: Budget) -> None:
        used = program.placeholders(self.command, shell_variables=True)
        for name in sorted(self.parameter_names - values.keys()):
            raise InputError(unknown("placeholder", name, [*program.OURS, *values]), "command")
        for name in values:
            if name in program.OURS:
                raise InputError(f"{name!r} cannot be a parameter: Quaylab fills {{{name}}} itself")
            if name not in used:
                raise InputError(f'the command never uses the parameter {name!r}; add "{{{name}}}" to it')
        if "solution" not in used:
            raise InputError('the command never names "{solution}", the file that it must write', "command")
        for name, value in (("iterations", budget.iterations or math.inf), ("time_limit", budget.time_limit)):
            if name in used and not math.isfinite(value):
                raise InputError(f"the command uses {{{name}}}, and none is set", "command")

    def _check_program(self, word: str) -> None:
        path = self.base / word
        if "/" not in word:
            if self.on_this_machine and not shutil.which(word):
                hint = f"; for the file beside the campaign, write ./{word}" if os.path.isfile(path) else ""  # noqa: PTH113
                raise InputError(f"there is no program {word!r} on the PATH{hint}", "command")
        elif self.on_this_machine or not Path(word).is_absolute():
            if not os.path.isfile(path):  # noqa: PTH113
                raise InputError(f"there is no file {path}", "command")
            if not os.access(path, os.X_OK):
                raise InputError(f"{path} is not executable; `chmod +x` makes it so", "command")

    def _file_in(self, word: str, *, first: bool) -> Path | None:
        """The file that a word names, whole or as in `--config=FILE`."""
        names = () if first and "/" not in word else (word, word.partition("=")[2])
        return next((Path(name) for name in names if name and os.path.isfile(self.base / name)), None)  # noqa: PTH113

    def _identity(self, word: str, path: Path | None) -> Any:
        if path is None:
            return word
        return ["" if Path(word) == path else word.partition("=")[0], self._hash(self.base / path)]

    def _imported_by(self, path: Path) -> list[Path]:
        if path not in self._imports:
            self._imports[path] = source_files(path)[1:] if path.suffix == ".py" else []
        return self._imports[path]

    def _hash(self, path: Path) -> str:
        if path not in self._hashes:
            self._hashes[path] = hashlib.sha256(_content(path)).hexdigest()
        return self._hashes[path]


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
            return _users(runner.method, names, base, extra)
        return _ours(runner.method, names)


def _ours(name: str, problem_names: list[str]) -> list[Algorithm]:
    problems = [get_problem(problem) for problem in problem_names]
    methods = {problem.name: problem.method(name) for problem in problems if name in problem.methods}
    if not methods:
        if any(name == registered for _, registered in REGISTERED):
            raise InputError(
                f"a campaign names your own method by its file, so that it can travel: FILE.py:{name}"
            )
        known = dict.fromkeys(method for problem in problems for method in problem.methods)
        raise InputError(unknown(f"{' or '.join(problem_names)} method", name, known))
    return [
        PythonAlgorithm(problem, name, method, [name, method.revision]) for problem, method in methods.items()
    ]


def _users(reference: str, problems: list[str], base: Path, extra: list[Path]) -> list[Algorithm]:
    path, name = split_reference(reference, base)
    method = load_method(reference, base)
    files = [*source_files(path), *extra]
    code = [name, *sorted(hashlib.sha256(_content(file)).hexdigest() for file in files)]
    bundle, function = _bundle(files, base), f"{os.path.relpath(path, base)}:{name}"
    chosen = problems if method.problem is None else _only(method.problem, problems)
    return [PythonAlgorithm(problem, name, method, code, bundle, function) for problem in chosen]


def _only(problem: str, present: list[str]) -> list[str]:
    if problem not in present:
        raise InputError(f"is for {problem}, but the instances are of {' and '.join(present)}")
    return [problem]


def _is_interpreter(path: str) -> bool:
    """Its upgrades are no change to what the command's own words say."""
    return re.fullmatch(r"(ba|da|z)?sh|env|python[\d.]*", Path(path).name) is not None


def _bundle(files: Iterable[Path], base: Path) -> Bundle:
    return Bundle({os.path.relpath(path, base): (_content(path), os.access(path, os.X_OK)) for path in files})


def _content(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", file=path) from None
