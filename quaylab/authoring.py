"""What the author of a method or a problem works with."""

from pipelines.user_methods import method
from solvers.core.method import MethodParams, Tune, When
from solvers.core.problem import Problem
from solvers.core.result import Result
from solvers.core.search import Search
from solvers.core.verdict import Verdict

__all__ = ["MethodParams", "Problem", "Result", "Search", "Tune", "Verdict", "When", "method"]
