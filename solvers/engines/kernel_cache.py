"""numba's disk cache, made safe against edits in other files, other writers, and damage.

It builds on private classes of numba, so `pyproject.toml` admits only the versions that are tested.
"""

import hashlib
import pickle
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any

from filelock import FileLock
from numba.core.caching import FunctionCache, IndexDataCacheFile
from numba.core.dispatcher import Dispatcher

# Comes between a file's pickle and its checksum. numba reads no further than the pickle.
_CHECKSUM_MARK = b"\nsha256:"
# Writing takes moments. Where locks are only marker files, one may be left by a process that was killed.
_LOCK_SECONDS = 10


class KernelCache(FunctionCache):
    """numba's own cache misses a change in a kernel of another file, and takes no lock when it writes."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        stamp = self._impl.locator.get_source_stamp()
        self._cache_file = _CheckedFiles(self.cache_path, self._impl.filename_base, stamp)

    def _index_key(self, signature: Any, codegen: Any) -> tuple[Any, ...]:
        return (*super()._index_key(signature, codegen), _digest(self._py_func.__module__))

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except Exception:  # A damaged pickle can raise anything.
            return None  # The kernel is compiled, and saved over the damage.

    def save_overload(self, signature: Any, data: Any) -> None:
        try:
            with FileLock(Path(self.cache_path) / "kernels.lock", timeout=_LOCK_SECONDS):
                super().save_overload(signature, data)
        except OSError:
            pass  # A full disk costs the next process a compilation, and must not cost this run.


class _CheckedFiles(IndexDataCacheFile):
    """Machine code with a changed byte still unpickles, and then crashes or computes something else."""

    def _dump(self, value: Any) -> bytes:
        pickled = super()._dump(value)
        return pickled + _CHECKSUM_MARK + hashlib.sha256(pickled).hexdigest().encode()

    def _load_data(self, name: str) -> Any:
        content = Path(self._data_path(name)).read_bytes()
        pickled, mark, checksum = content.rpartition(_CHECKSUM_MARK)
        if mark and hashlib.sha256(pickled).hexdigest().encode() != checksum:
            return None
        return pickle.loads(content)

    def _load_index(self) -> dict[Any, str]:
        try:
            return dict(super()._load_index())
        except Exception:
            return {}


@cache
def _digest(name: str) -> str:
    """A hash of every module whose kernels or tuples this module can reach."""
    reached, waiting = {name}, [name]
    while waiting:
        for value in list(vars(sys.modules[waiting.pop()]).values()):
            if isinstance(value, ModuleType):
                other = value.__name__
            elif isinstance(value, Dispatcher) or (isinstance(value, type) and issubclass(value, tuple)):
                other = value.__module__
            else:
                continue
            if other.startswith("solvers.") and other not in reached:
                reached.add(other)
                waiting.append(other)
    files = (getattr(sys.modules[other], "__file__", None) for other in sorted(reached))
    return hashlib.sha256(b"".join(Path(file).read_bytes() for file in files if file)).hexdigest()
