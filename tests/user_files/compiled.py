"""A user's method with a numba kernel of its own."""

import time

import numba


@numba.njit
def double(number):
    return 2 * number


def compiled(instance, params, search):
    began = time.perf_counter()
    search.report(compiled=double(2) == 4, wall=time.perf_counter() - began)
