"""The BRKGA with clustering search of Azevedo, Chaves and Salles Neto (2014)."""

from typing import Annotated

from pydantic import Field

from solvers.berth.methods.common.clashes import proven_infeasible
from solvers.berth.methods.common.decoders import Decoder
from solvers.berth.methods.common.descent import Descent
from solvers.berth.methods.common.relaxed_objective import FixedPenalties, RelaxedObjective
from solvers.berth.model import Instance
from solvers.core.method import Tune, method
from solvers.core.search import Search
from solvers.engines.brkga import Inherit, Population, PopulationSize, Rates
from solvers.engines.clustering import Clustering, Clusters, feed_clusters


class Params(FixedPenalties, Clustering, Rates):
    population: PopulationSize = 200
    inherit: Inherit = 0.65
    sample: Annotated[float, Tune(0.05, 1, log=True)] = Field(
        1.0, gt=0, le=1, description="share of each generation's offspring that goes to the clusters"
    )


@method(Params, paper=True)
def brkga_cs(instance: Instance, params: Params, search: Search) -> None:
    """A BRKGA feeds clustering search, with a descent on good centres. An iteration is a generation."""
    if proven_infeasible(instance, search):
        return
    objective = RelaxedObjective(instance, params, search)
    decoder = Decoder(objective, "interval")
    population = Population(instance.size, params, decoder, search)
    clusters = Clusters(instance.size, params, decoder, Descent(objective, decoder, search), search)
    feed_clusters(population, clusters, params.sample, search)
