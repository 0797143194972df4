"""A local search with adaptive penalties, for a first plan.

In a *move*, one ship takes its best voyage for the *residual* instance: the orders, stocks and berths that
the other ships leave. Pricing finds that voyage, with penalties in the place of the master's duals. The
penalty of an unmet order, a port with too many calls or a shared berth rises after each move until some ship
mends it, and then decays. It finds a plan quickly where plans are rare, though seldom a cheap one.
"""

from collections import Counter
from typing import NamedTuple

import numpy as np

from solvers.core.search import Search
from solvers.engines.kernel import kernel
from solvers.engines.randomness import below, new_state, uniform
from solvers.routing.arrays import TOLERANCE, Season
from solvers.routing.methods.auto.cargo import cargo_rows, stock_row
from solvers.routing.methods.auto.column_generation import Node
from solvers.routing.methods.auto.features import FIRST_PORT, Aggregate, VoyagePool
from solvers.routing.methods.auto.integers import plain_int
from solvers.routing.methods.auto.pricing import (
    Columns,
    Duals,
    Scratch,
    blank_columns,
    fill_column,
    price_voyages,
)
from solvers.routing.methods.auto.timing import BerthDuals

# The voyage of a ship that does not sail.
IDLE = -1
# Moves in one call of the kernel, which cannot see the clock.
MOVES_PER_ROUND = 150
# The search starts afresh after this many rounds, which finds plans sooner than going on.
ROUNDS_PER_RESTART = 4
# A broken rule's penalty doubles in four moves, so that some ship soon mends it.
PENALTY_RISE = 1.2
# A kept rule's penalty falls far more slowly, so that it is not broken again at once.
PENALTY_DECAY = 0.98
# This part of an order's penalty is saved only by finishing it, so that a small remainder is worth a call.
FINISHING_SHARE = 0.25
# Penalties are in units of a plan's cost for each order. They decay no lower, so that they soon rise again.
LEAST_PENALTY = 0.1
# They rise no higher, so that a rule that was long broken does not outweigh the others for ever.
MOST_PENALTY = 300


class _State(NamedTuple):
    """`plan` has a line for each ship, and `residual` is the pool over what the other ships leave."""

    kind: np.ndarray
    plan: Columns
    order_penalty: np.ndarray
    call_penalty: np.ndarray
    berth_penalty: np.ndarray
    calls: np.ndarray
    residual: VoyagePool
    duals: Duals
    scratch: Scratch
    least_reduced: np.ndarray
    unit: float

    @classmethod
    def idle(cls, pool: VoyagePool, cost: float) -> "_State":
        """With every ship idle. `cost` is about that of a plan."""
        ports, orders, fleet = pool.season
        kinds, stays = len(pool.ships), len(fleet.capacity) * pool.routes.ports.shape[1]
        unit = (1 + cost) / len(orders.port)
        residual = Season(
            ports._replace(supply=ports.supply.copy()), orders._replace(amount=orders.amount.copy()), fleet
        )
        berths = BerthDuals(np.zeros(len(ports.stay) + 1, dtype=np.int64), *np.zeros((3, stays)))
        features, routes = np.zeros((kinds, pool.first_route)), np.zeros(len(pool.routes.kind))
        return cls(
            kind=np.repeat(np.arange(kinds), pool.ships),
            plan=blank_columns(pool, np.full(len(fleet.capacity), IDLE, dtype=np.int32)),
            order_penalty=np.full(len(orders.port), 2 * unit),
            call_penalty=np.full(len(ports.stay), unit),
            berth_penalty=np.full(len(ports.stay), 0.1 * unit),
            calls=np.zeros(len(ports.stay), dtype=np.int64),
            residual=pool._replace(season=residual),
            duals=Duals(features, routes, np.zeros(cargo_rows(residual)), berths),
            scratch=Scratch.sized(pool, stays),
            least_reduced=np.zeros(kinds),
            unit=unit,
        )


@kernel(from_python=False)
def _update_residual(season: Season, state: _State, absent: int) -> None:
    """Find the orders, stocks and berths that all ships but one leave."""
    (ports, orders, _), plan, berths = state.residual.season, state.plan, state.duals.berths
    routes, voyages = state.residual.routes, state.residual.voyages
    for order in range(len(orders.port)):
        wanted = season.orders.amount[order]
        for ship in range(len(plan.voyage)):
            wanted -= plan.cargo[ship, order] * (ship != absent)
        orders.amount[order] = wanted if wanted > TOLERANCE else 0.0
    line = 0
    for port in range(len(ports.stay)):
        for product in range(ports.supply.shape[1] * ports.loading[port]):
            stock = season.ports.supply[port, product]
            for ship in range(len(plan.voyage)):
                stock -= plan.cargo[ship, stock_row(season, port, product)] * (ship != absent)
            ports.supply[port, product] = stock if stock > TOLERANCE else 0.0
        for ship, voyage in enumerate(plan.voyage):
            for call in range(
                0 if voyage == IDLE or ship == absent else routes.length[voyages.route[voyage]]
            ):
                if routes.ports[voyages.route[voyage], call] == port:
                    berths.end[line] = plan.departure[ship, call]
                    berths.dual[line] = state.berth_penalty[port]
                    berths.begin[line] = berths.end[line] - ports.operation[port]
                    line += 1
        berths.first[port + 1] = line
        state.calls[port] = line - berths.first[port]


