"""One integer type for kernels' arguments.

numba compiles a kernel once for each type of argument, and takes every constant and every narrow integer for
a type of its own. Passing those through `plain_int` keeps it to one compilation.
"""

from collections.abc import Callable
from typing import cast

import numpy as np

plain_int = cast(Callable[[int], int], np.int64)
