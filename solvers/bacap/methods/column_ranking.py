"""The paper's matheuristic, algorithm 1."""

import math
from functools import partial
from typing import Annotated

import numpy as np
from pydantic import Field

from solvers.bacap.methods.common.columns import rounding
from solvers.bacap.methods.common.partitioning import PartitioningParams, reduce_and_solve
from solvers.bacap.methods.common.reductions import Reduced
from solvers.bacap.model import Instance
from solvers.core.method import Tune, method
from solvers.core.search import Search


class Params(PartitioningParams):
    sigma: Annotated[float, Tune(0.01, 0.33, log=True)] = Field(
        0.10, ge=0, le=1, description="share of the best columns to keep"
    )
    mu: Annotated[int, Tune(50, 2000, log=True)] = Field(
        2000, ge=0, le=10**9, description="columns that each ship keeps at least"
    )


@method(Params, paper=True)
def column_ranking(instance: Instance, params: Params, search: Search) -> None:
    """Keep only the columns whose matching bound is lowest, then solve the set-partitioning MIP.

    An iteration is a node of the MIP.
    """
    select = partial(best_ranked, sigma=params.sigma, mu=params.mu)
    reduce_and_solve(instance, params, "matching", select, search)


def best_ranked(reduced: Reduced, sigma: float, mu: int) -> np.ndarray:
    """The best share `sigma` by Δ, ties included, and each ship's best `mu`."""
    columns, bounds = reduced
    kept = np.zeros(len(columns), dtype=bool)
    if (count := math.ceil(sigma * len(columns) - 1e-9)) > 0:
        last = np.partition(bounds, count - 1)[count - 1]
        kept = bounds <= last + rounding(last)
    ranked = np.lexsort((bounds.round(7), columns["ship"]))
    ships = columns["ship"][ranked]
    kept[ranked[np.arange(len(ranked)) - np.searchsorted(ships, ships) < mu]] = True
    return columns[kept]
