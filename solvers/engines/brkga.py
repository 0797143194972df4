"""The biased random-key genetic algorithm of Gonçalves and Resende (2011), for any problem.

A chromosome is a row of keys in [0, 1). The problem brings `evaluate(keys, costs)`, normally one call of a
kernel, which decodes each row of `keys`, writes its cost to `costs`, and offers any better plan:

    population = Population(genes, params, evaluate, search)
    for _ in population.generations(restart=200, patience=400):
        pass
"""

import math
from collections.abc import Callable, Iterator
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from solvers.core.memory import require_memory
from solvers.core.method import MethodParams, Tune
from solvers.core.search import Search
from solvers.engines.kernel import kernel
from solvers.engines.randomness import below, new_state, uniform

Evaluate = Callable[[np.ndarray, np.ndarray], object]

PopulationSize = Annotated[
    int, Field(ge=3, le=1_000_000, description="chromosomes in a generation"), Tune(30, 500, log=True)
]
Elite = Annotated[
    float, Field(gt=0, lt=1, description="share of the population that survives"), Tune(0.05, 0.4)
]
Mutants = Annotated[
    float, Field(ge=0, lt=1, description="share of the population that is drawn afresh"), Tune(0.02, 0.4)
]
Inherit = Annotated[
    float, Field(ge=0, le=1, description="chance that a key comes from the elite parent"), Tune(0.5, 0.9)
]

# About a millisecond of a compiled decoder.
_KEYS_BETWEEN_LOOKS_AT_THE_CLOCK = 20_000


class Rates(MethodParams):
    """The base of a BRKGA method's parameters. For another default, restate a field: `elite: Elite = 0.2`."""

    population: PopulationSize = 100
    elite: Elite = 0.25
    mutants: Mutants = 0.15
    inherit: Inherit = 0.70

    @model_validator(mode="after")
    def _shares_fit(self) -> Self:
        if self.elite + self.mutants > 1 + 1e-9:
            raise ValueError(f"elite + mutants must be at most 1, got {self.elite:g} + {self.mutants:g}")
        return self


def evaluated(keys: np.ndarray, evaluate: Evaluate, search: Search) -> np.ndarray:
    """Each row's cost. Long rows go a few at a time, and any left when time is up cost infinity."""
    costs = np.full(len(keys), math.inf)
    batch = max(1, _KEYS_BETWEEN_LOOKS_AT_THE_CLOCK // max(1, keys.shape[1]))
    for first in range(0, len(keys), batch):
        if first and search.stopped():
            break
        evaluate(keys[first : first + batch], costs[first : first + batch])
    return costs


class Population:
    """The rows of `keys` are the elite of the last generation, then the children, then the mutants."""

    def __init__(self, genes: int, rates: Rates, evaluate: Evaluate, search: Search) -> None:
        size = rates.population
        require_memory(search, 16.0 * size * genes, f"the population has {size:,} × {genes:,} keys")
        self._elite = min(size - 1, max(1, round(rates.elite * size)))
        self._first_mutant = max(self._elite, size - round(rates.mutants * size))
        self._inherit = rates.inherit
        self._evaluate, self._search, self._state = evaluate, search, new_state(search)
        self.keys, self._spare = np.empty((size, genes)), np.empty((size, genes))
        self.costs = np.full(size, math.inf)
        self.evaluations = 0
        self.renew()

    @property
    def best(self) -> np.ndarray:
        return self.keys[self.costs.argmin()]

    @property
    def children(self) -> np.ndarray:
        return self.keys[self._elite : self._first_mutant]

    def renew(self) -> None:
        """Draw every chromosome afresh."""
        self._search.rng.random(out=self.keys)
        self._evaluate_from(0)

    def breed(self) -> None:
        ranking = self.costs.argsort(kind="stable")
        _breed(self.keys, ranking, self._spare, self._elite, self._first_mutant, self._inherit, self._state)
        self.keys, self._spare = self._spare, self.keys
        self.costs = self.costs[ranking]
        self._evaluate_from(self._elite)

    def generations(
        self,
        restart: int = 0,
        patience: int = 0,
        on_restart: Callable[[], object] | None = None,
        *,
        periodic: bool = False,
    ) -> Iterator[None]:
        """Yield after each generation, which is an iteration of the search, and at last report the counts.

        The population is renewed after `restart` generations in which its own best has not improved or,
        if `periodic`, after that many in any case. The run ends after `patience` generations in which the
        best of all has not improved. Zero stands for never.
        """
        record = own_record = self.costs.min()
        count = restarts = idle = own_idle = 0
        while not 0 < patience <= idle and self._search.step():
            if restart and (count > 0 and count % restart == 0 if periodic else restart <= own_idle):
                if on_restart:
                    on_restart()
                self.renew()
                restarts, own_record = restarts + 1, math.inf
            else:
                self.breed()
            count, least = count + 1, self.costs.min()
            record, idle = (least, 0) if _gains(least, record) else (record, idle + 1)
            own_record, own_idle = (least, 0) if _gains(least, own_record) else (own_record, own_idle + 1)
            yield
        self._search.report(generations=count, restarts=restarts, evaluations=self.evaluations)

    def _evaluate_from(self, first: int) -> None:
        self.costs[first:] = evaluated(self.keys[first:], self._counted, self._search)

    def _counted(self, keys: np.ndarray, costs: np.ndarray) -> None:
        self._evaluate(keys, costs)
        self.evaluations += len(keys)


def _gains(cost: float, record: float) -> bool:
    """The same plan summed in another order is no gain."""
    return cost < record and not math.isclose(cost, record, rel_tol=1e-12)


@kernel
def _breed(
    keys: np.ndarray,
    ranking: np.ndarray,
    bred: np.ndarray,
    elite: int,
    first_mutant: int,
    inherit: float,
    state: np.ndarray,
) -> None:
    size, genes = keys.shape
    for row in range(elite):
        for gene in range(genes):
            bred[row, gene] = keys[ranking[row], gene]
    for row in range(elite, first_mutant):
        favoured, other = ranking[below(state, elite)], ranking[elite + below(state, size - elite)]
        for gene in range(genes):
            bred[row, gene] = keys[favoured if uniform(state) < inherit else other, gene]
    for row in range(first_mutant, size):
        for gene in range(genes):
            bred[row, gene] = uniform(state)


@kernel(allocates=False)
def sort_keys(keys: np.ndarray, order: np.ndarray, counts: np.ndarray) -> None:
    """For decoders: fill `order` with the indices that sort one row, in linear time for scattered keys.

    `counts` is scratch, one longer than the row.
    """
    genes = len(keys)
    for bucket in range(genes + 1):
        counts[bucket] = 0
    for gene in range(genes):
        counts[min(int(keys[gene] * genes), genes - 1) + 1] += 1
    for bucket in range(genes):
        counts[bucket + 1] += counts[bucket]
    for gene in range(genes):
        bucket = min(int(keys[gene] * genes), genes - 1)
        order[counts[bucket]] = gene
        counts[bucket] += 1
    for last in range(1, genes):
        gene, place = order[last], last
        while place > 0 and keys[order[place - 1]] > keys[gene]:
            order[place] = order[place - 1]
            place -= 1
        order[place] = gene
