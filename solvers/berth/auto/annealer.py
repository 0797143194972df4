"""Simulated annealing over the berths' queues, with fines that grow on each ship that stays late."""

import math
from typing import NamedTuple

import numpy as np

from solvers.berth.auto.dispatch import orders
from solvers.berth.auto.ledger import Ledger
from solvers.berth.auto.moves import between_berths, within_berth
from solvers.berth.auto.queues import Queues, empty_queues, line_up, place_at, refresh, refresh_all
from solvers.berth.auto.scaled import Lineup, ScaledPort
from solvers.engines.annealing import geometric, tolerance
from solvers.engines.kernel import kernel
from solvers.engines.randomness import below, new_state, uniform

# Fines for each unit of lateness, in mean weights. They are high until there is a plan.
_FIRST_FINE, _FINE = 100.0, 4.0
_FINE_GROWTH, _FINE_DECAY, _HIGHEST_FINE = 1.2, 0.98, 1e6
_QUICK_BERTHS = 6
_EPISODE, _NEIGHBOURS = 128, 48
_MOVES_PER_DECAY = 30  # for each ship


class Choices(NamedTuple):
    """By ship: the berths that can take it, quickest first, and how many they are."""

    berths: np.ndarray
    allowed: np.ndarray
    quick: np.ndarray  # how many of them are tried more often


