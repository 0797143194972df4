"""Keeps a user's own `solvers`, `pipelines` or `tuning` from taking the place of our packages.

`solvers.core.namesakes` then lets the user's imports reach their own code all the same.
"""

import sys
import warnings
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import module_from_spec
from pathlib import Path
from types import ModuleType

_ROOT = Path(__file__).resolve().parent.parent


def pin_packages() -> None:
    """Import the three packages from beside `quaylab`, whatever comes first on the search path."""
    replaced = {name: _pin(name) for name in ("solvers", "pipelines", "tuning")}
    from solvers.core import namesakes

    namesakes.LOADED.update({name: module for name, module in replaced.items() if module})
    # `python -m quaylab` has the current folder on its path without meaning to import from it.
    for package in replaced if sys.argv[:1] != ["-m"] or "quaylab" not in sys.orig_argv else ():
        namesake = namesakes.find_namesake(package, sys.path)
        for folder in (namesake and namesake.submodule_search_locations) or ():
            for name in sorted({file.stem for file in Path(folder).iterdir()}):
                if namesake and (clash := namesakes.clash(namesake, name)):
                    warnings.warn(clash, stacklevel=3)


def _pin(name: str) -> ModuleType | None:
    """Returns the user's module that had the name, if one had."""
    ours = PathFinder.find_spec(name, [str(_ROOT)])
    loaded = sys.modules.get(name)
    if ours is None or ours.loader is None or (loaded and _same(loaded.__spec__, ours)):
        return None
    for module in list(sys.modules):
        top, *inner = module.split(".")
        if top == name and inner and PathFinder.find_spec(inner[0], ours.submodule_search_locations):
            del sys.modules[module]  # Whoever imported it keeps it, and our code gets ours.
    sys.modules[name] = module_from_spec(ours)
    ours.loader.exec_module(sys.modules[name])
    return loaded


def _same(spec: ModuleSpec | None, ours: ModuleSpec) -> bool:
    return spec is not None and Path(spec.origin or "").resolve() == Path(ours.origin or "").resolve()
