"""Two kinds of kernel. Ours take large tuples of arrays and allocate nothing, so they count no references."""

from collections.abc import Callable
from typing import cast

import numpy as np

from solvers.engines.kernel import kernel

plain_int = cast(Callable[[int], int], np.int64)
"""Hides a constant, or a narrow integer, for which numba would compile a callee once more."""

entry = kernel(_nrt=False, no_cfunc_wrapper=True)
"""A kernel that Python calls."""

inner = kernel(_nrt=False, no_cfunc_wrapper=True, no_cpython_wrapper=True)
"""A kernel that only kernels may call. Leaving out the code that unpacks its tuples shortens compilation."""
