"""The restricted master problem: a linear programme that chooses a weight for each column.

Its rows count tonnes against orders and stocks, aggregates against their limits, and days at a berth against
the length of an *interval*. Ships never share a berth, so together they spend no more days there than the
interval has. Such a row therefore holds for any interval, and is added as a cut where a solution overlaps.
"""

from typing import NamedTuple

import numpy as np

from solvers.core.search import Search
from solvers.engines.highs import Solver
from solvers.engines.linear import Matrix, Model
from solvers.routing.arrays import cost_ceiling
from solvers.routing.methods.auto.features import ANY_KIND, Limits, VoyagePool, counted_in
from solvers.routing.methods.auto.pricing import Columns, Duals
from solvers.routing.methods.auto.timing import BerthDuals

# An overlap of fewer days makes a weak cut, and is left to the MIP that evaluates the routes.
SHORTEST_OVERLAP = 0.2
# A berth is overused above this many ships. Less would give a cut that is barely violated.
OVERLAP_SHIPS = 1.05
# Costs are scaled so that the cost ceiling is this, which suits HiGHS's absolute tolerances.
SCALED_CEILING = 1000
# HiGHS's number for the primal simplex, which suits a basis that new columns leave feasible.
PRIMAL_SIMPLEX = 4


class MasterSolution(NamedTuple):
    """`dual_objective` is the duals times the rows' sides: with each ship's least reduced cost, a bound."""

    weights: np.ndarray
    value: float
    uses_artificials: bool
    dual_objective: float
    duals: Duals
    berth_duals: np.ndarray


class Master:
    """Rows are cargo, then `limits`, then `intervals`: lines of a port, a beginning and an end.

    An artificial variable fills a row that columns cannot, for a `penalty` in units of the cost ceiling, so
    there is always a solution. A low penalty caps the duals, which stabilises them.
    """

    def __init__(
        self, pool: VoyagePool, limits: Limits, intervals: np.ndarray, columns: Columns, penalty: float
    ) -> None:
        self.pool, self.aggregates, self.intervals = pool, list(limits), intervals
        ports, orders, _ = pool.season
        stock, counts = ports.supply[ports.loading].ravel(), np.array(list(limits.values()))
        least = np.concatenate([orders.amount, 0 * stock, counts[:, 0], np.zeros(len(intervals))])
        self.lower = np.where(least > 0, least, -np.inf)
        lengths = intervals[:, 2] - intervals[:, 1]
        self.upper = np.concatenate([np.full(len(orders.amount), np.inf), stock, counts[:, 1], lengths])
        self.unit = (1 + cost_ceiling(pool.season)) / SCALED_CEILING
        model = Model()
        covering_rows = np.flatnonzero(least > 0)
        artificials = model.variables(len(covering_rows), cost=SCALED_CEILING * penalty)
        model.sparse_rows(
            len(least), covering_rows, artificials, least[covering_rows], lower=self.lower, upper=self.upper
        )
        self.solver = Solver(model, presolve="off", simplex_scale_strategy=0)
        self._artificials = len(covering_rows)
        self.columns = columns.take(np.arange(0))
        self.add(columns)

    def add(self, columns: Columns) -> None:
        counted = counted_in(self.pool, columns.voyage, self.aggregates)
        entries = np.hstack([columns.cargo, counted, self._days_at_berth(columns, self.intervals)])
        column, row = np.nonzero(entries > 1e-9)
        matrix = Matrix(np.searchsorted(column, np.arange(len(entries) + 1)), row, entries[column, row])
        self.solver.add_columns(columns.cost / self.unit, matrix)
        self.columns = self.columns.join(columns)

    def solve(self, search: Search) -> MasterSolution | None:
        """None if the time ran out."""
        outcome = self.solver.solve(search)
        if not outcome.optimal or outcome.values is None:
            return None
        self.solver.set_options(simplex_strategy=PRIMAL_SIMPLEX)
        row_duals = self.solver.duals() * self.unit
        side = np.where(row_duals > 0, self.lower, self.upper)
        # The Lagrangian bound needs each dual to have its row's sign, which rounding may have broken.
        row_duals[~np.isfinite(side)] = 0
        dual_objective = float(row_duals @ np.where(row_duals != 0, side, 0))
        cargo, aggregate, berth = np.split(
            -row_duals, np.cumsum([self.columns.cargo.shape[1], len(self.aggregates)])
        )
        duals = self._duals(cargo, aggregate, berth)
        uses_artificials = bool(outcome.values[: self._artificials].sum() > 1e-6)
        weights, value = outcome.values[self._artificials :], outcome.objective * self.unit
        return MasterSolution(weights, value, uses_artificials, dual_objective, duals, berth)

    def _duals(self, cargo: np.ndarray, aggregate: np.ndarray, berth: np.ndarray) -> Duals:
        pool = self.pool
        features = np.zeros((len(pool.ships), pool.first_route))
        routes = np.zeros(len(pool.routes.kind))
        for line in np.flatnonzero(aggregate):
            kind, feature = self.aggregates[line]
            if feature >= pool.first_route:
                routes[feature - pool.first_route] += aggregate[line]
            else:
                features[slice(None) if kind == ANY_KIND else kind, feature] += aggregate[line]
        return Duals(features, routes, cargo, BerthDuals.of(pool.season, self.intervals, berth))

    def _calls(self, columns: Columns) -> tuple[np.ndarray, np.ndarray]:
        """The port of each call, and the day that it berths."""
        port = self.pool.routes.ports[self.pool.voyages.route[columns.voyage]]
        return port, columns.departure - self.pool.season.ports.operation[port]

    def _days_at_berth(self, columns: Columns, intervals: np.ndarray) -> np.ndarray:
        port, berthing = self._calls(columns)
        column, call, line = np.nonzero(port[:, :, None] == intervals[:, 0])
        days = np.zeros((len(port), len(intervals)))
        until = np.minimum(columns.departure[column, call], intervals[line, 2])
        days[column, line] = until - np.maximum(berthing[column, call], intervals[line, 1])
        return np.maximum(days, 0)

    def overlaps(self, weights: np.ndarray) -> np.ndarray:
        """The intervals in which a solution has more than one ship at a berth."""
        used = weights > 1e-6
        columns = self.columns.take(used)
        port, berthing = self._calls(columns)
        called = port >= 0
        weight = np.broadcast_to(weights[used, None], port.shape)[called]
        ports, days = np.tile(port[called], 2), np.concatenate([berthing[called], columns.departure[called]])
        events = np.lexsort((days, ports))
        ports, days, ships = ports[events], days[events], np.concatenate([weight, -weight])[events].cumsum()
        crowded = np.flatnonzero((ships[:-1] > OVERLAP_SHIPS) & (np.diff(days) >= SHORTEST_OVERLAP))
        return np.column_stack([ports[crowded], days[crowded], days[crowded + 1]])
