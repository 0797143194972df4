"""Berth allocation with quay crane assignment."""

from solvers.core.problem import Problem

PROBLEM = Problem(
    name="bacap",
    package=__name__,
    summary="Give each ship a place on a continuous quay, a start and a number of cranes.",
    size_unit="ships",
    methods=("greedy", "matching-bound", "gspp", "column-ranking", "auto"),
)