@kernel(from_python=False)
def _reassign(
    season: Season, state: _State, ship: int, candidates: np.ndarray, reduced: np.ndarray, rng: np.ndarray
) -> None:
    """Give one ship the best of its `candidates`, or leave it idle."""
    duals, kind, plan = state.duals, state.kind[ship], state.plan
    _update_residual(season, state, ship)
    for order, wanted in enumerate(state.residual.season.orders.amount):
        ordered = max(season.orders.amount[order], TOLERANCE)
        share = (
            (1 - FINISHING_SHARE) / ordered + FINISHING_SHARE / max(wanted, ordered / 100) if wanted else 0.0
        )
        duals.cargo[order] = -state.order_penalty[order] * share * (0.9 + 0.2 * uniform(rng))
    for row in range(len(season.orders.port), len(duals.cargo)):
        duals.cargo[row] = 1e-5 * state.unit * (1 + uniform(rng))
    for port, calls in enumerate(state.calls):
        duals.feature[kind, FIRST_PORT + port] = state.call_penalty[port] * (
            calls >= season.ports.max_calls[port]
        )
    state.least_reduced[kind] = 0.0
    if plan.voyage[ship] != IDLE:
        price_voyages(
            state.residual,
            plan.voyage[ship : ship + 1],
            duals,
            state.scratch,
            1.0,
            state.least_reduced,
            reduced,
        )
    current = state.least_reduced[kind]
    price_voyages(state.residual, candidates, duals, state.scratch, 1.0, state.least_reduced, reduced)
    if state.least_reduced[kind] < current:
        for place, voyage in enumerate(candidates):
            if reduced[1, place] == state.least_reduced[kind]:
                plan.voyage[ship] = voyage
    for row in range(plan.cargo.shape[1]):
        plan.cargo[ship, row] = 0.0
    if state.least_reduced[kind] < 0:
        fill_column(state.residual, duals, state.scratch, plan, ship)
    else:
        plan.voyage[ship], plan.cost[ship] = IDLE, 0.0


@kernel(from_python=False)
def _overlap_days(berths: BerthDuals, port: int) -> float:
    """The days for which two ships share a port's berth."""
    days = 0.0
    for one in range(berths.first[port], berths.first[port + 1]):
        for other in range(berths.first[port], one):
            days += max(
                0.0, min(berths.end[one], berths.end[other]) - max(berths.begin[one], berths.begin[other])
            )
    return days


@kernel(from_python=False)
def _update_penalties(season: Season, state: _State) -> bool:
    """Raise the penalty of each broken rule. Returns whether all are kept, but for the berths'."""
    _update_residual(season, state, plain_int(IDLE))
    kept, least, most = True, LEAST_PENALTY * state.unit, MOST_PENALTY * state.unit
    for order, wanted in enumerate(state.residual.season.orders.amount):
        state.order_penalty[order] = min(
            most, max(least, state.order_penalty[order] * (PENALTY_RISE if wanted else PENALTY_DECAY))
        )
        kept &= wanted == 0
    for port, calls in enumerate(state.calls):
        over, days = calls > season.ports.max_calls[port], _overlap_days(state.duals.berths, port)
        state.call_penalty[port] = min(
            most, max(least, state.call_penalty[port] * (PENALTY_RISE if over else PENALTY_DECAY))
        )
        berth_penalty = state.berth_penalty[port] * (PENALTY_RISE if days > TOLERANCE else PENALTY_DECAY)
        state.berth_penalty[port] = min(most, max(0.1 * least, berth_penalty))
        kept &= not over
    return kept


@kernel(allocates=False)
def _make_moves(
    season: Season,
    state: _State,
    candidates: np.ndarray,
    first: np.ndarray,
    reduced: np.ndarray,
    rng: np.ndarray,
) -> bool:
    """Returns whether every order is met. Kind k has candidates[first[k]:first[k + 1]]."""
    for _ in range(MOVES_PER_ROUND):
        ship = below(rng, len(state.kind))
        kind = state.kind[ship]
        _reassign(season, state, ship, candidates[first[kind] : first[kind + 1]], reduced, rng)
        if _update_penalties(season, state):
            return True
    return False


class LocalSearch:
    """The search over one node's voyages."""

    def __init__(self, pool: VoyagePool, node: Node, search: Search) -> None:
        self._pool, self._cost, self._rounds = pool, node.bound, 0
        kinds = pool.routes.kind[pool.voyages.route[node.voyages]]
        self._candidates = node.voyages[np.argsort(kinds, kind="stable")]
        self._first = np.searchsorted(np.sort(kinds), np.arange(len(pool.ships) + 1))
        self._reduced, self._rng = np.zeros((2, len(kinds) + 1)), new_state(search)

    def run_round(self) -> Counter[Aggregate] | None:
        """Make a round of moves. Returns the routes, as soon as they meet every order."""
        if self._rounds % ROUNDS_PER_RESTART == 0:
            self._state = _State.idle(self._pool, self._cost)
        pool, state = self._pool, self._state
        self._rounds += 1
        if not _make_moves(pool.season, state, self._candidates, self._first, self._reduced, self._rng):
            return None
        self._rounds = 0
        routes = pool.voyages.route[state.plan.voyage[state.plan.voyage != IDLE]].tolist()
        return Counter((int(pool.routes.kind[route]), pool.first_route + route) for route in routes)
