"""What one run imported and compiled is done once more in the template, so that later copies start with it.

Only names and types come back from the run, never its objects.
"""

import gc
import io
import pickle
import sys
from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple

import psutil

from pipelines.execution.guarded import SOURCE_ROOT
from pipelines.user_imports import is_installed
from solvers.core.schema import Form
from solvers.core.stopwatch import keep_compilation_off_the_clock

# A kernel or a class: its address, which a fork keeps, and its name, for one that was imported after it.
_Reference = tuple[int, str, str]

_OUR_FOLDERS = tuple(f"{SOURCE_ROOT}/{name}/" for name in ("quaylab", "tuning", "pipelines", "solvers"))

_compilations = 0


class WarmUp(NamedTuple):
    """`factories` and `kernels` are pickled with their arguments and signatures. `memory` is the copy's."""

    modules: list[str]
    factories: list[bytes]
    kernels: list[bytes]
    memory: int

    def apply(self) -> None:
        """Whatever fails here is left for the next run to do for itself."""
        for name in self.modules:
            with suppress(Exception, SystemExit):
                import_module(name)
        for factory, arguments in _unpickled(self.factories):
            with suppress(Exception):
                factory(*arguments)
        for kernel, signature in _unpickled(self.kernels):
            with suppress(Exception):
                kernel.compile(signature)


def build_validators(form: type[Form] = Form) -> None:
    """Ours are built at their first use, which would be on the clock of every copy."""
    for kind in form.__subclasses__():
        with suppress(Exception):
            kind.model_rebuild()
        build_validators(kind)


class Baseline:
    """What the template has as it forks."""

    def __init__(self) -> None:
        self._has_numba = "numba" in sys.modules
        if self._has_numba:
            _count_compilations()
        self._modules, self._compilations = set(sys.modules), _compilations

    def warm_up(self) -> WarmUp | None:
        """In the copy, after its run: what it has gained."""
        # Merely looking at the names makes the system copy their pages, which takes milliseconds.
        modules = list(sys.modules) if len(sys.modules) != len(self._modules) else []
        names = [name for name in modules if name not in self._modules and _is_library(name)]
        compiled = _compilations > self._compilations if self._has_numba else "numba" in sys.modules
        if not (names or compiled):
            return None
        calls = getattr(sys.modules.get("solvers.engines.kernel"), "FACTORY_CALLS", [])
        kernels = _compiled_kernels() if compiled else []
        return WarmUp(names, _pickled(calls), _pickled(kernels), psutil.Process().memory_info().rss)


def _is_library(name: str) -> bool:
    """Importing a user's own module can do anything, so it is part of each run that does it."""
    file = getattr(sys.modules.get(name), "__dict__", {}).get("__file__")
    return file is not None and (is_installed(Path(file)) or file.startswith(_OUR_FOLDERS))


@cache
def _count_compilations() -> None:
    from numba.core import event

    class Counter(event.Listener):
        def on_start(self, _: object) -> None:
            global _compilations
            _compilations += 1

        def on_end(self, _: object) -> None:
            pass

    event.register("numba:compiler_lock", Counter())
    keep_compilation_off_the_clock()


def _compiled_kernels() -> list[tuple[Any, Any]]:
    """numba's own helpers are left out, since they are compiled along with the kernels that call them."""
    gc.unfreeze()
    kernels = [one for one in gc.get_objects() if _is_kernel(one) and not one.__module__.startswith("numba.")]
    return [(kernel, signature) for kernel in kernels for signature in kernel.signatures]


def _pickled(items: Iterable[Any]) -> list[bytes]:
    found = []
    for item in items:
        with suppress(Exception):
            _Pickler(written := io.BytesIO()).dump(item)
            found.append(written.getvalue())
    return found


def _unpickled(items: list[bytes]) -> list[Any]:
    known = {id(one): one for one in gc.get_objects() if _is_referred_to(one)} if items else {}
    found = []
    for item in items:
        with suppress(Exception):
            found.append(_Unpickler(item, known).load())
    return found


def _is_kernel(value: Any) -> bool:
    return issubclass(type(value), sys.modules["numba.core.dispatcher"].Dispatcher)


def _is_referred_to(value: Any) -> bool:
    """Kernels and named tuples, which occur in signatures. A user's file has no name to import them by."""
    return _is_kernel(value) or (type(value) is type and issubclass(value, tuple) and value is not tuple)


class _Pickler(pickle.Pickler):
    def persistent_id(self, value: Any) -> _Reference | None:
        return (id(value), value.__module__, value.__qualname__) if _is_referred_to(value) else None


class _Unpickler(pickle.Unpickler):
    def __init__(self, pickled: bytes, known: dict[int, Any]) -> None:
        super().__init__(io.BytesIO(pickled))
        self._known = known

    def persistent_load(self, reference: _Reference) -> Any:
        address, *name = reference
        candidates = [self._known[address]] if address in self._known else []
        for one in (*candidates, *self._known.values()):
            if [one.__module__, one.__qualname__] == name:
                return one
        raise pickle.UnpicklingError(f"the run made {name[1]} for itself")
