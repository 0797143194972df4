import numpy as np

from solvers.core.search import Budget, Search
from solvers.engines.clustering import Clustering, Clusters


def sum_of_keys(keys, costs):
    costs[:] = keys.sum(axis=1)


def clusters_with(**params):
    return Clusters(4, Clustering(**params), sum_of_keys, lambda keys: 1.0, Search(Budget()))


def test_the_nearest_centre_moves_to_the_best_point_towards_a_solution():
    clusters = clusters_with(clusters=2)
    clusters.centres[:] = [[0.1] * 4, [0.9] * 4]
    assert clusters.take(np.full(4, 0.8)) == 1
    assert clusters.centres.tolist() == [[0.1] * 4, [0.8] * 4]
    assert clusters.take(np.full(4, 0.2)) == 0
    assert sorted(clusters.centres[0]) == [0.1, 0.1, 0.1, 0.2]


def test_a_promising_centre_is_searched_until_that_fails_too_often_and_then_shaken():
    clusters, counts = clusters_with(clusters=1, threshold=2, max_failures=2, shake=0.5), []
    for _ in range(8):
        clusters.take(np.zeros(4))
        counts.append((clusters.local_searches, clusters.shakes))
    assert counts == [(0, 0), (1, 0), (1, 0), (2, 0), (2, 0), (3, 0), (3, 0), (3, 1)]
    assert np.count_nonzero(clusters.centres) == 2
