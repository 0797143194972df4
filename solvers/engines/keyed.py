"""Three searches over random keys, which serve any problem that has a decoder."""

import math
from collections.abc import Callable
from statistics import median
from typing import Annotated, Any, NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator

from solvers.core import mistakes
from solvers.core.functions import Functions
from solvers.core.method import Method, MethodParams, Tune
from solvers.core.schema import Whole
from solvers.core.search import Search
from solvers.engines.annealing import Cooling
from solvers.engines.brkga import Population, Rates
from solvers.engines.clustering import Clustering, Clusters, feed_clusters
from solvers.engines.decoder import Decoder, Encoding, Walk, decoding
from solvers.engines.randomness import new_state

# Raise it with any change that alters what these searches find.
_REVISION = "1"
# Enough changes of cost for their median to give the temperature's order of magnitude.
_SAMPLED_CHANGES = 30


class BrkgaParams(Rates):
    """The parameters of `brkga`."""

    restart: Annotated[Whole, Tune(20, 1000, log=True)] = Field(
        200, ge=0, description="generations without gain before a restart; 0 is never"
    )
    patience: Whole = Field(0, ge=0, description="generations without gain before it stops; 0 is never")


class ClusteringParams(Clustering, Rates):
    """The parameters of `brkga_cs`."""

    sample: Annotated[float, Tune(0.02, 1, log=True)] = Field(
        0.1, gt=0, le=1, description="share of each generation's offspring that goes to the clusters"
    )
    descent: Annotated[int, Tune(10, 2000, log=True)] = Field(
        100, ge=1, le=10**9, description="moves that one local search tries"
    )


class AnnealingParams(MethodParams):
    """The parameters of `annealing`. Temperatures are relative, so they suit any scale of the objective."""

    hot: Annotated[float, Tune(0.05, 5, log=True)] = Field(
        0.5, ge=1e-9, le=1e6, description="first temperature, over the median change that a move makes"
    )
    cold: Annotated[float, Tune(0.001, 0.05, log=True)] = Field(
        0.01, ge=1e-9, le=1e6, description="last temperature of each cycle, in the same unit"
    )
    reheats: Annotated[int, Tune(0, 10)] = Field(
        3, ge=0, le=10**6, description="times that it goes back to the best keys and heats them again"
    )
    reheat: Annotated[float, Tune(0.1, 1)] = Field(
        0.5, gt=0, le=1, description="temperature of a reheating, as a share of hot"
    )
    moves: int = Field(100, ge=1, le=10**9, description="moves tried at each temperature")

    @model_validator(mode="after")
    def _cools(self) -> Self:
        if self.cold > self.hot:
            raise ValueError(f"cold must be at most hot, got {self.cold:g} and {self.hot:g}")
        return self


def brkga(decoder: Decoder, params: BrkgaParams, search: Search) -> None:
    """A biased random-key genetic algorithm with restarts. An iteration is a generation."""
    for _ in Population(decoder.genes, params, decoder, search).generations(params.restart, params.patience):
        pass


def brkga_cs(decoder: Decoder, params: ClusteringParams, search: Search) -> None:
    """A BRKGA feeds clustering search, with a descent on good centres. An iteration is a generation."""
    state = new_state(search)

    def descend(keys: np.ndarray) -> float:
        walk = Walk(keys, np.array([math.inf]), state)
        decoder(keys[np.newaxis], walk.cost)
        decoder.move(walk, params.descent, 0.0)
        return walk.cost[0]

    population = Population(decoder.genes, params, decoder, search)
    clusters = Clusters(decoder.genes, params, decoder, descend, search)
    feed_clusters(population, clusters, params.sample, search)


def annealing(decoder: Decoder, params: AnnealingParams, search: Search) -> None:
    """Simulated annealing with reheating, which swaps or redraws keys. An iteration is a temperature."""
    keys = search.rng.random(decoder.genes)
    walk = Walk(keys, np.array([decoder.cost_of(keys)]), new_state(search))
    cooling, cycle = Cooling(params.hot, params.cold, params.reheats, params.reheat), 0
    unit = None
    while search.step():
        if unit is None and (unit := _typical_change(decoder, walk, params.moves, search)) is None:
            continue
        progress = search.progress()
        if cooling.cycle(progress) > cycle:
            cycle, walk.keys[:], walk.cost[0] = cooling.cycle(progress), decoder.best, decoder.record
        decoder.move(walk, params.moves, unit * cooling.at(progress))


def _typical_change(decoder: Decoder, walk: Walk, moves: int, search: Search) -> float | None:
    """The median size of the changes that a short descent meets, or None if it meets none."""
    changes: list[float] = []
    for _ in range(max(moves, _SAMPLED_CHANGES)):
        if search.stopped() or len(changes) == _SAMPLED_CHANGES:
            break
        before = float(walk.cost[0])
        if 0 < (change := abs(decoder.one_move(walk, 0.0) - before)) < math.inf:
            changes.append(change)
    return median(changes) if changes else None


class Engine(NamedTuple):
    function: Callable[[Decoder, Any, Search], None]
    params: type[MethodParams]

    def run(self, instance: Any, params: Any, search: Search, encoding: Encoding) -> None:
        with decoding(instance, encoding, search) as decoder:
            if encoding.genes:
                self.function(decoder, params, search)
            else:
                decoder.cost_of(np.empty(0))


ENGINES = {
    "brkga": Engine(brkga, BrkgaParams),
    "brkga-cs": Engine(brkga_cs, ClusteringParams),
    "annealing": Engine(annealing, AnnealingParams),
}


def method_for(name: str, functions: Functions) -> Method:
    """An engine as a method of the problem that has these functions."""
    engine, decode, check = ENGINES[name], functions.given["decode"], functions.given["check"]
    cost = functions.given.get("cost") or (check if mistakes.is_compiled(check) else None)

    def run(instance: Any, params: Any, search: Search) -> None:
        engine.run(instance, params, search, Encoding(functions.count("keys", instance), decode, cost))

    run.__doc__ = engine.function.__doc__
    return Method(name, run, engine.params, deterministic=False, revision=_REVISION)
