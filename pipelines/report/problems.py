"""The problem that stored runs are of, for its pictures and its words."""

from solvers.core.problem import Problem
from solvers.core.registry import problems


def known_problem(name: str) -> Problem | None:
    """None for results that come from a Quaylab with more problems than this one."""
    return problems().get(name)
