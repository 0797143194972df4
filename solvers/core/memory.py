"""Declining a model that would not fit in memory, before any of it is built."""

import psutil

from solvers.core.errors import Declined
from solvers.core.search import Search
from solvers.core.units import format_size


def memory_allowance(search: Search) -> float:
    """The run's memory limit, or without one a third of the machine's: other runs need theirs."""
    return search.budget.memory or psutil.virtual_memory().total / 3


def require_memory(search: Search, needed: float, what: str) -> None:
    """`what` gives the size in the model's terms: "the model has 9,100,000 columns"."""
    allowed = memory_allowance(search)
    if needed > allowed:
        raise Declined(
            f"{what}, which needs about {format_size(needed)}; this run has {format_size(allowed)}"
        )
