"""The exceptions that a user's program raises or catches."""

from pipelines.errors import PipelineError
from solvers.core.errors import Declined, InputError

__all__ = ["Declined", "InputError", "PipelineError"]
