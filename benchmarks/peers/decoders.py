"""Two problems with a decoder and an objective each, in Python that numba can also compile."""

import numpy as np


def cities(count: int) -> np.ndarray:
    points = np.random.default_rng(count).random((count, 2))
    return np.linalg.norm(points[:, None] - points[None], axis=2)


def tour(distances: np.ndarray, keys: np.ndarray) -> np.ndarray:
    return np.argsort(keys)


def length(distances: np.ndarray, order: np.ndarray) -> float:
    total = 0.0
    for place in range(len(order)):
        total += distances[order[place - 1], order[place]]
    return total


def edges(count: int) -> np.ndarray:
    """A graph with three edges for each node, as rows of two nodes and a weight."""
    return np.random.default_rng(count).integers(0, count, (3 * count, 3))


def sides(graph: np.ndarray, keys: np.ndarray) -> np.ndarray:
    return keys < 0.5


def uncut(graph: np.ndarray, side: np.ndarray) -> float:
    total = 0.0
    for edge in range(len(graph)):
        total += graph[edge, 2] * (side[graph[edge, 0]] == side[graph[edge, 1]])
    return total


PROBLEMS = {"tour": (cities, tour, length), "cut": (edges, sides, uncut)}
