"""The clustering search fed by simulated annealing of Oliveira, Mauri and Lorena (2012)."""

from solvers.berth.methods.common.annealing import Annealing, anneal
from solvers.berth.methods.common.clashes import proven_infeasible
from solvers.berth.methods.common.decoders import Decoder
from solvers.berth.methods.common.descent import Descent
from solvers.berth.methods.common.relaxed_objective import RelaxedObjective
from solvers.berth.model import Instance
from solvers.core.method import method
from solvers.core.search import Search
from solvers.engines.clustering import Clustering, Clusters


class Params(Clustering, Annealing):
    """Those of `annealing`, and those of the clusters."""


@method(Params, paper=True)
def annealing_cs(instance: Instance, params: Params, search: Search) -> None:
    """Clustering search fed with annealing's plan at each temperature, which is one iteration."""
    if proven_infeasible(instance, search):
        return
    objective = RelaxedObjective(instance, params, search)
    decoder = Decoder(objective, "interval")
    clusters = Clusters(instance.size, params, decoder, Descent(objective, decoder, search), search)
    for sequences in anneal(objective, params, search):
        clusters.take(decoder.encode(sequences.berths, sequences.starts))
    clusters.report()
