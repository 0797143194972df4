"""Berth allocation with quay crane assignment."""

from solvers.core.package import Package
from solvers.core.problem import Problem

PROBLEM = Problem(
    name="bacap",
    summary="Give each ship a place on a continuous quay, a start and a number of cranes.",
    size_unit="ships",
    package=Package(__name__, methods=("greedy", "matching-bound", "gspp", "column-ranking", "auto")),
)
