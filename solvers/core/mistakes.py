"""Mistakes in the functions of a user's problem, named with their file and line."""

import dis
import inspect
import math
import traceback
from collections.abc import Callable
from itertools import pairwise
from pathlib import Path
from typing import Any

from solvers.core.errors import BrokenRule, InputError

# An error's text can hold a whole instance.
_CAUSE_CHARACTERS = 300

Function = Callable[..., Any]


class Mistake(InputError):
    """One of a problem's own functions failed, or returned what it must not."""


def plain(function: Function) -> Any:
    """The Python function behind a compiled, partial or decorated one."""
    function = getattr(function, "py_func", function)
    return inspect.unwrap(getattr(function, "func", function))


def is_compiled(function: Function | None) -> bool:
    return hasattr(function, "py_func") and hasattr(function, "overloads")


def mistake(function: Function, cause: str, error: BaseException | None = None) -> Mistake:
    """At the last line of the function's file that `error` went through, or else at its first line."""
    code = getattr(plain(function), "__code__", None)
    if code is None:
        return Mistake(cause)
    frames = traceback.extract_tb(error.__traceback__) if error else []
    lines = [code.co_firstlineno, *(frame.lineno for frame in frames if frame.filename == code.co_filename)]
    return Mistake(cause, f"line {lines[-1]}", Path(code.co_filename).name)


def raised(role: str, function: Function, error: BaseException, subject: str = "") -> Mistake:
    what = f"{role} raised {type(error).__name__}{subject and f' on {subject}'}"
    return mistake(function, f"{what}: {error}".rstrip(": ")[:_CAUSE_CHARACTERS], error)


def call(role: str, function: Function, *arguments: Any, subject: str = "") -> Any:
    try:
        return function(*arguments)
    except MemoryError:
        raise
    except (Exception, SystemExit) as error:
        raise raised(role, function, error, subject) from error


def attempt(role: str, function: Function, *arguments: Any) -> Any:
    """Like `call`, for a function that may raise `BrokenRule`."""
    try:
        return function(*arguments)
    except (BrokenRule, MemoryError):
        raise
    except (Exception, SystemExit) as error:
        raise raised(role, function, error) from error


def objective_from(role: str, function: Function, value: Any) -> float:
    """What `check` or `cost` returned, which must be a number."""
    is_number = hasattr(value, "__float__") and not getattr(value, "ndim", 0)
    if is_number and type(value).__name__ not in ("bool", "bool_") and not math.isnan(value):
        return float(value)
    shown = "NaN" if is_number and math.isnan(value) else f"{value!r:.60}"
    raise mistake(function, f"{role} returned {shown}; it must return the objective, or raise BrokenRule")


def count_from(role: str, function: Function, value: Any) -> int:
    """What `keys` or `size` returned."""
    if isinstance(value, bool) or not hasattr(value, "__index__") or not 0 <= value < 2**63:
        raise mistake(function, f"{role} returned {value!r:.60}; it must return a whole number, 0 or more")
    return int(value)


def require_function(role: str, function: Any, *arguments: str) -> None:
    """Refuse what cannot be called with these arguments."""
    wanted = f"{role} must be a function of ({', '.join(arguments)})"
    if not callable(function):
        raise InputError(f"{wanted}, got {function!r:.60}")
    try:
        signature = inspect.signature(getattr(function, "py_func", function))
    except (TypeError, ValueError):
        return  # Some built-in functions do not say what they take.
    try:
        signature.bind(*arguments)
    except TypeError:
        raise mistake(function, f"{wanted}, and it takes {signature}") from None


def require_result(role: str, function: Function, result: str) -> None:
    """Refuse a function whose every `return` gives None, as one without any does."""
    if not inspect.isfunction(function := getattr(function, "py_func", function)):
        return
    nothing = [
        (step.opname, step.argval) == ("RETURN_CONST", None)
        or ((before.opname, before.argval) == ("LOAD_CONST", None) and not step.is_jump_target)
        for before, step in pairwise(dis.get_instructions(function))
        if step.opname in ("RETURN_VALUE", "RETURN_CONST")
    ]
    if nothing and all(nothing) and not inspect.isgeneratorfunction(function):
        raise mistake(function, f"{role} always returns None; it must return {result}")
