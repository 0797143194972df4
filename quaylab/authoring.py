"""What the author of a method works with."""

from pipelines.user_methods import method
from solvers.core.method import MethodParams, Tune
from solvers.core.result import Result
from solvers.core.search import Search
from solvers.core.verdict import Verdict

__all__ = ["MethodParams", "Result", "Search", "Tune", "Verdict", "method"]
