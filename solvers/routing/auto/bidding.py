"""A local search in which each ship in turn takes its best voyage, given what the others leave.

Orders that go short raise their reward, and ports that are overbooked raise their toll, until some ship
answers. It finds a plan quickly where plans are rare, though seldom a cheap one.
"""

from collections import Counter
from typing import NamedTuple

import numpy as np

from solvers.core.search import Search
from solvers.engines.kernel import kernel
from solvers.engines.randomness import below, new_state, uniform
from solvers.routing.auto.cargo import cargo_rows, stock_row
from solvers.routing.auto.features import FIRST_PORT, Catalogue, Tally
from solvers.routing.auto.integers import plain_int
from solvers.routing.auto.pricing import Columns, Prices, Scratch, blank_columns, fill_column, reduce_costs
from solvers.routing.auto.relaxation import Node
from solvers.routing.auto.timing import BerthPrices
from solvers.routing.season import SLACK, Season

IDLE = -1
TURNS = 150
ROUNDS = 4
"""Rounds of TURNS before the search starts afresh, which finds plans sooner than going on."""
RISE, DECAY = 1.2, 0.98
"""What one turn does to the price of a rule that is broken, and of one that is kept."""
FINISHING = 0.25
"""The part of an order's reward that is for finishing it, however little is left."""


class Market(NamedTuple):
    """`plan` has a line for each ship, and `left` is a catalogue of what the other ships leave."""

    kind: np.ndarray
    plan: Columns
    reward: np.ndarray
    toll: np.ndarray
    berth_toll: np.ndarray
    calls: np.ndarray
    left: Catalogue
    prices: Prices
    scratch: Scratch
    best: np.ndarray
    unit: float

    @classmethod
    def open(cls, catalogue: Catalogue, cost: float) -> "Market":
        """With every ship idle. `cost` is about that of a plan."""
        ports, orders, fleet = catalogue.season
        kinds, stays = len(catalogue.ships), len(fleet.capacity) * catalogue.routes.ports.shape[1]
        unit = (1 + cost) / len(orders.port)
        left = Season(
            ports._replace(supply=ports.supply.copy()), orders._replace(amount=orders.amount.copy()), fleet
        )
        berths = BerthPrices(np.zeros(len(ports.stay) + 1, dtype=np.int64), *np.zeros((3, stays)))
        features, routes = np.zeros((kinds, catalogue.first_route)), np.zeros(len(catalogue.routes.kind))
        return cls(
            kind=np.repeat(np.arange(kinds), catalogue.ships),
            plan=blank_columns(catalogue, np.full(len(fleet.capacity), IDLE, dtype=np.int32)),
            reward=np.full(len(orders.port), 2 * unit),
            toll=np.full(len(ports.stay), unit),
            berth_toll=np.full(len(ports.stay), 0.1 * unit),
            calls=np.zeros(len(ports.stay), dtype=np.int64),
            left=catalogue._replace(season=left),
            prices=Prices(features, routes, np.zeros(cargo_rows(left)), berths),
            scratch=Scratch.sized(catalogue, stays),
            best=np.zeros(kinds),
            unit=unit,
        )


@kernel(from_python=False)
def _take_stock(season: Season, market: Market, absent: int) -> None:
    """Find the orders, stocks and berths that all ships but one leave."""
    (ports, orders, _), plan, berths = market.left.season, market.plan, market.prices.berths
    routes, voyages = market.left.routes, market.left.voyages
    for order in range(len(orders.port)):
        wanted = season.orders.amount[order]
        for ship in range(len(plan.voyage)):
            wanted -= plan.cargo[ship, order] * (ship != absent)
        orders.amount[order] = wanted if wanted > SLACK else 0.0
    line = 0
    for port in range(len(ports.stay)):
        for product in range(ports.supply.shape[1] * ports.loading[port]):
            stock = season.ports.supply[port, product]
            for ship in range(len(plan.voyage)):
                stock -= plan.cargo[ship, stock_row(season, port, product)] * (ship != absent)
            ports.supply[port, product] = stock if stock > SLACK else 0.0
        for ship, voyage in enumerate(plan.voyage):
            for call in range(
                0 if voyage == IDLE or ship == absent else routes.length[voyages.route[voyage]]
            ):
                if routes.ports[voyages.route[voyage], call] == port:
                    berths.end[line], berths.price[line] = plan.departure[ship, call], market.berth_toll[port]
                    berths.begin[line] = berths.end[line] - ports.operation[port]
                    line += 1
        berths.first[port + 1] = line
        market.calls[port] = line - berths.first[port]


