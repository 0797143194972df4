"""A maximum cut with at most five nodes on one side."""

import enum
from dataclasses import dataclass

import quaylab


class Kind(enum.Enum):
    PLAIN = 1


@dataclass
class Graph:
    nodes: int
    edges: list
    kind: Kind = Kind.PLAIN


def read(path, scale=1):
    rows = [[int(word) for word in line.split()] for line in path.read_text().splitlines()]
    return Graph(rows[0][0], [(one, other, scale * weight) for one, other, weight in rows[1:]])


def check(graph, sides):
    if sum(sides) > 5:
        raise quaylab.BrokenRule("side", "more than five")
    return sum(weight for one, other, weight in graph.edges if sides[one] != sides[other])


def decode(graph, keys):
    return (keys < 0.4).astype(int)


quaylab.Problem("cut", sense="max", read=read, check=check, keys=lambda graph: graph.nodes, decode=decode)


@quaylab.method("cut")
def first(graph, params, search):
    assert graph.kind is Kind.PLAIN
    return [1] + [0] * (graph.nodes - 1)
