"""Finds a problem by its name: in the folders of `solvers`, among users', or in an installed package."""

import pkgutil
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

import solvers
from solvers.core.errors import InputError, unknown
from solvers.core.method import Method

if TYPE_CHECKING:
    from solvers.core.installed import Offers
    from solvers.core.problem import Problem

DEFINED: dict[str, "Problem"] = {}
"""Users' problems. A later definition replaces an earlier one, as when a notebook's cell runs again."""

_watchers: list[dict[str, "Problem"]] = []


@cache
def problems() -> dict[str, "Problem"]:
    """Those that come with Quaylab: every folder of `solvers` whose `__init__` holds a `PROBLEM`."""
    modules = (import_module(f"solvers.{found.name}") for found in pkgutil.iter_modules(solvers.__path__))
    return {module.PROBLEM.name: module.PROBLEM for module in modules if hasattr(module, "PROBLEM")}


def all_problems() -> dict[str, "Problem"]:
    return problems() | installed().problems | DEFINED


def get_problem(name: object) -> "Problem":
    """A `Problem` stands for itself, and is from then on the one that its name means."""
    from solvers.core.problem import Problem

    if isinstance(name, Problem):
        if name.name not in problems():
            DEFINED[name.name] = name
        return name
    # Installed packages come last, since it takes time to look through them.
    if isinstance(name, str) and (
        found := problems().get(name) or DEFINED.get(name) or all_problems().get(name)
    ):
        return found
    raise InputError("; ".join([unknown("problem", name, all_problems()), *installed().faults]))


def define(problem: "Problem") -> None:
    name = problem.name
    if name in problems():
        raise InputError(
            f"there are two problems named {name!r}: one comes with Quaylab; choose another name"
        )
    for seen in _watchers:
        if name in seen:
            raise InputError(f"there are two problems named {name!r}: the other is at {where(seen[name])}")
        seen[name] = problem
    DEFINED[name] = problem


def where(problem: "Problem") -> str:
    return f"{Path(problem.origin[0]).name}, line {problem.origin[1]}"


@contextmanager
def definitions() -> Iterator[dict[str, "Problem"]]:
    """Collect the problems that are defined within the block, where no two may have one name."""
    _watchers.append({})
    try:
        yield _watchers[-1]
    finally:
        _watchers.pop()


def installed() -> "Offers":
    from solvers.core.installed import offers

    return offers()


def offered_method(problem: str, name: str) -> Method | None:
    """The method of that name that an installed package offers."""
    return installed().methods.get((problem, name)) or installed().methods.get((None, name))
