"""Variables and rows over ragged index sets, where −1 stands for a variable that does not exist."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from solvers.engines.linear import INF, Model


def variables_where(model: Model, mask: np.ndarray, **facts: Any) -> np.ndarray:
    """A variable for each true cell of `mask`. `facts` are as for `Model.variables`, in the mask's shape."""
    columns = np.full(mask.shape, -1)
    chosen = {name: np.broadcast_to(fact, mask.shape)[mask] for name, fact in facts.items()}
    columns[mask] = model.variables(int(mask.sum()), **chosen)
    return columns


def binaries_where(model: Model, mask: np.ndarray, cost: ArrayLike = 0.0) -> np.ndarray:
    return variables_where(model, mask, upper=1.0, integer=True, cost=cost)


def each(
    model: Model, *terms: tuple[ArrayLike, ArrayLike], lower: ArrayLike = -INF, upper: ArrayLike = INF
) -> None:
    """A row of (coefficient, columns) terms for each variable of the first term. All are broadcast."""
    parts = np.broadcast_arrays(lower, upper, *(part for term in terms for part in term))
    low, high, *flat = (part[parts[3] >= 0] for part in parts)
    model.rows(np.stack(flat[1::2], axis=1), np.stack(flat[::2], axis=1), lower=low, upper=high)


def sums(
    model: Model,
    count: int,
    *terms: tuple[ArrayLike, ArrayLike, ArrayLike],
    lower: ArrayLike = -INF,
    upper: ArrayLike = INF,
) -> None:
    """`count` rows from (coefficient, columns, row) terms. A row of −1 drops its entry."""
    flat = [[part.ravel() for part in np.broadcast_arrays(*term)] for term in terms]
    values, columns, rows = (np.concatenate(parts) for parts in zip(*flat, strict=True))
    kept = (columns >= 0) & (rows >= 0)
    model.sparse_rows(count, rows[kept], columns[kept], values[kept], lower=lower, upper=upper)


def read(values: np.ndarray, columns: np.ndarray) -> np.ndarray:
    """The values of some variables, with 0 for those that do not exist."""
    return np.append(values, 0.0)[columns]
