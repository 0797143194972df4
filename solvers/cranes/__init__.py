"""Quay crane scheduling."""

from solvers.core.problem import Problem

PROBLEM = Problem(
    name="cranes",
    package=__name__,
    summary="Give each task on a ship a quay crane and a start time; cranes share a rail and keep a gap.",
    size_unit="tasks",
    methods=("rules", "mip-time-indexed", "mip", "auto"),
)
