"""The simulated annealing with reheating of Mauri, Oliveira and Lorena (2008)."""

from solvers.berth.methods.common.annealing import Annealing, anneal
from solvers.berth.methods.common.clashes import proven_infeasible
from solvers.berth.methods.common.relaxed_objective import RelaxedObjective
from solvers.berth.model import Instance
from solvers.core.method import method
from solvers.core.search import Search


class Params(Annealing):
    """The cooling is stretched over the run's budget."""


@method(Params, paper=True)
def annealing(instance: Instance, params: Params, search: Search) -> None:
    """Simulated annealing with reheating over reorder, relocate and swap. An iteration is a temperature."""
    if proven_infeasible(instance, search):
        return
    for _ in anneal(RelaxedObjective(instance, params, search), params, search):
        pass
