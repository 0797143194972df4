"""A hash of a function, a class or a value that is defined in a notebook or a script, and so has no file.

It covers compiled code with its constants, defaults and closures, and every global that the code reads, to
any depth. So it is the same in a new session, whatever the comments or the rest of the notebook. A pickle
would not be: it holds the cells' names, line numbers, and sets in an order that differs between processes.
"""

import copyreg
import dis
import hashlib
import sys
from collections.abc import Iterable, Iterator
from functools import cached_property, reduce
from types import CodeType, FunctionType, MappingProxyType, ModuleType
from typing import Any

from pydantic import BaseModel

from solvers.core.errors import InputError
from solvers.core.problem import Problem

_PLAIN = (type(None), bool, int, float, complex, str, type(Ellipsis))
# What Python and pydantic note on a class, some of it only once the class has been used.
_NOTES = (
    *(
        "__module__",
        "__doc__",
        "__dict__",
        "__weakref__",
        "__slotnames__",
        "__firstlineno__",
        "__signature__",
    ),
    *("__annotat", "__pydantic_", "_abc_", "model_fields", "model_computed_fields"),
)


class Fingerprint:
    """`modules` gathers the names of the modules that what has been read refers to."""

    def __init__(self) -> None:
        self.modules: set[str] = set()
        self._known: dict[int, tuple[Any, str]] = {}
        self._names: list[str] = []

    def of(self, value: Any) -> str:
        """Raises `InputError` for what cannot be sent to another process, such as an open file."""
        if type(value) in _PLAIN:
            return repr(value)
        if type(value) in (bytes, bytearray):
            return hashlib.sha256(value).hexdigest()
        if id(value) not in self._known:
            # The value is held, so that no other takes its address. Its mark stands where it contains itself.
            self._known[id(value)] = value, f"itself {getattr(type(value), '__name__', '')} {_name(value)}"
            text = repr([self.of(part) for part in self._parts(value)])
            self._known[id(value)] = value, hashlib.sha256(text.encode(errors="replace")).hexdigest()
        return self._known[id(value)][1]

    def _parts(self, value: Any) -> Iterable[Any]:
        kind = type(value)
        if kind in (list, tuple):
            return [kind.__name__, *value]
        if kind in (dict, MappingProxyType):
            return ["dict", *(part for item in value.items() for part in item)]
        if isinstance(value, set | frozenset):
            return [kind, *sorted(map(self.of, value))]
        if isinstance(value, ModuleType):
            self.modules.add(value.__name__)
            return ["module", value.__name__]
        if isinstance(value, CodeType):
            return _code_parts(value)
        if is_importable(value):
            self.modules.add(value.__module__)
            # A library may move a name between its modules.
            return ["imported", value.__module__.partition(".")[0], value.__qualname__]
        if isinstance(value, FunctionType):
            return self._function_parts(value)
        if isinstance(value, type):
            return _class_parts(value)
        return self._object_parts(value)

    def _function_parts(self, function: FunctionType) -> Iterator[Any]:
        yield from (function.__code__, function.__defaults__, function.__kwdefaults__, vars(function))
        steps = list(_instructions(function.__code__))
        read = {step.argval for step in steps if step.opname in ("LOAD_GLOBAL", "LOAD_NAME")}
        used = {name: function.__globals__[name] for name in sorted(read) if name in function.__globals__}
        for name, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
            if cell != type(cell)():
                used[name] = cell.cell_contents
        modules = {step.argval for step in steps if step.opname == "IMPORT_NAME"}
        modules |= {value.__name__ for value in used.values() if isinstance(value, ModuleType)}
        members = {step.argval for step in steps if step.opcode in dis.hasname}
        self.modules |= modules | {f"{module}.{member}" for module in modules for member in members}
        for name, value in used.items():
            self._names.append(name)
            yield from (name, value)
            self._names.pop()

    def _object_parts(self, value: Any) -> Iterable[Any]:
        kind = type(value)
        if isinstance(value, staticmethod | classmethod):
            return [kind, value.__func__]
        if isinstance(value, property):
            return [kind, value.fget, value.fset, value.fdel]
        if isinstance(value, cached_property):
            return [kind, value.func]
        if isinstance(value, Problem):
            return [value.name, value.sense, getattr(value.code, "given", None)]  # Not the line that made it.
        if is_cached(value):
            return ["cached", value.__wrapped__]
        if kind.__module__.startswith("numba.") and hasattr(value, "py_func"):
            return ["compiled", value.py_func, value.targetoptions]
        try:
            pickled: Any = copyreg.dispatch_table.get(kind, lambda _: value.__reduce_ex__(4))(value)
        except Exception as error:
            what = f"{self._names[-1]!r}, which" if self._names else "something that"
            raise InputError(f"it uses {what} cannot be sent to the workers ({error})") from None
        if isinstance(pickled, str):
            return [kind, pickled]
        return [list(part) if isinstance(part, Iterator) else part for part in pickled]


def is_importable(value: Any) -> bool:
    """Whether another process gets this very thing by importing its name."""
    if not callable(value):
        return False
    module, name = getattr(value, "__module__", None), getattr(value, "__qualname__", None)
    if not (isinstance(module, str) and isinstance(name, str)) or module == "__main__":
        return False
    found = reduce(lambda holder, part: getattr(holder, part, None), name.split("."), sys.modules.get(module))
    return found is value or (module == "builtins" and isinstance(value, type))


def is_cached(value: Any) -> bool:
    """Whether it is a function under `functools.cache` or `lru_cache`."""
    return type(value).__name__ == "_lru_cache_wrapper"


def _name(value: Any) -> str:
    return value.__qualname__ if isinstance(value, type | FunctionType) else ""


def _code_parts(code: CodeType) -> list[Any]:
    arguments = code.co_argcount, code.co_posonlyargcount, code.co_kwonlyargcount, code.co_flags
    names = code.co_names, code.co_varnames, code.co_freevars, code.co_cellvars
    return [code.co_code, code.co_exceptiontable, code.co_consts, *arguments, *names]


def _class_parts(kind: type) -> list[Any]:
    members = {name: member for name, member in sorted(vars(kind).items()) if not name.startswith(_NOTES)}
    fields = kind.model_fields.items() if issubclass(kind, BaseModel) else ()
    stated = [(name, f.annotation, f.default, f.default_factory, f.alias, f.metadata) for name, f in fields]
    return [kind.__name__, kind.__bases__, members, stated]


def _instructions(code: CodeType) -> Iterator[dis.Instruction]:
    yield from dis.get_instructions(code)
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from _instructions(inner)
