"""Container stowage over a voyage."""

from solvers.core.problem import Problem

PROBLEM = Problem(
    name="stowage",
    package=__name__,
    summary="Place containers in a ship's stacks at each port, with few shifts and a steady ship.",
    size_unit="containers",
    methods=("auto", "rules", "genetic", "annealing", "beam", "mip"),
    trade_off=("shifts", "instability"),
)
