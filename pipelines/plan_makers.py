"""The function that an entry's `solution` names, which makes a plan from a program's output.

It is the user's code, so it runs as a method does: in the child, under limits, and away from the checker.
A small file in the bundle presents it as one.
"""

import inspect
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

from pipelines.user_methods import load_function
from solvers.core import mistakes
from solvers.core.method import Method, MethodParams
from solvers.core.search import Search

FILE = ".quaylab-solution.py"
REFERENCE = f"{FILE}:solution"


class Params(MethodParams):
    """Paths: of the output, of the folder that the program ran in, and of an instance that nothing reads."""

    output: str
    folder: str
    unread_instance: str | None = None


def require_plan_maker(function: Any) -> Callable[..., Any]:
    mistakes.require_function("solution", function, "instance", "output", "folder")
    if inspect.isfunction(function):
        mistakes.require_result("solution", function, "the plan")
    return function


def source(reference: str) -> bytes:
    """The content of `FILE`, for the function at `reference` in the same bundle."""
    return f"from {__name__} import as_method\nsolution = as_method({reference!r}, __file__)\n".encode()


def as_method(reference: str, file: str) -> Method:
    maker = load_function(reference, Path(file).parent)

    def solution(instance: Any, params: Params, search: Search) -> None:
        os.chdir(params.folder)
        given = Path(params.unread_instance) if params.unread_instance else instance
        output = Path(params.output).read_text(encoding="utf-8")
        plan = mistakes.call("solution", maker, given, output, Path(params.folder))
        if plan is not None:
            search.offer(plan, 0.0)  # With an objective, so that the worker alone checks it.

    return Method("solution", solution, Params, deterministic=True, revision="user")
