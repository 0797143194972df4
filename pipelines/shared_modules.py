"""One copy of a problem's modules for the problem and for the methods that import them.

A method's file is run afresh with its neighbours. If that ran the problem's file a second time, the instance
and the method would each have their own classes, and a member of an enum would not equal itself.
"""

import sys
from pathlib import Path
from types import ModuleType
from typing import NamedTuple

from pipelines.user_imports import source_files


class _Loaded(NamedTuple):
    """`modules` has the file's own under the name that an import would give it, and its neighbours."""

    sources: dict[str, bytes]
    modules: dict[str, ModuleType]


_loaded: dict[str, _Loaded] = {}


def withdraw(path: Path) -> None:
    """Before a problem's file is run again."""
    _loaded.pop(path.name, None)


def offer(path: Path, module: ModuleType) -> None:
    """After a problem's file has been run."""
    sources = _sources(path)
    packages = {Path(name).parts[0].removesuffix(".py") for name in sources}
    modules = {name: one for name, one in sys.modules.items() if name.partition(".")[0] in packages}
    _loaded[path.name] = _Loaded(sources, modules | {path.stem: module})


def reuse(path: Path) -> ModuleType | None:
    """Before a file is run, put in place the modules that it shares. Returns its own, if a problem's."""
    if not _loaded:
        return None
    sources = _sources(path)
    for file, loaded in _loaded.items():
        shared = sources.keys() & loaded.sources.keys()
        if all(sources[name] == loaded.sources[name] for name in shared):
            if file == path.name:
                return loaded.modules[path.stem]
            packages = {Path(name).parts[0].removesuffix(".py") for name in shared}
            sys.modules.update(
                {name: one for name, one in loaded.modules.items() if name.partition(".")[0] in packages}
            )
    return None


def _sources(path: Path) -> dict[str, bytes]:
    path = path.resolve()
    return {str(file.relative_to(path.parent)): file.read_bytes() for file in source_files(path)}
