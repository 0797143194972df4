"""Set partitioning over the columns found so far: each ship in one column, and each berth in one at most."""

import math
from collections.abc import Callable, Iterable
from itertools import chain

import numpy as np

from solvers.berth.methods.atp_lp.columns import Column
from solvers.core.search import Search
from solvers.engines.highs import Solver
from solvers.engines.linear import Matrix, Model

# The LP is cut back to this many columns outside its basis once it holds twice as many, to keep solves short.
SPARE_COLUMNS_FOR_EACH_ROW = 10
# The first MIP is small, so that its plan comes early and rules out columns for the larger ones.
_FIRST_MIP_COLUMNS = 1000
# HiGHS's `simplex_strategy`. New columns leave the basis primal feasible.
_PRIMAL_SIMPLEX = 4
_TAKEN = -1e30
"""The dual shown for a ship or berth of a fixed column, so that no other column wants it."""


class Master:
    """Every column is kept, but the LP holds only those of low reduced cost, which keeps each solve short.

    The LP may leave a ship out at `artificial_cost`, so it always has a solution. Every plan costs a multiple
    of `unit`, and `offer` hears of each better one.
    """

    def __init__(
        self,
        shape: tuple[int, int],
        artificial_cost: float,
        unit: float,
        offer: Callable[[list[Column]], object],
    ) -> None:
        self._ships, self._berths = shape
        self._artificial_cost, self._unit, self._offer = artificial_cost, unit, offer
        self.columns: dict[tuple[int, frozenset[int]], Column] = {}
        self.duals = np.zeros(sum(shape))
        self.value = math.inf
        self._shares: dict[Column, float] = {}
        self._fixed: list[Column] = []
        self._set_aside: list[Column] = []
        self._incumbent: list[Column] = []
        self._late: set[Column] = set()
        self._hold_only([])

    @property
    def basis(self) -> list[Column]:
        """The columns that the LP uses, apart from the fixed ones."""
        return [column for column in self._shares if column not in self._fixed]

    def add(self, columns: list[Column]) -> bool:
        """Returns whether any is new to the LP. Of the orders of the same ships, the cheapest is kept."""
        for column in columns:
            key = (column.berth, frozenset(column.ships))
            if column.cost < self.columns.setdefault(key, column).cost:
                self.columns[key] = column
        return self._hold(columns)

    def add_late(self, columns: list[Column]) -> None:
        """Let the LP use columns that end late, at their cost with its penalties. No plan has one."""
        self._late.update(columns)
        self._hold(columns)

    def solve(self, search: Search) -> bool:
        """Solve the LP. False where time ran out first."""
        outcome = self._lp.solve(search)
        if not outcome.optimal or outcome.values is None:
            return False
        held, values = list(self._held), outcome.values[self._ships :]
        self._shares = {held[index]: values[index] for index in np.flatnonzero(values > 1e-9).tolist()}
        self.duals[:], self.value = self._lp.duals(), outcome.objective
        self.duals[self._matrix(self._fixed).rows] = _TAKEN
        self._note_plan([column for column, share in self._shares.items() if share > 0.5])
        spare = SPARE_COLUMNS_FOR_EACH_ROW * len(self.duals)
        if len(held) > 2 * spare:
            self._hold_only([*self._shares, *self._by_reduced_cost(held)[0][:spare]])
        return True

    def dive(self, random: np.random.Generator) -> bool:
        """Fix one more column, of those that the LP uses most. False at the end, where all are released."""
        choices = [column for column in self.basis if self._shares[column] < 1 - 1e-6]
        hopeless = not self._fixed and not self._could_gain(self.value)
        if hopeless or not choices:
            self.release()
            return False
        chosen = max(choices, key=lambda column: self._shares[column] * random.uniform(0.5, 1))
        self._set_aside = self._set_aside or list(self._held)
        self._fixed.append(chosen)
        taken = set(chosen.ships)
        self._hold_only(
            [chosen, *(c for c in self._held if c.berth != chosen.berth and taken.isdisjoint(c.ships))]
        )
        return True

    def release(self) -> None:
        self._hold(self._set_aside)
        self._fixed, self._set_aside = [], []

    def solve_integer(self, search: Search) -> None:
        """The final MIP, over ever more of the columns, those of least reduced cost first."""
        if not self.columns:
            return
        (columns, reduced), count = self._by_reduced_cost(list(self.columns.values())), _FIRST_MIP_COLUMNS
        # A plan costs at least the LP's value plus its columns' reduced costs, and has at most one column
        # for each berth. So a plan of these columns costs at least `floor` + the reduced cost of any in it.
        floor = self.value + self._berths * min(0.0, reduced[0])
        while not search.stopped():
            useful = int(np.count_nonzero(self._could_gain(floor + reduced)))
            if useful:
                self._solve_integer_over(
                    list(dict.fromkeys([*self._incumbent, *columns[: min(count, useful)]])), search
                )
            if count >= useful:
                return
            count *= 4

    def _solve_integer_over(self, columns: list[Column], search: Search) -> None:
        model, (starts, rows, _) = Model(), self._matrix(columns)
        chosen = model.binaries(len(columns), cost=[column.cost for column in columns])
        self._add_rows(model, rows, np.repeat(chosen, np.diff(starts)))
        Solver(model).solve(
            search,
            start=chosen < len(self._incumbent) if self._incumbent else None,
            on_solution=lambda values: self._note_plan([columns[i] for i in np.flatnonzero(values > 0.5)]),
        )

    def _could_gain(self, bound: np.ndarray | float) -> np.ndarray | bool:
        """A better plan is cheaper by a whole unit, of which a little is left for rounding."""
        return bound <= _cost(self._incumbent) - 0.999 * self._unit

    def _note_plan(self, columns: list[Column]) -> None:
        served = [ship for column in columns for ship in column.ships]
        ships_once = len(set(served)) == len(served) == self._ships
        berths_once = len({column.berth for column in columns}) == len(columns)
        on_time = self._late.isdisjoint(columns)
        if ships_once and berths_once and on_time and _cost(columns) < _cost(self._incumbent):
            self._incumbent = columns
            self._offer(columns)

    def _hold_only(self, columns: list[Column]) -> None:
        model = Model()
        left_out = model.variables(self._ships, cost=self._artificial_cost)
        self._add_rows(model, left_out, left_out)
        self._lp = Solver(model, presolve="off", simplex_strategy=_PRIMAL_SIMPLEX)
        self._held: dict[Column, None] = {}
        self._hold(columns)

    def _hold(self, columns: Iterable[Column]) -> bool:
        new = [column for column in dict.fromkeys(columns) if column not in self._held]
        if new:
            self._held.update(dict.fromkeys(new))
            self._lp.add_columns(np.array([column.cost for column in new]), self._matrix(new))
        return bool(new)

    def _add_rows(self, model: Model, rows: np.ndarray, columns: np.ndarray) -> None:
        lower = np.repeat([1, -np.inf], [self._ships, self._berths])
        model.sparse_rows(len(lower), rows, columns, lower=lower, upper=1)

    def _by_reduced_cost(self, columns: list[Column]) -> tuple[list[Column], np.ndarray]:
        starts, rows, _ = self._matrix(columns)
        reduced = np.array([column.cost for column in columns]) - np.add.reduceat(
            self.duals[rows], starts[:-1]
        )
        order = reduced.argsort(kind="stable")
        return [columns[index] for index in order.tolist()], reduced[order]

    def _matrix(self, columns: list[Column]) -> Matrix:
        rows = np.fromiter(chain.from_iterable((*c.ships, self._ships + c.berth) for c in columns), np.int32)
        return Matrix(np.cumsum([0, *(len(c.ships) + 1 for c in columns)]), rows, np.ones(len(rows)))


def _cost(plan: list[Column]) -> float:
    return math.fsum(column.cost for column in plan) if plan else math.inf
