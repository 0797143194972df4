"""A linear model, built a family of variables or rows at a time and kept as arrays."""

import copy
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

INF = np.inf


class Matrix(NamedTuple):
    """Compressed sparse columns."""

    starts: np.ndarray
    rows: np.ndarray
    values: np.ndarray


class Model:
    """Minimise cost · x + offset. Variables and rows are known by their indices."""

    def __init__(self) -> None:
        self.offset = 0.0
        self.column_count = 0
        self.row_count = 0
        self._columns: list[np.ndarray] = [np.empty((4, 0))]
        self._rows: list[np.ndarray] = [np.empty((2, 0))]
        self._entries = [(np.empty(0, np.int32), np.empty(0, np.int32), np.empty(0))]

    def variables(
        self,
        shape: int | tuple[int, ...],
        *,
        lower: ArrayLike = 0.0,
        upper: ArrayLike = INF,
        cost: ArrayLike = 0.0,
        integer: ArrayLike = False,
    ) -> np.ndarray:
        """The new variables' indices, in `shape`, to which the other arguments are broadcast."""
        indices = self.column_count + np.arange(int(np.prod(shape))).reshape(shape)
        parts = [np.broadcast_to(part, indices.shape).ravel() for part in (lower, upper, cost, integer)]
        self._columns.append(np.array(parts, dtype=float))
        self.column_count += indices.size
        return indices

    def binaries(
        self, shape: int | tuple[int, ...], *, cost: ArrayLike = 0.0, upper: ArrayLike = 1.0
    ) -> np.ndarray:
        return self.variables(shape, upper=upper, cost=cost, integer=True)

    def rows(
        self, columns: ArrayLike, values: ArrayLike = 1.0, *, lower: ArrayLike = -INF, upper: ArrayLike = INF
    ) -> np.ndarray:
        """A row for each line of `columns`, or one row for a flat list. A column of −1 is no entry."""
        block = np.atleast_2d(np.asarray(columns, dtype=np.int64))
        line, place = np.nonzero(block >= 0)
        entries = np.broadcast_to(values, block.shape)[line, place]
        return self.sparse_rows(len(block), line, block[line, place], entries, lower=lower, upper=upper)

    def sparse_rows(
        self,
        count: int,
        rows: ArrayLike,
        columns: ArrayLike,
        values: ArrayLike = 1.0,
        *,
        lower: ArrayLike = -INF,
        upper: ArrayLike = INF,
    ) -> np.ndarray:
        """`count` rows from their entries, with `rows` counted from 0. Repeated entries add up."""
        row = np.asarray(rows, dtype=np.int32) + np.int32(self.row_count)
        entries = np.broadcast_to(np.asarray(values, dtype=float), row.shape)
        self._entries.append((row, np.asarray(columns, dtype=np.int32), entries))
        self._rows.append(np.array([np.broadcast_to(side, count) for side in (lower, upper)], dtype=float))
        self.row_count += count
        return np.arange(self.row_count - count, self.row_count)

    @property
    def entry_count(self) -> int:
        """Repeated entries count each time."""
        return sum(len(rows) for rows, _, _ in self._entries)

    def copy(self) -> "Model":
        """One that later variables and rows do not change. The two share their arrays."""
        other = Model()
        vars(other).update({name: copy.copy(value) for name, value in vars(self).items()})
        return other

    def column_arrays(self) -> np.ndarray:
        """Four lines: lower bounds, upper bounds, costs, and 1 where a variable is integer."""
        return np.concatenate(self._columns, axis=1)

    def row_arrays(self) -> np.ndarray:
        """Two lines: lower and upper sides."""
        return np.concatenate(self._rows, axis=1)

    def matrix(self) -> Matrix:
        rows, columns, values = (np.concatenate(part) for part in zip(*self._entries, strict=True))
        cells = columns.astype(np.int64) * max(1, self.row_count) + rows
        order = np.argsort(cells, kind="stable")
        first = np.flatnonzero(np.diff(cells[order], prepend=-1))
        sums = np.add.reduceat(values[order], first) if len(first) else values
        kept = order[first[sums != 0]]
        starts = np.searchsorted(columns[kept], np.arange(self.column_count + 1))
        return Matrix(starts.astype(np.int32), rows[kept], sums[sums != 0])
