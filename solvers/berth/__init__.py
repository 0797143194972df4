"""Discrete berth allocation."""

from solvers.core.package import Package
from solvers.core.problem import Problem

PROBLEM = Problem(
    name="berth",
    summary="Give each ship a berth and a start time; a berth serves one ship at a time.",
    size_unit="ships",
    package=Package(
        __name__,
        methods=(
            "auto",
            "fcfs",
            "brkga",
            "brkga-cs",
            "tabu",
            "annealing",
            "annealing-cs",
            "atp-lp",
            "mip-routing",
            "mip-packing",
            "mip-scheduling",
            "gspp",
        ),
    ),
)
