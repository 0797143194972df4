"""Annealing over the sharing of the cargo, first blind to shifts and then with each changed bay stowed."""

from typing import NamedTuple

import numpy as np

from solvers.core.search import Search
from solvers.engines.annealing import Cooling, tolerance
from solvers.engines.kernel import kernel
from solvers.engines.randomness import new_state
from solvers.stowage_cranes.auto.pricing import Pricing, new_pricing, price
from solvers.stowage_cranes.auto.sharing import DISCHARGE, LOAD, Sharing, draw_exchange, exchange
from solvers.stowage_cranes.auto.shifting import Stower, new_stower, shifts_by_port
from solvers.stowage_cranes.model import Instance

# An exchange is worth stowing if saving this many shifts would pay for it.
_HOPED_SHIFTS = 1.0
_SWEEP_WORK, _STOWING_WORK = 4_000, 1_000_000


class Ledger(NamedTuple):
    cost: np.ndarray
    """[port, phase]"""
    trial: np.ndarray
    """[port, phase]: the cost under the exchange on trial, or −1 where that changes nothing."""
    shifts_before: np.ndarray
    """[0 or 1, port]: of the exchange's two bays."""


def balance(instance: Instance, sharing: Sharing, cooling: Cooling, search: Search, *, stowing: bool) -> None:
    """One cooling over the budget, in units of berth time or, when `stowing`, of the price of a shift."""
    pricing, stower, random = new_pricing(instance), new_stower(instance), new_state(search)
    shift_price = instance.without_cranes().weights.shifts
    tries = _SWEEP_WORK // (instance.bays * len(instance.cranes))
    if stowing:
        tries = min(tries, _STOWING_WORK * instance.bays // (instance.ports * instance.slots))
        for cargo, shifts in zip(sharing.cargo, sharing.shifts, strict=True):
            shifts_by_port(stower, cargo, shifts)
    cost = np.zeros((instance.ports, 2))
    for port, phase in np.ndindex(cost.shape):
        if search.stopped():
            return
        cost[port, phase] = price(sharing, pricing, port, phase)
    ledger = Ledger(cost, np.full_like(cost, -1), np.zeros((2, instance.ports), np.int64))
    hope = _HOPED_SHIFTS * shift_price if stowing else 0.0
    while search.step():
        temperature = cooling.at(search.progress()) * (
            shift_price if stowing else instance.weights.berth_time
        )
        _try_exchanges(sharing, pricing, stower, ledger, max(1, tries), temperature, hope, random)


@kernel(allocates=False)
def _try_exchanges(
    sharing: Sharing,
    pricing: Pricing,
    stower: Stower,
    ledger: Ledger,
    tries: int,
    temperature: float,
    hope: float,
    random: np.ndarray,
) -> None:
    """An exchange that costs no more than `hope` too much is stowed. With no hope, none is."""
    for _ in range(tries):
        count, slots = draw_exchange(sharing, random)
        if not count:
            continue
        exchange(sharing, count, slots)
        allowed, change = tolerance(random, temperature), 0.0
        for haul in sharing.hauls[:count]:
            for port, phase in ((haul[2], LOAD), (max(haul[3], haul[2] + 1), DISCHARGE)):
                if ledger.trial[port, phase] < 0:
                    change += _reprice(sharing, pricing, ledger, port, phase)
        if hope > 0 and change <= allowed + hope:
            change += _restow(sharing, pricing, stower, ledger)
            if change > allowed:
                _restore_shifts(sharing, ledger)
        if change > allowed:
            exchange(sharing, count, -slots)
        _settle(ledger, change <= allowed)


@kernel(allocates=False)
def _reprice(sharing: Sharing, pricing: Pricing, ledger: Ledger, port: int, phase: int) -> float:
    """Price a phase anew, and return what that adds to the trial."""
    before = ledger.cost[port, phase] if ledger.trial[port, phase] < 0 else ledger.trial[port, phase]
    ledger.trial[port, phase] = price(sharing, pricing, port, phase)
    return ledger.trial[port, phase] - before


@kernel(inline=True)
def _restow(sharing: Sharing, pricing: Pricing, stower: Stower, ledger: Ledger) -> float:
    bays, before, change = sharing.hauls[0, :2], ledger.shifts_before, 0.0
    for side, bay in enumerate(bays):
        for port in range(len(ledger.cost)):
            before[side, port] = sharing.shifts[bay, port]
        shifts_by_port(stower, sharing.cargo[bay], sharing.shifts[bay])
    for port in range(len(ledger.cost)):
        if (
            sharing.shifts[bays[0], port] != before[0, port]
            or sharing.shifts[bays[1], port] != before[1, port]
        ):
            for phase in range(2):
                change += _reprice(sharing, pricing, ledger, port, phase)
    return change


@kernel(inline=True)
def _restore_shifts(sharing: Sharing, ledger: Ledger) -> None:
    for side in range(2):
        for port in range(len(ledger.cost)):
            sharing.shifts[sharing.hauls[0, side], port] = ledger.shifts_before[side, port]


@kernel(inline=True)
def _settle(ledger: Ledger, taken: bool) -> None:
    for port in range(len(ledger.cost)):
        for phase in range(2):
            if taken and ledger.trial[port, phase] >= 0:
                ledger.cost[port, phase] = ledger.trial[port, phase]
            ledger.trial[port, phase] = -1
