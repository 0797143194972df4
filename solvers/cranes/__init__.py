"""Quay crane scheduling."""

from solvers.core.package import Package
from solvers.core.problem import Problem

PROBLEM = Problem(
    name="cranes",
    summary="Give each task on a ship a quay crane and a start time; cranes share a rail and keep a gap.",
    size_unit="tasks",
    package=Package(__name__, methods=("rules", "mip-time-indexed", "mip", "auto")),
)
