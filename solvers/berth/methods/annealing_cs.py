"""The clustering search fed by simulated annealing of Oliveira, Mauri and Lorena (2012)."""

from solvers.berth.heuristics.annealer import Annealing, anneal
from solvers.berth.heuristics.decoders import Decoder
from solvers.berth.heuristics.descent import Descent
from solvers.berth.heuristics.pricing import Pricing
from solvers.berth.model import Instance
from solvers.berth.plans import refuted
from solvers.core.method import method
from solvers.core.search import Search
from solvers.engines.clustering import Clustering, Clusters


class Params(Clustering, Annealing):
    """Those of `annealing`, and those of the clusters."""


@method(Params)
def annealing_cs(instance: Instance, params: Params, search: Search) -> None:
    """Clustering search fed with annealing's plan at each temperature, which is one iteration."""
    if refuted(instance, search):
        return
    pricing = Pricing(instance, params, search)
    decoder = Decoder(pricing, "interval")
    clusters = Clusters(instance.size, params, decoder, Descent(pricing, decoder, search), search)
    for lines in anneal(pricing, params, search):
        clusters.take(decoder.encode(lines.berths, lines.starts))
    clusters.report()
