"""How the crane kernels are compiled.

They allocate nothing, and counting references to their arrays would cost more than their work.
"""

from solvers.engines.kernel import kernel

lean = kernel(_nrt=False, no_cfunc_wrapper=True)
inlined = kernel(_nrt=False, no_cfunc_wrapper=True, forceinline=True)
