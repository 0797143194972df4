"""The simulated annealing with reheating of Mauri, Oliveira and Lorena (2008)."""

from solvers.berth.heuristics.annealer import Annealing, anneal
from solvers.berth.heuristics.pricing import Pricing
from solvers.berth.model import Instance
from solvers.berth.plans import refuted
from solvers.core.method import method
from solvers.core.search import Search


class Params(Annealing):
    """The cooling is stretched over the run's budget."""


@method(Params)
def annealing(instance: Instance, params: Params, search: Search) -> None:
    """Simulated annealing with reheating over reorder, relocate and swap. An iteration is a temperature."""
    if refuted(instance, search):
        return
    for _ in anneal(Pricing(instance, params, search), params, search):
        pass
