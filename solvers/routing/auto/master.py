"""The linear programme that mixes voyages: it counts tonnes against orders and stocks, and days at berths."""

from typing import NamedTuple

import numpy as np

from solvers.core.search import Search
from solvers.engines.highs import Solver
from solvers.engines.linear import Matrix, Model
from solvers.routing.auto.features import ANY_KIND, Catalogue, Limits, counted_in
from solvers.routing.auto.pricing import Columns, Prices
from solvers.routing.auto.timing import BerthPrices
from solvers.routing.season import dearest_plan

SHORTEST_CLASH = 0.2
"""Days. A briefer overlap at a berth is left to the model that settles the routes."""


class Answer(NamedTuple):
    """`earned` is what the prices make of the rows' sides: with each ship's least reduced cost, a bound."""

    weights: np.ndarray
    value: float
    fined: bool
    earned: float
    prices: Prices
    berth_prices: np.ndarray


class Master:
    """Rows are cargo, then `limits`, then `stretches`: lines of a port, a beginning and an end.

    A row that voyages cannot fill is filled for a `fine`, in units of the dearest plan, so there is always
    a solution. A low fine steadies the prices.
    """

    def __init__(
        self, catalogue: Catalogue, limits: Limits, stretches: np.ndarray, columns: Columns, fine: float
    ) -> None:
        self.catalogue, self.tallies, self.stretches = catalogue, list(limits), stretches
        ports, orders, _ = catalogue.season
        stock, counts = ports.supply[ports.loading].ravel(), np.array(list(limits.values()))
        least = np.concatenate([orders.amount, 0 * stock, counts[:, 0], np.zeros(len(stretches))])
        self.lower = np.where(least > 0, least, -np.inf)
        lengths = stretches[:, 2] - stretches[:, 1]
        self.upper = np.concatenate([np.full(len(orders.amount), np.inf), stock, counts[:, 1], lengths])
        self.unit = (1 + dearest_plan(catalogue.season)) / 1000
        model = Model()
        short = np.flatnonzero(least > 0)
        fillers = model.variables(len(short), cost=1000 * fine)
        model.sparse_rows(len(least), short, fillers, least[short], lower=self.lower, upper=self.upper)
        self.solver, self._fillers = Solver(model, presolve="off", simplex_scale_strategy=0), len(short)
        self.columns = columns.take(np.arange(0))
        self.add(columns)

    def add(self, columns: Columns) -> None:
        counted = counted_in(self.catalogue, columns.voyage, self.tallies)
        entries = np.hstack([columns.cargo, counted, self._days_at_berth(columns, self.stretches)])
        column, row = np.nonzero(entries > 1e-9)
        matrix = Matrix(np.searchsorted(column, np.arange(len(entries) + 1)), row, entries[column, row])
        self.solver.add_columns(columns.cost / self.unit, matrix)
        self.columns = self.columns.join(columns)

    def solve(self, search: Search) -> Answer | None:
        """None if the time ran out."""
        outcome = self.solver.solve(search)
        if not outcome.optimal or outcome.values is None:
            return None
        self.solver.set_options(simplex_strategy=4)
        duals = self.solver.duals() * self.unit
        side = np.where(duals > 0, self.lower, self.upper)
        duals[~np.isfinite(side)] = 0
        earned = float(duals @ np.where(duals != 0, side, 0))
        cargo, tally, berth = np.split(-duals, np.cumsum([self.columns.cargo.shape[1], len(self.tallies)]))
        prices = self._prices(cargo, tally, berth)
        fined = bool(outcome.values[: self._fillers].sum() > 1e-6)
        weights, value = outcome.values[self._fillers :], outcome.objective * self.unit
        return Answer(weights, value, fined, earned, prices, berth)

    def _prices(self, cargo: np.ndarray, tally: np.ndarray, berth: np.ndarray) -> Prices:
        catalogue = self.catalogue
        features = np.zeros((len(catalogue.ships), catalogue.first_route))
        routes = np.zeros(len(catalogue.routes.kind))
        for line in np.flatnonzero(tally):
            kind, feature = self.tallies[line]
            if feature >= catalogue.first_route:
                routes[feature - catalogue.first_route] += tally[line]
            else:
                features[slice(None) if kind == ANY_KIND else kind, feature] += tally[line]
        return Prices(features, routes, cargo, BerthPrices.of(catalogue.season, self.stretches, berth))

    def _calls(self, columns: Columns) -> tuple[np.ndarray, np.ndarray]:
        """The port of each call, and the day that it berths."""
        port = self.catalogue.routes.ports[self.catalogue.voyages.route[columns.voyage]]
        return port, columns.departure - self.catalogue.season.ports.operation[port]

    def _days_at_berth(self, columns: Columns, stretches: np.ndarray) -> np.ndarray:
        port, berthing = self._calls(columns)
        column, call, line = np.nonzero(port[:, :, None] == stretches[:, 0])
        days = np.zeros((len(port), len(stretches)))
        until = np.minimum(columns.departure[column, call], stretches[line, 2])
        days[column, line] = until - np.maximum(berthing[column, call], stretches[line, 1])
        return np.maximum(days, 0)

    def clashes(self, weights: np.ndarray) -> np.ndarray:
        """The stretches in which a mixture has more than one ship at a berth."""
        used = weights > 1e-6
        columns = self.columns.take(used)
        port, berthing = self._calls(columns)
        called = port >= 0
        weight = np.broadcast_to(weights[used, None], port.shape)[called]
        ports, days = np.tile(port[called], 2), np.concatenate([berthing[called], columns.departure[called]])
        events = np.lexsort((days, ports))
        ports, days, ships = ports[events], days[events], np.concatenate([weight, -weight])[events].cumsum()
        crowded = np.flatnonzero((ships[:-1] > 1.05) & (np.diff(days) >= SHORTEST_CLASH))
        return np.column_stack([ports[crowded], days[crowded], days[crowded + 1]])
