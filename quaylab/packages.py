"""Keeps a user's own `solvers.py`, `pipelines.py` or `tuning.py` from taking the place of our packages."""

import sys
from collections.abc import Callable, Iterable
from functools import cache
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import module_from_spec
from pathlib import Path
from types import ModuleType
from typing import Any

_ROOT = Path(__file__).resolve().parent.parent


def pin_packages() -> None:
    """Import the three packages from beside `quaylab`, whatever comes first on the search path."""
    for name in ("solvers", "pipelines", "tuning"):
        _pin(name)


def _pin(name: str) -> None:
    ours = PathFinder.find_spec(name, [str(_ROOT)])
    loaded = sys.modules.get(name)
    if ours is None or (loaded and _same(loaded.__spec__, ours)):
        return
    first = PathFinder.find_spec(name)
    package = sys.modules[name] = _execute(ours)
    if loaded:
        _lend_names(package, lambda: loaded)
        sys.meta_path.append(_TheirModules(name, getattr(loaded, "__path__", ())))
    elif first and not _same(first, ours):
        _lend_names(package, cache(lambda: _execute(first)))
        sys.meta_path.append(_TheirModules(name, first.submodule_search_locations or ()))


class _TheirModules:
    """Lets `import solvers.mine` go on reaching the user's package, once ours is known to lack it."""

    def __init__(self, package: str, folders: Iterable[str]) -> None:
        self._package, self._folders = package, list(folders)

    def find_spec(self, name: str, *_: Any, **__: Any) -> ModuleSpec | None:
        return PathFinder.find_spec(name, self._folders) if name.rpartition(".")[0] == self._package else None


def _lend_names(package: ModuleType, theirs: Callable[[], ModuleType]) -> None:
    """Let `from solvers import mine` go on reaching the user's module, which runs only if that is asked."""

    def lookup(name: str) -> Any:
        if name.startswith("__") or PathFinder.find_spec(name, package.__path__):
            raise AttributeError(f"module {package.__name__!r} has no attribute {name!r}")
        return getattr(theirs(), name)

    vars(package)["__getattr__"] = lookup


def _same(spec: ModuleSpec | None, ours: ModuleSpec) -> bool:
    return spec is not None and Path(spec.origin or "").resolve() == Path(ours.origin or "").resolve()


def _execute(spec: ModuleSpec) -> ModuleType:
    module = module_from_spec(spec)
    if spec.loader:
        spec.loader.exec_module(module)
    return module