@kernel(from_python=False)
def _answer(
    season: Season, market: Market, ship: int, choices: np.ndarray, reduced: np.ndarray, state: np.ndarray
) -> None:
    """Give one ship the best of its `choices`, or leave it idle."""
    prices, kind, plan = market.prices, market.kind[ship], market.plan
    _take_stock(season, market, ship)
    for order, wanted in enumerate(market.left.season.orders.amount):
        whole = max(season.orders.amount[order], SLACK)
        share = (1 - FINISHING) / whole + FINISHING / max(wanted, whole / 100) if wanted else 0.0
        prices.cargo[order] = -market.reward[order] * share * (0.9 + 0.2 * uniform(state))
    for row in range(len(season.orders.port), len(prices.cargo)):
        prices.cargo[row] = 1e-5 * market.unit * (1 + uniform(state))
    for port, calls in enumerate(market.calls):
        prices.feature[kind, FIRST_PORT + port] = market.toll[port] * (calls >= season.ports.max_calls[port])
    market.best[kind] = 0.0
    if plan.voyage[ship] != IDLE:
        reduce_costs(
            market.left, plan.voyage[ship : ship + 1], prices, market.scratch, 1.0, market.best, reduced
        )
    staying = market.best[kind]
    reduce_costs(market.left, choices, prices, market.scratch, 1.0, market.best, reduced)
    if market.best[kind] < staying:
        for place, voyage in enumerate(choices):
            if reduced[1, place] == market.best[kind]:
                plan.voyage[ship] = voyage
    for row in range(plan.cargo.shape[1]):
        plan.cargo[ship, row] = 0.0
    if market.best[kind] < 0:
        fill_column(market.left, prices, market.scratch, plan, ship)
    else:
        plan.voyage[ship], plan.cost[ship] = IDLE, 0.0


@kernel(from_python=False)
def _clash(berths: BerthPrices, port: int) -> float:
    """The days for which two ships share a port's berth."""
    days = 0.0
    for one in range(berths.first[port], berths.first[port + 1]):
        for other in range(berths.first[port], one):
            days += max(
                0.0, min(berths.end[one], berths.end[other]) - max(berths.begin[one], berths.begin[other])
            )
    return days


@kernel(from_python=False)
def _reprice(season: Season, market: Market) -> bool:
    """Raise the price of each broken rule. Returns whether all are kept, but for the berths'."""
    _take_stock(season, market, plain_int(IDLE))
    sound, least, most = True, 0.1 * market.unit, 300 * market.unit
    for order, wanted in enumerate(market.left.season.orders.amount):
        market.reward[order] = min(most, max(least, market.reward[order] * (RISE if wanted else DECAY)))
        sound &= wanted == 0
    for port, calls in enumerate(market.calls):
        over, days = calls > season.ports.max_calls[port], _clash(market.prices.berths, port)
        market.toll[port] = min(most, max(least, market.toll[port] * (RISE if over else DECAY)))
        berth_toll = market.berth_toll[port] * (RISE if days > SLACK else DECAY)
        market.berth_toll[port] = min(most, max(0.1 * least, berth_toll))
        sound &= not over
    return sound


@kernel(allocates=False)
def _take_turns(
    season: Season,
    market: Market,
    choices: np.ndarray,
    first: np.ndarray,
    reduced: np.ndarray,
    state: np.ndarray,
) -> bool:
    """Returns whether every order is met. Kind k has choices[first[k]:first[k + 1]]."""
    for _ in range(TURNS):
        ship = below(state, len(market.kind))
        kind = market.kind[ship]
        _answer(season, market, ship, choices[first[kind] : first[kind + 1]], reduced, state)
        if _reprice(season, market):
            return True
    return False


class Bidding:
    """The search over one node's voyages."""

    def __init__(self, catalogue: Catalogue, node: Node, search: Search) -> None:
        self._catalogue, self._cost, self._rounds = catalogue, node.bound, 0
        kinds = catalogue.routes.kind[catalogue.voyages.route[node.voyages]]
        self._choices = node.voyages[np.argsort(kinds, kind="stable")]
        self._first = np.searchsorted(np.sort(kinds), np.arange(len(catalogue.ships) + 1))
        self._reduced, self._state = np.zeros((2, len(kinds) + 1)), new_state(search)

    def some_turns(self) -> Counter[Tally] | None:
        """The routes, as soon as they meet every order."""
        if self._rounds % ROUNDS == 0:
            self._market = Market.open(self._catalogue, self._cost)
        catalogue, market = self._catalogue, self._market
        self._rounds += 1
        if not _take_turns(catalogue.season, market, self._choices, self._first, self._reduced, self._state):
            return None
        self._rounds = 0
        routes = catalogue.voyages.route[market.plan.voyage[market.plan.voyage != IDLE]].tolist()
        return Counter((int(catalogue.routes.kind[route]), catalogue.first_route + route) for route in routes)
