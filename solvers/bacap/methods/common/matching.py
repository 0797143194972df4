"""Maximum-weight matchings in compiled code.

The graphs here link ships that are near in time, so they are narrow: with the edges in order of time, few
vertices have edges both behind and ahead. Dynamic programming over those few is then far quicker than the
blossom algorithm, which takes the other graphs.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import rustworkx

from solvers.engines.kernel import kernel

# No matching has a negative weight, so this cannot be taken for one.
TOO_WIDE = -1.0
# The most vertices with edges both behind and ahead. Each one doubles the table, and the work for an edge.
_WIDEST = 12


class Graph(NamedTuple):
    """Room for the edges of a graph, and for working on it."""

    ends: np.ndarray
    weights: np.ndarray
    last_edge: np.ndarray
    bits: np.ndarray
    values: np.ndarray


def new_graph(vertices: int) -> Graph:
    edges = vertices * (vertices - 1) // 2
    by_vertex = np.zeros(vertices, np.int64), np.zeros(vertices, np.int64)
    return Graph(np.zeros((edges, 2), np.int64), np.zeros(edges), *by_vertex, np.zeros(2**_WIDEST))


def max_matching_weight(weights: Mapping[tuple[int, int], float]) -> float:
    """The weight of a maximum matching. The weights are positive, and scaled to whole ones for rustworkx."""
    if not weights:
        return 0.0
    graph, scale = rustworkx.PyGraph(), 2.0**50 / max(weights.values())
    graph.extend_from_weighted_edge_list([(one, other, weight) for (one, other), weight in weights.items()])
    matched = rustworkx.max_weight_matching(graph, weight_fn=lambda weight: round(weight * scale))
    return sum(graph.get_edge_data(*edge) for edge in sorted(matched))


@kernel(allocates=False)
def narrow_matching_weight(graph: Graph, edges: int) -> float:
    """The weight of a maximum matching of the first `edges` edges, or `TOO_WIDE`.

    A vertex holds a bit from its first edge to its last. `values[set]` is the heaviest matching so far
    that uses, of the vertices that hold a bit, only those in the set.
    """
    ends, bits, values = graph.ends, graph.bits, graph.values
    for edge in range(edges):
        for vertex in ends[edge]:
            graph.last_edge[vertex], bits[vertex] = edge, 0
    held, size, values[0] = 0, 1, 0.0
    for edge in range(edges):
        for vertex in ends[edge]:
            if not bits[vertex]:
                bits[vertex] = ~held & (held + 1)
                held |= bits[vertex]
                if bits[vertex] == len(values):
                    return TOO_WIDE
                if bits[vertex] == size:
                    for subset in range(size):
                        values[size + subset] = values[subset]
                    size *= 2
        pair = bits[ends[edge, 0]] | bits[ends[edge, 1]]
        subset = pair
        while subset < size:
            values[subset] = max(values[subset], values[subset ^ pair] + graph.weights[edge])
            subset = (subset + 1) | pair
        for vertex in ends[edge]:
            if graph.last_edge[vertex] == edge:
                held ^= bits[vertex]
                for subset in range(size):
                    values[subset] = values[subset | bits[vertex]]
        while size > 1 and held < size // 2:
            size //= 2
    return values[0]
