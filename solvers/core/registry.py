"""Finds the problems: every folder of `solvers` whose `__init__` holds a `PROBLEM`."""

import pkgutil
from functools import cache
from importlib import import_module

import solvers
from solvers.core.errors import InputError, unknown
from solvers.core.problem import Problem


@cache
def problems() -> dict[str, Problem]:
    modules = (import_module(f"solvers.{found.name}") for found in pkgutil.iter_modules(solvers.__path__))
    return {module.PROBLEM.name: module.PROBLEM for module in modules if hasattr(module, "PROBLEM")}


def get_problem(name: object) -> Problem:
    if not isinstance(name, str) or name not in problems():
        raise InputError(unknown("problem", name, problems()))
    return problems()[name]
