"""Routing and scheduling of bulk ships."""

from solvers.core.package import Package
from solvers.core.problem import Problem

PROBLEM = Problem(
    name="routing",
    summary="Choose each bulk ship's ports, times and cargo so that every order is met at the least cost.",
    size_unit="orders",
    package=Package(__name__, methods=("auto", "mip", "constructive", "relax-and-fix")),
)
