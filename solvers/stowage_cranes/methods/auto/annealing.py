"""Simulated annealing over the allocation of the cargo, without shifts or with them.

An exchange changes the moves of only a few phases, so only those are evaluated anew. Their costs wait in a
*trial table* until the exchange is accepted or rejected. Counting shifts means stowing the two changed bays,
which is much slower, so it is done only for an exchange that is nearly good enough without them.
"""

from typing import NamedTuple

import numpy as np

from solvers.core.search import Search
from solvers.engines.annealing import Cooling, tolerance
from solvers.engines.kernel import kernel
from solvers.engines.randomness import new_state
from solvers.stowage_cranes.methods.auto.allocation import (
    DISCHARGE,
    LOAD,
    Allocation,
    draw_exchange,
    exchange,
)
from solvers.stowage_cranes.methods.auto.phase_cost import PhaseEvaluator, new_evaluator, phase_cost
from solvers.stowage_cranes.methods.auto.shifts import ShiftCounter, new_shift_counter, shifts_by_port
from solvers.stowage_cranes.model import Instance

# An exchange is worth stowing if saving this many shifts would pay for it. This filter is a heuristic:
# an exchange that would save more may be lost, and no proof rests on it.
_SHIFT_ALLOWANCE = 1.0
# Exchanges times bays times cranes in an iteration: a few milliseconds of scheduling cranes.
_SCHEDULING_WORK = 4_000
# Exchanges times ports times a bay's slots in an iteration: a few milliseconds of stowing.
_STOWING_WORK = 1_000_000


class TrialTable(NamedTuple):
    cost: np.ndarray
    """[port, phase]"""
    trial: np.ndarray
    """[port, phase]: the cost under the exchange on trial, or −1 where that changes nothing."""
    shifts_before: np.ndarray
    """[0 or 1, port]: of the exchange's two bays."""


def anneal_allocation(
    instance: Instance, allocation: Allocation, cooling: Cooling, search: Search, *, with_shifts: bool
) -> None:
    """One cooling over the budget, in units of berth time or, when `with_shifts`, of the cost of a shift."""
    evaluator, counter, random = new_evaluator(instance), new_shift_counter(instance), new_state(search)
    shift_cost = instance.without_cranes().weights.shifts
    tries = _SCHEDULING_WORK // (instance.bays * len(instance.cranes))
    if with_shifts:
        tries = min(tries, _STOWING_WORK * instance.bays // (instance.ports * instance.slots))
        for cargo, shifts in zip(allocation.cargo, allocation.shifts, strict=True):
            shifts_by_port(counter, cargo, shifts)
    cost = np.zeros((instance.ports, 2))
    for port, phase in np.ndindex(cost.shape):
        if search.stopped():
            return
        cost[port, phase] = phase_cost(allocation, evaluator, port, phase)
    table = TrialTable(cost, np.full_like(cost, -1), np.zeros((2, instance.ports), np.int64))
    shift_allowance = _SHIFT_ALLOWANCE * shift_cost if with_shifts else 0.0
    while search.step():
        temperature = cooling.at(search.progress()) * (
            shift_cost if with_shifts else instance.weights.berth_time
        )
        _try_exchanges(
            allocation, evaluator, counter, table, max(1, tries), temperature, shift_allowance, random
        )


@kernel(allocates=False)
def _try_exchanges(
    allocation: Allocation,
    evaluator: PhaseEvaluator,
    counter: ShiftCounter,
    table: TrialTable,
    tries: int,
    temperature: float,
    shift_allowance: float,
    random: np.ndarray,
) -> None:
    """An exchange that costs no more than `shift_allowance` too much is stowed. Where that is 0, none is."""
    for _ in range(tries):
        count, slots = draw_exchange(allocation, random)
        if not count:
            continue
        exchange(allocation, count, slots)
        allowed, delta = tolerance(random, temperature), 0.0
        for haul in allocation.hauls[:count]:
            for port, phase in ((haul[2], LOAD), (max(haul[3], haul[2] + 1), DISCHARGE)):
                if table.trial[port, phase] < 0:
                    delta += _reevaluate(allocation, evaluator, table, port, phase)
        if shift_allowance > 0 and delta <= allowed + shift_allowance:
            delta += _restow(allocation, evaluator, counter, table)
            if delta > allowed:
                _restore_shifts(allocation, table)
        if delta > allowed:
            exchange(allocation, count, -slots)
        _end_trial(table, delta <= allowed)


@kernel(allocates=False)
def _reevaluate(
    allocation: Allocation, evaluator: PhaseEvaluator, table: TrialTable, port: int, phase: int
) -> float:
    """Evaluate a phase anew, and return what that adds to the trial."""
    before = table.cost[port, phase] if table.trial[port, phase] < 0 else table.trial[port, phase]
    table.trial[port, phase] = phase_cost(allocation, evaluator, port, phase)
    return table.trial[port, phase] - before


@kernel(inline=True)
def _restow(
    allocation: Allocation, evaluator: PhaseEvaluator, counter: ShiftCounter, table: TrialTable
) -> float:
    """Count the shifts of the exchange's two bays anew, and return what that adds to the trial."""
    bays, before, delta = allocation.hauls[0, :2], table.shifts_before, 0.0
    for side, bay in enumerate(bays):
        for port in range(len(table.cost)):
            before[side, port] = allocation.shifts[bay, port]
        shifts_by_port(counter, allocation.cargo[bay], allocation.shifts[bay])
    for port in range(len(table.cost)):
        if (
            allocation.shifts[bays[0], port] != before[0, port]
            or allocation.shifts[bays[1], port] != before[1, port]
        ):
            for phase in range(2):
                delta += _reevaluate(allocation, evaluator, table, port, phase)
    return delta


@kernel(inline=True)
def _restore_shifts(allocation: Allocation, table: TrialTable) -> None:
    for side in range(2):
        for port in range(len(table.cost)):
            allocation.shifts[allocation.hauls[0, side], port] = table.shifts_before[side, port]


@kernel(inline=True)
def _end_trial(table: TrialTable, accepted: bool) -> None:
    """Keep the trial's costs if it was accepted, and clear them for the next."""
    for port in range(len(table.cost)):
        for phase in range(2):
            if accepted and table.trial[port, phase] >= 0:
                table.cost[port, phase] = table.trial[port, phase]
            table.trial[port, phase] = -1
