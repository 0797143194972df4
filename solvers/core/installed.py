"""Problems and methods that installed packages offer through entry points."""

import hashlib
import sys
from dataclasses import dataclass, field, replace
from importlib import metadata
from pathlib import Path

from solvers.core import registry
from solvers.core.method import REGISTERED, Method
from solvers.core.problem import Problem

# Problems first, since a method names its problem.
GROUPS = ("quaylab.problems", "quaylab.methods")


@dataclass
class Offers:
    """`revisions` has, for each problem, a hash of its package's source. So has each method's `revision`."""

    problems: dict[str, Problem] = field(default_factory=dict)
    revisions: dict[str, str] = field(default_factory=dict)
    methods: dict[tuple[str | None, str], Method] = field(default_factory=dict)
    faults: list[str] = field(default_factory=list)


_found: list[Offers] = []


def offers() -> Offers:
    """Load every entry point, once. One that fails is noted, and does not keep the others from use."""
    if not _found:
        _found.append(Offers())
        users, watchers = dict(registry.DEFINED), registry._watchers[:]
        registry._watchers.clear()
        try:
            points = metadata.entry_points()
            for point in (point for group in GROUPS for point in points.select(group=group)):
                try:
                    _load(point, _found[0])
                except Exception as error:
                    cause = f"{type(error).__name__}: {error}"
                    _found[0].faults.append(f"the entry point {point.value} cannot be loaded: {cause}")
        finally:
            registry.DEFINED.update(users)
            registry._watchers[:] = watchers
    return _found[0]


def _load(point: metadata.EntryPoint, found: Offers) -> None:
    """An entry point names a problem, a method, or a module that defines some."""
    loaded, package = point.load(), point.module.partition(".")[0]
    revision = _source_hash(package)
    inside = set(map(str, _source_files(package)))
    for problem in [loaded, *registry.DEFINED.values()]:
        if isinstance(problem, Problem) and (
            problem is loaded or getattr(problem, "origin", "-")[0] in inside
        ):
            if (other := found.problems.setdefault(problem.name, problem)) is not problem:
                del found.problems[problem.name], registry.DEFINED[problem.name]
                raise ValueError(f"two problems are named {problem.name!r}; see {registry.where(other)}")
            found.revisions[problem.name] = revision
    if not isinstance(loaded, Problem | Method) and callable(loaded):
        raise TypeError("a method needs the decorator @quaylab.method")
    for method in [loaded, *REGISTERED.values()]:
        if isinstance(method, Method) and method.function.__module__.partition(".")[0] == package:
            found.methods[method.problem, method.name] = replace(method, revision=revision)


def _source_files(package: str) -> list[Path]:
    module = sys.modules[package]
    folders = getattr(module, "__path__", None)
    if folders is None:
        return [Path(module.__file__ or "")]
    return [
        file for folder in folders for kind in ("*.py", "*.so") for file in sorted(Path(folder).rglob(kind))
    ]


def _source_hash(package: str) -> str:
    return hashlib.sha256(b"".join(file.read_bytes() for file in _source_files(package))).hexdigest()[:20]
