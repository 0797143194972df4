"""Discrete berth allocation."""

from solvers.core.problem import Problem

PROBLEM = Problem(
    name="berth",
    package=__name__,
    summary="Give each ship a berth and a start time; a berth serves one ship at a time.",
    size_unit="ships",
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
)