class Annealer:
    def __init__(self, ledger: Ledger) -> None:
        self._ledger, port = ledger, ledger.port
        ships, berths = port.handling.shape
        self._queues = empty_queues(port)
        self._choices = _choices(port)
        self._weight = float(port.weight.mean()) or 1.0
        self._queues.ships["fine"] = _FIRST_FINE * self._weight
        self._runs = np.zeros((2, ships + 1), np.int64)
        self._state = new_state(ledger.search)
        self._best = np.zeros((2, ships), np.int64)
        self.pace = 0.0  # the share of the budget that a move took in the last cooling
        self._batch = max(1, min(300 * ships, 40_000 * 100 // (100 + ships // berths)) // _EPISODE)

    def dispatch(self) -> None:
        """Try the dispatcher's orders, and stand at the plan that looks best, though it may be late."""
        port, search = self._ledger.port, self._ledger.search
        anywhere = np.full(len(port.weight), -1)
        tried = []
        for order in orders(port):
            for thrift in (0.0, 2.0, 8.0):
                line_up(self._queues, order, anywhere, thrift)
                lineup = self.current()
                lateness = port.lateness(lineup)
                tried.append((port.cost(lineup), lateness, lineup))
                if not lateness:
                    self._ledger.offer(lineup)
                if search.stopped():
                    return
        fine = self._least_fine(self._ledger.cost)
        self.load(min(tried, key=lambda entry: entry[0] + fine * entry[1])[2])

    def _least_fine(self, best: float) -> float:
        return self._weight * (_FIRST_FINE if math.isinf(best) else _FINE)

    def load(self, lineup: Lineup | None) -> None:
        """Go on from this plan, or without one from where the annealing stands."""
        if lineup is not None:
            self._queues.ships["fine"] = self._least_fine(self._ledger.cost)
            line_up(self._queues, np.argsort(lineup.start, kind="stable"), lineup.berth, 0.0)

    def current(self) -> Lineup:
        """The plan where the annealing stands, in which ships may be late."""
        return Lineup(self._queues.ships["berth"].copy(), self._queues.ships["start"].copy())

    def cool(self, hot: float, cold: float, moves: float, until: float) -> None:
        """Cool over `moves`, or faster so as to end when the share `until` of the budget is spent.

        A temperature of 1 is the port's typical cost.
        """
        ledger, search = self._ledger, self._ledger.search
        began, made, done = search.progress(), 0, 0.0
        best, told = ledger.cost, ledger.cost
        batches = 0
        while done < 1 and search.step():
            heat = ledger.port.typical_cost * geometric(hot, cold, done)
            fine = self._least_fine(best)
            best = _anneal(
                *(self._queues, self._choices, self._batch, heat, fine),
                *(best, self._best, self._runs, self._state),
            )
            made, batches = made + self._batch * _EPISODE, batches + 1
            done = max(made / moves, (search.progress() - began) / max(until - began, 1e-9))
            if best < told and (batches % (1 + len(self._queues.ships) // 200) == 0 or math.isinf(told)):
                told = best
                ledger.offer(Lineup(*self._best.copy()))
        if best < told:
            ledger.offer(Lineup(*self._best.copy()))
        self.pace = (search.progress() - began) / max(1, made)


def _choices(port: ScaledPort) -> Choices:
    allowed = port.handling > 0
    order = np.argsort(np.where(allowed, port.handling, np.inf), axis=1, kind="stable")
    quick = port.among_quickest(_QUICK_BERTHS)
    return Choices(np.ascontiguousarray(order), allowed.sum(axis=1), quick.sum(axis=1))


@kernel(allocates=False)
def _anneal(
    queues: Queues,
    choices: Choices,
    episodes: int,
    heat: float,
    least_fine: float,
    best: float,
    best_plan: np.ndarray,
    runs: np.ndarray,
    state: np.ndarray,
) -> float:
    """Move at one temperature. A plan that is on time and beats `best` is copied to `best_plan`.

    An episode moves ships that arrive close together, so its moves read the same memory. Episodes sweep
    through time, and turn aside to ships that are late.
    """
    ships = len(queues.ships)
    front = below(state, ships)
    for _ in range(episodes):
        front = (front + 8) % ships
        late = _late_ship(queues, state) if uniform(state) < 0.6 else -1
        cost = _total(queues)
        for move in range(_EPISODE):
            ship = _draw_ship(queues, front, late, state)
            added = _try_move(queues, choices, ship, tolerance(state, heat), runs, state)
            cost += added
            # Copying a large plan after each gain would take longer than the moves.
            if (
                cost < best
                and (added < 0 if ships < 256 else move == _EPISODE - 1)
                and not _late_count(queues)
            ):
                cost = _total(queues)
                best = min(best, cost)
                if cost == best:
                    _copy_plan(queues, best_plan)
        if late >= 0 and _is_late(queues, late):
            record = queues.ships[late]
            record["fine"] = min(_HIGHEST_FINE * least_fine, record["fine"] * _FINE_GROWTH)
            refresh(queues, record["berth"])
        if uniform(state) * ships * _MOVES_PER_DECAY < _EPISODE:
            _ease_fines(queues, least_fine)
    return best


@kernel(inline=True)
def _draw_ship(queues: Queues, front: int, late: int, state: np.ndarray) -> int:
    """A ship that arrives near `front`, or if a ship is `late`, one that is served near it."""
    if late < 0:
        ship = front - below(state, min(len(queues.ships), _NEIGHBOURS))
        return ship + len(queues.ships) * (ship < 0)
    berth, place = queues.ships[late]["berth"], queues.ships[late]["place"]
    if uniform(state) < 0.5:
        other = below(state, len(queues.berths))
        if queues.berths[other]["length"]:
            berth, place = other, place_at(queues, other, queues.ships[late]["start"])
    place = min(place, queues.berths[berth]["length"] - 1) - int(4 * uniform(state) ** 2)
    return queues.places[berth, max(0, place)]["ship"]


@kernel(allocates=False)
def _late_ship(queues: Queues, state: np.ndarray) -> int:
    """One of the late ships at random, or −1."""
    skipped = below(state, _late_count(queues))
    for berth in range(len(queues.berths)):
        if skipped >= queues.berths[berth]["late"]:
            skipped -= queues.berths[berth]["late"]
            continue
        for place in range(queues.berths[berth]["length"]):
            skipped -= _is_late(queues, queues.places[berth, place]["ship"])
            if skipped < 0:
                return queues.places[berth, place]["ship"]
    return -1


@kernel(inline=True)
def _try_move(
    queues: Queues, choices: Choices, ship: int, allowed: float, runs: np.ndarray, state: np.ndarray
) -> float:
    berth, time = queues.ships[ship]["berth"], queues.ships[ship]["start"]
    other = choices.berths[
        ship, below(state, choices.allowed[ship] if uniform(state) < 0.3 else choices.quick[ship])
    ]
    draw = uniform(state)
    if draw < 0.4:
        option = queues.options[other, ship]
        reach = max(0, time - option["earliest"]) + 2 * option["handling"]
        time = option["earliest"] + int(draw * 2.5 * reach)
    if other == berth:
        return within_berth(queues, ship, time, allowed, runs, state)
    return between_berths(queues, ship, other, time, allowed, runs, state)


@kernel(inline=True)
def _total(queues: Queues) -> float:
    cost = 0.0
    for berth in range(len(queues.berths)):
        cost += queues.places[berth, 0]["rest"]
    return cost


@kernel(inline=True)
def _late_count(queues: Queues) -> int:
    late = 0
    for berth in range(len(queues.berths)):
        late += queues.berths[berth]["late"]
    return late


@kernel(inline=True)
def _is_late(queues: Queues, ship: int) -> bool:
    return queues.ships[ship]["start"] > queues.options[queues.ships[ship]["berth"], ship]["latest"]


@kernel(allocates=False)
def _copy_plan(queues: Queues, plan: np.ndarray) -> None:
    for ship in range(len(queues.ships)):
        plan[0, ship], plan[1, ship] = queues.ships[ship]["berth"], queues.ships[ship]["start"]


@kernel(allocates=False)
def _ease_fines(queues: Queues, least: float) -> None:
    for ship in range(len(queues.ships)):
        if not _is_late(queues, ship):
            queues.ships[ship]["fine"] = max(least, queues.ships[ship]["fine"] * _FINE_DECAY)
    refresh_all(queues)
