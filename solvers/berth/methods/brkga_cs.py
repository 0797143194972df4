"""The BRKGA with clustering search of Azevedo, Chaves and Salles Neto (2014)."""

from typing import Annotated

from pydantic import Field

from solvers.berth.heuristics.decoders import Decoder
from solvers.berth.heuristics.descent import Descent
from solvers.berth.heuristics.pricing import Penalised, Pricing
from solvers.berth.model import Instance
from solvers.berth.plans import refuted
from solvers.core.method import Tune, method
from solvers.core.search import Search
from solvers.engines.brkga import Inherit, Population, PopulationSize, Rates
from solvers.engines.clustering import Clustering, Clusters


class Params(Penalised, Clustering, Rates):
    population: PopulationSize = 200
    inherit: Inherit = 0.65
    sample: Annotated[float, Tune(0.05, 1, log=True)] = Field(
        1.0, gt=0, le=1, description="share of each generation's children that goes to the clusters"
    )


@method(Params)
def brkga_cs(instance: Instance, params: Params, search: Search) -> None:
    """A BRKGA feeds clustering search, with a descent on good centres. An iteration is a generation."""
    if refuted(instance, search):
        return
    pricing = Pricing(instance, params, search)
    decoder = Decoder(pricing, "interval")
    population = Population(instance.size, params, decoder, search)
    clusters = Clusters(instance.size, params, decoder, Descent(pricing, decoder, search), search)
    for _ in population.generations():
        children = population.children
        for keys in children[: max(1, round(params.sample * len(children)))]:
            if search.stopped():
                break
            clusters.take(keys)
    clusters.report()
