"""One integer type for kernels' arguments."""

from collections.abc import Callable
from typing import cast

import numpy as np

plain_int = cast(Callable[[int], int], np.int64)
"""Hides a constant, or a narrow integer, for which numba would compile a callee once more."""
