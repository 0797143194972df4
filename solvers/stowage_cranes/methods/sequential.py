"""`sequential`: the baseline, which stows the ship with no thought for the cranes."""

from solvers.core.method import MethodParams, method
from solvers.core.search import Search
from solvers.stowage_cranes.methods.common.bounds import lower_bound
from solvers.stowage_cranes.methods.common.stages import stow_then_schedule
from solvers.stowage_cranes.model import Instance


@method()
def sequential(instance: Instance, params: MethodParams, search: Search) -> None:
    """Stow the ship by `auto` of `stowage`, then schedule each phase by `auto` of `cranes`.

    An iteration is one of either method.
    """
    search.bound(lower_bound(instance))
    stow_then_schedule(instance, search)
