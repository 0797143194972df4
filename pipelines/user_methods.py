"""Users' Python methods, named as `file.py:function`."""

import dataclasses
import hashlib
import inspect
import sys
import traceback
import typing
from collections.abc import Callable
from pathlib import Path
from types import ModuleType
from typing import Any

from pydantic import BaseModel

from pipelines import shared_modules
from pipelines.helpers import forget, forget_edited, use_helpers
from pipelines.user_imports import LENT_FOLDERS, further_imports, source_files
from solvers.core.errors import InputError, unknown
from solvers.core.method import REGISTERED, Function, Method, MethodParams
from solvers.core.mistakes import mistake
from solvers.core.namesakes import PACKAGES
from solvers.core.problem import Problem
from solvers.core.registry import get_problem

_MODULE_PREFIX = "_quaylab_user_"


def method(
    problem: str | Problem | Function | None = None,
    params: type[BaseModel] | None = None,
    *,
    name: str | None = None,
    deterministic: bool = False,
) -> Any:
    """Register a function `(instance, params, search)` as a method.

    The function returns a plan in the problem's JSON form, or hands each better one to `search.offer`.

    Args:
        problem: The problem that it solves. Without one, the method is given every instance.
        params: A pydantic model of its parameters, by default the annotation of its second argument.
        name: Its name, by default the function's.
        deterministic: It ignores the seed, so a campaign runs it once.

    Returns:
        A decorator, which makes the function a method.

    Raises:
        InputError: There is no such problem, or the function does not take three arguments.

    Examples:
        >>> @quaylab.method("berth")
        ... def on_arrival(instance, params, search):
        ...     return {"visits": [{"ship": s.id, "berth": "A", "start": s.arrival} for s in instance.ships]}
        >>> ships = [{"id": "Aurora", "arrival": 3, "handling": 5}]
        >>> quaylab.solve({"problem": "berth", "berths": [{"id": "A"}], "ships": ships}, on_arrival).objective
        5.0
    """
    if callable(problem):
        return method()(problem)
    problem_name = None if problem is None else get_problem(problem).name

    def register(function: Function) -> Method:
        made = _as_method(function, params)
        made = dataclasses.replace(
            made, name=name or made.name, deterministic=deterministic, problem=problem_name
        )
        REGISTERED[problem_name, made.name] = made
        return made

    return register


def is_reference(name: str) -> bool:
    return ":" in name or name.endswith(".py")


def split_reference(reference: str, base: Path) -> tuple[Path, str]:
    file, _, name = reference.rpartition(":")
    if not file.endswith(".py") or not name:
        raise InputError(f"expected FILE.py:FUNCTION, got {reference!r}")
    path = base / Path(file).expanduser()
    if not path.is_file():
        raise InputError(f"there is no file {path}")
    return path, name


def load_method(reference: str, base: Path) -> Method:
    """Run the file, which is relative to `base`, and take the method from it."""
    path, name = split_reference(reference, base)
    use_helpers(base)
    defined = {key: value for key, value in vars(execute(path)).items() if _could_be_method(value)}
    defined = {value.name: value for value in defined.values() if isinstance(value, Method)} | defined
    if name not in defined:
        raise InputError(f"{path}: {unknown('method', name, defined)}")
    return as_method(defined[name])


def as_method(given: Any) -> Method:
    return given if isinstance(given, Method) else _as_method(given, None)


def name_of(given: Any) -> str:
    """The name of a function, a method or a problem. A `functools.partial` goes by its function's."""
    named = getattr(given, "func", given)
    name = getattr(named, "__name__", None) or getattr(named, "name", None)
    return name.strip("<>") if isinstance(name, str) else type(named).__name__


def from_users_file(function: Any) -> bool:
    """Whether it came of running a file that a campaign or a command named."""
    return str(getattr(function, "__module__", "")).startswith(_MODULE_PREFIX)


def load_function(reference: str, base: Path) -> Callable[..., Any]:
    """Run the file, which is relative to `base`, and take any function from it."""
    path, name = split_reference(reference, base)
    use_helpers(base)
    defined = {key: value for key, value in vars(execute(path)).items() if callable(value)}
    if name not in defined:
        raise InputError(unknown("function", name, defined), file=path)
    return defined[name]


def execute(path: Path) -> ModuleType:
    """Each call runs the file as it is now, under a name that can clash with no other module."""
    path = path.resolve()
    beside = {file.relative_to(path.parent).parts[0].removesuffix(".py") for file in source_files(path)[1:]}
    forget(beside | ({path.parent.name} & set(PACKAGES)))
    forget_edited(further_imports(path).helpers)
    if loaded := shared_modules.reuse(path):
        return loaded
    module = ModuleType(f"{_MODULE_PREFIX}{hashlib.sha256(bytes(path)).hexdigest()[:12]}")
    module.__file__ = str(path)
    sys.modules[module.__name__] = module
    _search_last(str(path.parent))
    try:
        exec(compile(path.read_bytes(), str(path), "exec"), vars(module))
    except (Exception, SystemExit) as error:
        lines = [
            frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == str(path)
        ]
        line = error.lineno if isinstance(error, SyntaxError) else lines[-1] if lines else None
        if isinstance(error, InputError) and error.file is not None:
            raise
        cause = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
        raise InputError(cause, f"line {line}" if line else None, path) from None
    return module


def _search_last(folder: str) -> None:
    """Let the file import its neighbours, but never in place of an installed package."""
    for earlier in LENT_FOLDERS:
        if earlier in sys.path:
            sys.path.remove(earlier)
    LENT_FOLDERS.clear()
    if folder not in sys.path:
        sys.path.append(folder)
        LENT_FOLDERS.append(folder)
    sys.path_importer_cache.pop(folder, None)


def _could_be_method(value: Any) -> bool:
    return isinstance(value, Method) or inspect.isfunction(value)


def _as_method(function: Callable[..., Any], params: type[BaseModel] | None) -> Method:
    signature = inspect.signature(function)
    try:
        signature.bind(None, None, None)
    except TypeError:
        cause = f"{name_of(function)} must take three arguments: instance, params, search"
        raise mistake(function, cause) from None
    if params is None:
        second = [*signature.parameters, None, None][1]
        try:
            hinted = typing.get_type_hints(function).get(second or "")
        except (NameError, TypeError):
            hinted = None
        params = hinted if isinstance(hinted, type) and issubclass(hinted, BaseModel) else MethodParams
    return Method(name_of(function), function, params, deterministic=False, revision="user")
