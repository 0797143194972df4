"""Declining a model that would not fit in memory, before any of it is built."""

import os
from functools import cache

from solvers.core.errors import Declined
from solvers.core.machine import usable_memory
from solvers.core.search import Search
from solvers.core.units import format_size

# A campaign sets this variable to the number of the node's cores that its runs fill.
SHARED_CORES = "QUAYLAB_SHARED_CORES"
# A run with no limit of its own leaves most of the machine to its user's other work.
_MOST_SHARE = 1 / 3
# What the runs of a node take between them. Ray, the interpreters and the system need the rest.
_RUNS_SHARE = 3 / 4

_usable_memory = cache(usable_memory)


def memory_share(threads: int, cores: int) -> float:
    """The bytes that a run of so many threads can count on, where runs fill so many cores."""
    return _usable_memory() * min(_MOST_SHARE, _RUNS_SHARE * threads / cores)


def memory_allowance(search: Search) -> float:
    """The run's memory limit as far as the machine has it, or without one the run's share."""
    if search.budget.memory:
        return min(search.budget.memory, _usable_memory())
    return memory_share(search.budget.threads, int(os.environ.get(SHARED_CORES, 1)))


def require_memory(search: Search, needed: float, what: str) -> None:
    """`what` gives the size in the model's terms: "the model has 9,100,000 columns"."""
    allowed = memory_allowance(search)
    if needed > allowed:
        shared = SHARED_CORES in os.environ and not search.budget.memory
        whence = f" as its share of {format_size(_usable_memory())}, and memory_limit sets another" * shared
        raise Declined(
            f"{what}, which needs about {format_size(needed)}; this run has {format_size(allowed)}{whence}"
        )
