"""The parameter of a paper's model that we can tighten."""

from typing import Annotated

from pydantic import Field

from solvers.core.departures import Added, Departure
from solvers.core.method import MethodParams


class Strengthening(MethodParams):
    """For the models that were released with our rows always in."""

    strengthen: Annotated[bool, Departure(True), Added(lambda params: params.strengthen)] = Field(
        False, description="add our valid inequalities; false is the model as printed"
    )
