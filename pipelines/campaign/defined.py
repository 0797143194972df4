"""Campaigns and studies given as a dict, with functions and problems from the notebook or script itself.

Such a thing is *defined*: it has no file that could travel. In the dict a reference takes its place, such as
`__main__:dive`, so that the rest is plain data like any file's. It travels pickled by value, with a small
Python file that unpickles it, and so a worker loads it like any user's file.
"""

import io
import os
import pickle
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any

from pipelines.campaign.config import Config
from pipelines.campaign.fingerprint import Fingerprint, is_cached, is_importable
from pipelines.campaign.packing import Bundle, bundle_of, file_hash
from pipelines.campaign.spec import find_file
from pipelines.campaign.user_code import UserCode, UserFunction, imported_code, joined
from pipelines.user_imports import imports_of
from pipelines.user_methods import from_users_file, name_of
from solvers.core import registry
from solvers.core.errors import InputError
from solvers.core.method import REGISTERED, Method
from solvers.core.problem import Problem
from solvers.io.documents import read_yaml

Given = str | os.PathLike[str] | Mapping[str, Any]

_PREFIX = "__main__:"
_METHOD_KEYS = ("method", "methods")
_FOLDER = ".quaylab-defined"
_LOADER = b"""import pathlib, pickle
defined = pickle.loads(pathlib.Path(__file__).with_suffix(".pickle").read_bytes())
"""


@dataclass(frozen=True)
class Defined:
    """The functions and problems of a dict, by the references that stand for them."""

    things: dict[str, Any] = field(default_factory=dict)

    def get(self, reference: str) -> Any:
        if reference not in self.things:
            name = reference.removeprefix(_PREFIX)
            raise InputError(f"{name} is defined in a notebook or a script, and can be run only from there")
        return self.things[reference]

    def refer(self, thing: Any) -> str:
        """Two of one name, such as closures of one function, get references of their own."""
        reference = _PREFIX + name_of(thing)
        while self.things.setdefault(reference, thing) is not thing:
            reference += "'"
        return reference


NOTHING_DEFINED = Defined()


@dataclass(frozen=True)
class Document:
    """A campaign or a study as plain data. Its paths start from `base`, and a dict has no `file`."""

    data: Any
    name: str
    base: Path
    file: Path | None = None
    defined: Defined = NOTHING_DEFINED


def read_document(given: Given, kind: str, presets: str) -> Document:
    """From a file, the name of a preset in the folder `presets`, or a dict, whose name defaults to `kind`."""
    if isinstance(given, Mapping):
        defined = Defined()
        # The methods come last, since what a method's name means depends on the problems.
        data = _plain(dict(sorted(given.items(), key=lambda item: item[0] in _METHOD_KEYS)), None, defined)
        # A problem that a source or a method names need not be listed as well.
        own = [reference for reference, thing in defined.things.items() if isinstance(thing, Problem)]
        if own and "problems" not in data:
            data["problems"] = own
        return Document(data, kind, Path.cwd(), defined=defined)
    if not isinstance(given, str | os.PathLike):
        raise InputError(f"a {kind} is a file, a preset's name or a dict, got {given!r:.60}")
    path = find_file(os.fspath(given), presets)
    return Document(read_yaml(path), path.stem, path.parent.absolute(), path)


def _plain(value: Any, key: Any, defined: Defined) -> Any:
    """As YAML would have given it. `key` is the one that the value, or its list, stands under."""
    if isinstance(value, str):
        value = _named(value, key, defined)
    if isinstance(value, Problem):
        reference = value.name if value.package else defined.refer(value)
        return reference if key in ("problems", "file") else value.name
    if callable(value) and key in ("method", "methods", "solution"):
        return defined.refer(value)
    if isinstance(value, Mapping):
        # What stands under these is the user's own data, whatever its keys are.
        own = key in ("set", "grid", "with", "vary", "space", "start", "defaults", "parse", "data")
        return {name: _plain(item, "data" if own else name, defined) for name, item in value.items()}
    if isinstance(value, list | tuple | range):
        return [_plain(item, key, defined) for item in value]
    if hasattr(value, "tolist"):
        return value.tolist()
    return os.fspath(value) if isinstance(value, os.PathLike) else value


def _named(name: str, key: Any, defined: Defined) -> Any:
    """The problem or the one method that this session has defined under a name, or else the name."""
    if key in ("problems", "problem", "generate") and name in registry.DEFINED:
        check = getattr(registry.DEFINED[name].code, "given", {}).get("check")
        return registry.DEFINED[name] if check and not from_users_file(check) else name
    if key in _METHOD_KEYS:
        found = [method for (_, known), method in REGISTERED.items() if known == name.removeprefix(_PREFIX)]
        own = {thing.name for thing in defined.things.values() if isinstance(thing, Problem)}
        # A name such as `greedy` is ours, unless it is also that of a method for one of the dict's problems.
        ours = any(name in one.methods for one in registry.problems().values())
        found = [method for method in found if method.problem in own] or ([] if ours else found)
        if len(found) == 1 and not from_users_file(found[0].function):
            return found[0]
    return name


def is_defined(reference: str) -> bool:
    return reference.startswith(_PREFIX)


def defined_function(thing: Any, name: str, base: Path, extra: Sequence[Path] = ()) -> UserFunction:
    """A defined function or problem as a file in a bundle. `extra` are other files that go with it."""
    fingerprint = Fingerprint()
    try:
        stem = fingerprint.of(thing)
        pickled = by_value(thing)
    except (InputError, pickle.PicklingError, TypeError, RecursionError) as error:
        cause = (
            error.cause if isinstance(error, InputError) else f"it cannot be sent to the workers ({error})"
        )
        raise InputError(f"{name}: {cause}") from None
    imported = imported_code(imports_of(fingerprint.modules), base, counted=extra)
    file = f"{_FOLDER}/{stem[:20]}"
    own = Bundle({f"{file}.py": (_LOADER, False), f"{file}.pickle": (pickled, False)})
    hashes = [stem, *sorted([*imported.hashes, *map(file_hash, extra)])]
    code = UserCode(hashes, joined(own, imported.bundle, bundle_of(extra, base)))
    return UserFunction(name, _PREFIX + name, f"{file}.py:defined", code)


def defined_method(config: Config) -> Method | None:
    """A copy of the configuration's method as a worker gets it, if it is a defined one."""
    if config.bundle is None or not (config.function or "").startswith(_FOLDER):
        return None
    return pickle.loads(config.bundle.files[f"{(config.function or '').partition('.py:')[0]}.pickle"][0])


def by_value(thing: Any) -> bytes:
    """A pickle that holds the code of whatever no other process could import."""
    import cloudpickle

    class Pickler(cloudpickle.Pickler):
        def reducer_override(self, value: Any) -> Any:
            # cloudpickle sends the first by its name, and fails on the lock that the second holds.
            if is_cached(value) and not is_importable(value):
                return _cached, (value.__wrapped__, value.cache_parameters())
            if type(value) is cached_property:
                return cached_property, (value.func,), {"attrname": value.attrname}
            return super().reducer_override(value)

    with io.BytesIO() as file:
        Pickler(file).dump(thing)
        return file.getvalue()


def _cached(function: Any, settings: dict[str, Any]) -> Any:
    return lru_cache(**settings)(function)
