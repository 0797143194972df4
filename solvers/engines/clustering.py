"""Clustering search (Oliveira, Chaves and Lorena 2013) on random keys, for any problem.

Another search feeds it chromosomes. Each joins the nearest cluster and draws that centre towards itself,
and local search is spent only on the centres that draw many.
"""

from collections.abc import Callable
from typing import Annotated

import numpy as np
from pydantic import Field

from solvers.core.memory import require_memory
from solvers.core.method import MethodParams, Tune
from solvers.core.search import Search
from solvers.engines.brkga import Evaluate, Population, evaluated
from solvers.engines.kernel import kernel
from solvers.engines.randomness import new_state, shuffle

Improve = Callable[[np.ndarray], float]
"""Local search on one chromosome, which it overwrites with the result. Returns that result's cost."""

ClusterCount = Annotated[int, Field(ge=1, le=10_000, description="clusters"), Tune(2, 40, log=True)]
Threshold = Annotated[
    int,
    Field(ge=1, le=10**9, description="solutions that make a cluster promising (λ)"),
    Tune(1, 20, log=True),
]

_PATH_POINTS = 64


class Clustering(MethodParams):
    """The base of a clustering search's parameters."""

    clusters: ClusterCount = 20
    threshold: Threshold = 4
    max_failures: Annotated[int, Tune(3, 1000, log=True)] = Field(
        300, ge=1, le=10**9, description="local searches without gain before a centre is shaken (r_max)"
    )
    shake: float = Field(0.2, gt=0, le=1, description="share of a centre's keys that a shake draws afresh")


class Clusters:
    def __init__(
        self, genes: int, params: Clustering, evaluate: Evaluate, improve: Improve, search: Search
    ) -> None:
        count = params.clusters
        require_memory(
            search, 8.0 * (count + _PATH_POINTS) * genes, f"the centres have {count:,} × {genes:,} keys"
        )
        self._params, self._evaluate, self._improve, self._search = params, evaluate, improve, search
        self._state = new_state(search)
        self._path, self._genes = np.empty((_PATH_POINTS, genes)), np.empty(genes, np.int64)
        self.centres = search.rng.random((count, genes))
        self._volumes, self._failures, self._records = [0] * count, [0] * count, [np.inf] * count
        self.local_searches = self.shakes = 0

    def take(self, keys: np.ndarray) -> int:
        """Assimilate one chromosome, and work on its cluster if now promising. Returns the cluster."""
        cluster = _nearest(self.centres, keys)
        self._relink(self.centres[cluster], keys)
        self._volumes[cluster] += 1
        if self._volumes[cluster] >= self._params.threshold:
            self._volumes[cluster] = 0
            if self._failures[cluster] >= self._params.max_failures:
                self._shake(cluster)
            else:
                self._intensify(cluster)
        return cluster

    def report(self) -> None:
        self._search.report(local_searches=self.local_searches, shakes=self.shakes)

    def _relink(self, centre: np.ndarray, guide: np.ndarray) -> None:
        """The centre moves to the best point on a path to the guide, even where that is worse than itself."""
        points = _lay_path(centre, guide, self._path, self._genes, self._state)
        if points:
            centre[:] = self._path[evaluated(self._path[:points], self._evaluate, self._search).argmin()]

    def _intensify(self, cluster: int) -> None:
        cost = self._improve(self.centres[cluster])
        self._failures[cluster] = 0 if cost < self._records[cluster] else self._failures[cluster] + 1
        self._records[cluster] = min(cost, self._records[cluster])
        self.local_searches += 1

    def _shake(self, cluster: int) -> None:
        centre, random = self.centres[cluster], self._search.rng
        genes = random.choice(len(centre), max(1, round(self._params.shake * len(centre))), replace=False)
        centre[genes] = random.random(len(genes))
        self._failures[cluster], self._records[cluster] = 0, np.inf
        self.shakes += 1


@kernel
def _nearest(centres: np.ndarray, keys: np.ndarray) -> int:
    """By Euclidean distance."""
    nearest, least = 0, np.inf
    for cluster in range(len(centres)):
        squared = 0.0
        for gene in range(len(keys)):
            squared += (centres[cluster, gene] - keys[gene]) ** 2
        if squared < least:
            nearest, least = cluster, squared
    return nearest


@kernel
def _lay_path(
    centre: np.ndarray, guide: np.ndarray, path: np.ndarray, genes: np.ndarray, state: np.ndarray
) -> int:
    """Fill `path` with points that take over the guide's keys in random order, and return how many."""
    differing = 0
    for gene in range(len(centre)):
        if centre[gene] != guide[gene]:
            genes[differing] = gene
            differing += 1
    shuffle(state, genes[:differing])
    points = min(differing, len(path))
    for point in range(points):
        for gene in range(len(centre)):
            path[point, gene] = path[point - 1, gene] if point else centre[gene]
        for step in range(point * differing // points, (point + 1) * differing // points):
            path[point, genes[step]] = guide[genes[step]]
    return points


def feed_clusters(population: Population, clusters: Clusters, sample: float, search: Search) -> None:
    """Evolve a BRKGA to the end, and give the clusters a `sample` share of each generation's offspring."""
    for _ in population.generations():
        offspring = population.children
        for keys in offspring[: max(1, round(sample * len(offspring)))]:
            if search.stopped():
                break
            clusters.take(keys)
    clusters.report()
