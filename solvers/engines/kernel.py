"""`@kernel`: numba compilation with a disk cache that can be trusted, and kept off the run's clock."""

from collections import deque
from collections.abc import Callable
from functools import lru_cache, wraps
from typing import Any, TypeVar, cast, overload

import numba
from numba.core.dispatcher import Dispatcher

from solvers.core.stopwatch import keep_compilation_off_the_clock
from solvers.engines.kernel_cache import KernelCache

F = TypeVar("F", bound=Callable[..., Any])

# A notebook defines its decoder again and again, and the code made for the old ones should not pile up.
_MOST_MADE = 8

FACTORY_CALLS: deque[tuple[Callable[..., Any], tuple[Any, ...]]] = deque(maxlen=_MOST_MADE)


@overload
def kernel(function: F) -> F: ...
@overload
def kernel(
    *, allocates: bool = ..., from_python: bool = ..., inline: bool | str = ..., **options: Any
) -> Callable[[F], F]: ...
def kernel(
    function: Any = None,
    *,
    allocates: bool = True,
    from_python: bool = True,
    inline: bool | str = False,
    **options: Any,
) -> Any:
    """Compile a function.

    Compiled code has no clock: give it a few milliseconds of work, and ask the budget between calls.

    Args:
        function: The function, where `@kernel` is used bare.
        allocates: False for a kernel that makes no array. Without numba's reference counts it runs several
            times faster.
        from_python: False for a kernel that only kernels call, and that allocates nothing. With no entry
            from Python it compiles in half the time.
        inline: True copies a kernel that allocates nothing into its callers. Text is numba's own option.
        **options: numba's, such as `fastmath=True`.

    Returns:
        The compiled function, or a decorator that makes it.
    """
    chosen: dict[str, Any] = {"nogil": True, "error_model": "numpy"}
    if not allocates or not from_python or inline is True:
        chosen |= {"_nrt": False, "no_cfunc_wrapper": True}
    if not from_python:
        chosen["no_cpython_wrapper"] = True
    if inline:
        chosen["forceinline" if inline is True else "inline"] = inline

    def make(plain: F) -> F:
        compiled = numba.njit(plain, **(chosen | options))
        if isinstance(compiled, Dispatcher):
            try:  # noqa: SIM105
                compiled._cache = KernelCache(plain)
            except RuntimeError:
                pass  # No folder is writable, so each process compiles for itself.
        return cast(F, compiled)

    return make if function is None else make(function)


def kernel_factory(make: F) -> F:
    """Cache a function that makes kernels around others, such as a loop around a user's decoder.

    A campaign makes each run of a user's code in a copy of its process, and repeats these calls in the
    original, so that later copies need not compile.
    """

    @lru_cache(maxsize=_MOST_MADE)
    @wraps(make)
    def cached(*arguments: Any) -> Any:
        FACTORY_CALLS.append((cached, arguments))
        return make(*arguments)

    return cast(F, cached)


# The names in 0.1.0, whose manual sent users' methods to this module.
lean = kernel(allocates=False)
inlined = kernel(inline=True)
inner = kernel(from_python=False)


keep_compilation_off_the_clock()
