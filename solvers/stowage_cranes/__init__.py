"""Stowage and quay crane scheduling together."""

from solvers.core.package import Package
from solvers.core.problem import Problem

PROBLEM = Problem(
    name="stowage-cranes",
    summary="Stow a ship over a voyage and schedule its cranes at each port, for the least time at berth.",
    size_unit="containers",
    package=Package(__name__, methods=("auto", "genetic", "sequential")),
    trade_off=("berth_time", "instability"),
)
