"""Container stowage over a voyage."""

from solvers.core.package import Package
from solvers.core.problem import Problem

PROBLEM = Problem(
    name="stowage",
    summary="Place containers in a ship's stacks at each port, with few shifts and a steady ship.",
    size_unit="containers",
    package=Package(__name__, methods=("auto", "rules", "genetic", "annealing", "beam", "mip")),
    trade_off=("shifts", "instability"),
)
