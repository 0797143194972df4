"""Two kinds of kernel. Ours take large tuples of arrays and allocate nothing, so they count no references."""

from solvers.engines.kernel import kernel

entry = kernel(_nrt=False, no_cfunc_wrapper=True)
"""A kernel that Python calls."""

inner = kernel(_nrt=False, no_cfunc_wrapper=True, no_cpython_wrapper=True)
"""A kernel that only kernels may call. Leaving out the code that unpacks its tuples shortens compilation."""
