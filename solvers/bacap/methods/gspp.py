"""The exact method: the generalised set-partitioning model, after a reduction."""

from typing import Annotated

from pydantic import Field

from solvers.bacap.methods.common.partitioning import PartitioningParams, reduce_and_solve
from solvers.bacap.methods.common.reductions import Reduction
from solvers.bacap.model import Instance
from solvers.core.method import Tune, method
from solvers.core.search import Search


class Params(PartitioningParams):
    reduce: Annotated[Reduction, Tune()] = Field(
        "matching", description="the last reduction to apply: none, simple (Ω1), pairs (Ω2) or matching (Ω3)"
    )


@method(Params, paper=True)
def gspp(instance: Instance, params: Params, search: Search) -> None:
    """The set-partitioning MIP over every column that the reductions leave.

    An iteration is a node of the MIP.
    """
    reduce_and_solve(instance, params, params.reduce, lambda reduced: reduced.columns, search)
