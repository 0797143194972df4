"""The exceptions that a user's program raises or catches."""

from pipelines.errors import PipelineError
from solvers.core.errors import BrokenRule, Declined, InputError

__all__ = ["BrokenRule", "Declined", "InputError", "PipelineError"]
