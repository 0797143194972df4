"""Shares the names `solvers`, `pipelines` and `tuning` with a user's own folder or file, its *namesake*.

Ours is the package that is imported. Whatever it lacks is looked for in the namesake, so `solvers.greedy`
is the user's. Only a name that both have, such as `solvers.core`, is a *clash*.
"""

import sys
from collections.abc import Iterable
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import module_from_spec
from pathlib import Path
from types import ModuleType
from typing import Any

PACKAGES = ("solvers", "pipelines", "tuning")
_ROOT = Path(__file__).parents[2]

LOADED: dict[str, ModuleType] = {}
"""The namesakes that have been run, and so lend their names."""

_lent: dict[str, list[str]] = {}


def share_name(package: str) -> None:
    """Each of our three packages calls this as it is imported."""

    def lookup(name: str) -> Any:
        asks_for_them = name == "__all__" or not (name.startswith("__") or is_ours(package, name))
        if asks_for_them and (namesake := _run_namesake(package)):
            return getattr(namesake, name)
        raise AttributeError(f"module {package!r} has no attribute {name!r}")

    vars(sys.modules[package])["__getattr__"] = lookup
    if _Finder not in sys.meta_path:
        sys.meta_path.append(_Finder)


def find_namesake(package: str, folders: Iterable[str]) -> ModuleSpec | None:
    """The first in these folders, or among them. Another copy of Quaylab is none."""
    places = [Path(folder).absolute() for folder in folders]
    places += [place.parent for place in places if place.name == package]
    for place in places:
        spec = PathFinder.find_spec(package, [str(place)])
        if spec and not (place / "quaylab/packages.py").is_file():
            if spec.submodule_search_locations is not None:
                # A namespace package's own list would be worked out again from the whole search path.
                spec.submodule_search_locations = [str(place / package)]
            return spec
    return None


def is_ours(package: str, name: str) -> bool:
    return PathFinder.find_spec(name, [str(_ROOT / package)]) is not None


def clash(namesake: ModuleSpec, name: str) -> str | None:
    """What to tell the user, if the namesake and our package both have a module of this name."""
    package, folders = namesake.name, namesake.submodule_search_locations
    if not folders or name.startswith("__") or not is_ours(package, name):
        return None
    if PathFinder.find_spec(name, folders) is None:
        return None
    return (
        f"{Path(folders[0], name)} collides with Quaylab's own {package}.{name}, which an import "
        f"of that name finds. Rename the folder {package}, for example to my_{package}, or rename its {name}"
    )


def forget_namesake(package: str) -> None:
    """Have the user's part of the package imported anew, and leave ours as it is."""
    names = _lent.pop(package, [])
    for module in list(sys.modules):
        top, *inner = module.split(".")
        if top == package and inner and not is_ours(package, inner[0]):
            del sys.modules[module]
            names.append(inner[0])
    for name in names if package in sys.modules else ():
        vars(sys.modules[package]).pop(name, None)
    LOADED.pop(package, None)


class _Finder:
    """It comes last, so it is asked only for what our package lacks."""

    @staticmethod
    def find_spec(name: str, *_: Any, **__: Any) -> ModuleSpec | None:
        package = name.rpartition(".")[0]
        namesake = find_namesake(package, sys.path) if package in PACKAGES else None
        return PathFinder.find_spec(name, namesake.submodule_search_locations or []) if namesake else None


def _run_namesake(package: str) -> ModuleType | None:
    """The user's `solvers.py` or `solvers/__init__.py`. It runs only once a name is asked of it."""
    if package not in LOADED and (spec := find_namesake(package, sys.path)) and spec.loader:
        module = LOADED[package] = module_from_spec(spec)
        try:
            spec.loader.exec_module(module)
        except BaseException:
            del LOADED[package]
            raise
        # Such as the function `greedy` that it takes from its module `greedy`, and puts in that one's place.
        names = _lent[package] = [
            name for name in vars(module) if not (name.startswith("__") or is_ours(package, name))
        ]
        vars(sys.modules[package]).update({name: vars(module)[name] for name in names})
    return LOADED.get(package)
