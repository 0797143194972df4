"""From keys to a plan: the order decoder of Martin et al., and the interval decoder of Azevedo et al."""

from typing import Literal, NamedTuple

import numpy as np

from solvers.berth.arrays import NEVER, Port
from solvers.berth.methods.common.relaxed_objective import (
    Incumbent,
    RelaxedObjective,
    closing_penalty,
    is_late,
    serve,
    set_incumbent,
)
from solvers.engines.brkga import sort_keys
from solvers.engines.kernel import kernel


class Decoding(NamedTuple):
    """The berths that each ship may use, and the last plan decoded."""

    choices: np.ndarray  # by ship, the allowed berths first
    choice_count: np.ndarray
    ranks: np.ndarray  # what the ships are sorted by
    order: np.ndarray
    berths: np.ndarray
    starts: np.ndarray
    free: np.ndarray
    counts: np.ndarray


class Decoder:
    """Called as an `Evaluate` of the BRKGA engine."""

    def __init__(self, objective: RelaxedObjective, kind: Literal["order", "interval"]) -> None:
        barred = objective.port.handling == 0
        ships, berths = barred.shape
        self._objective, self._by_interval = objective, kind == "interval"
        self.last = Decoding(
            choices=np.argsort(barred, axis=1, kind="stable"),
            choice_count=berths - barred.sum(axis=1),
            ranks=np.empty(ships),
            order=np.empty(ships, np.int64),
            berths=np.empty(ships, np.int64),
            starts=np.empty(ships, np.int64),
            free=np.empty(berths, np.int64),
            counts=np.empty(ships + 1, np.int64),
        )

    def __call__(self, keys: np.ndarray, costs: np.ndarray) -> None:
        objective = self._objective
        _decode_all(
            objective.port,
            objective.penalties,
            self._by_interval,
            keys,
            costs,
            self.last,
            objective.incumbent,
        )
        objective.offer()

    def decode(self, keys: np.ndarray) -> Decoding:
        self(keys[np.newaxis], np.empty(1))
        return self.last

    def encode(self, berths: np.ndarray, starts: np.ndarray) -> np.ndarray:
        """Keys that the interval decoder turns into this plan. In its interval, a later ship is higher."""
        interval = (self.last.choices == berths[:, np.newaxis]).argmax(axis=1)
        rank = np.empty(len(starts))
        rank[starts.argsort(kind="stable")] = np.arange(len(starts))
        return (interval + (rank + 0.5) / len(starts)) / self.last.choice_count


@kernel(allocates=False)
def _decode_all(
    port: Port,
    penalties: np.ndarray,
    by_interval: bool,
    keys: np.ndarray,
    costs: np.ndarray,
    plan: Decoding,
    incumbent: Incumbent,
) -> None:
    for row in range(len(keys)):
        for ship in range(keys.shape[1]):
            plan.ranks[ship] = _split(plan, ship, keys[row, ship]) if by_interval else keys[row, ship]
        sort_keys(plan.ranks, plan.order, plan.counts)
        costs[row], late = _serve_in_order(port, penalties, by_interval, plan)
        if not late and costs[row] < incumbent.cost[0]:
            set_incumbent(incumbent, costs[row], plan.berths, plan.starts)


@kernel(inline=True)
def _split(plan: Decoding, ship: int, key: float) -> float:
    """[0, 1) has an interval for each allowed berth. Note the key's berth, and return its place within."""
    spread = key * plan.choice_count[ship]
    interval = min(int(spread), plan.choice_count[ship] - 1)
    plan.berths[ship] = plan.choices[ship, interval]
    return spread - interval


@kernel(inline=True)
def _serve_in_order(
    port: Port, penalties: np.ndarray, berths_chosen: bool, plan: Decoding
) -> tuple[float, bool]:
    for berth in range(len(plan.free)):
        plan.free[berth] = port.opens[berth]
    total, late = 0.0, False
    for ship in plan.order:
        berth = plan.berths[ship] if berths_chosen else _free_first(plan, ship)
        end, cost = serve(port, penalties, ship, berth, plan.free[berth])
        plan.free[berth], plan.berths[ship], plan.starts[ship] = end, berth, end - port.handling[ship, berth]
        total += cost
        late |= is_late(port, ship, berth, end)
    for berth in range(len(plan.free)):
        total += closing_penalty(port, penalties, berth, plan.free[berth])
    return total, late


@kernel(inline=True)
def _free_first(plan: Decoding, ship: int) -> int:
    chosen, soonest = 0, NEVER
    for choice in range(plan.choice_count[ship]):
        berth = plan.choices[ship, choice]
        free = plan.free[berth]
        chosen, soonest = (berth if free < soonest else chosen), min(free, soonest)
    return chosen
