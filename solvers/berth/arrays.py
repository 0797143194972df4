"""A berth instance as arrays, for kernels and models."""

from typing import NamedTuple

import numpy as np

from solvers.berth.model import Instance
from solvers.core.errors import Declined

NEVER = 2**60
"""The deadline of a ship that has none, and the closing time of a berth that stays open."""


class Port(NamedTuple):
    """A ship that starts at `start` costs weight · (start − arrival + service · handling)."""

    arrival: np.ndarray
    deadline: np.ndarray
    weight: np.ndarray  # times the clock's hours, so that costs are in the objective's unit
    opens: np.ndarray
    closes: np.ndarray
    handling: np.ndarray  # by ship and berth; 0 where the berth refuses the ship or could never finish it
    service: int  # 1 where handling counts in the objective, and 0 where only waiting does


def rules_beyond_port(instance: Instance) -> list[str]:
    """The instance's rules that a `Port` cannot state. Fit and a pinned berth only bar berths."""
    used = {
        "pinned starts": any(ship.start is not None for ship in instance.ships),
        "closures": any(berth.closures for berth in instance.berths),
        "tides": any(ship.tide for ship in instance.ships),
        "a buffer between ships": bool(instance.buffer),
    }
    return [rule for rule, present in used.items() if present]


def port_of(instance: Instance) -> Port:
    """The instance in the papers' terms. Raises `Declined`, with their names, if it has other rules."""
    if rules := rules_beyond_port(instance):
        raise Declined(f"this method's model cannot state {', '.join(rules)}; auto and fcfs take them")
    ships, berths = instance.ships, instance.berths
    index = {berth.id: number for number, berth in enumerate(berths)}
    handling = np.zeros((len(ships), len(berths)), np.int64)
    for row, ship in zip(handling, ships, strict=True):
        if isinstance(ship.handling, dict):
            row[[index[name] for name in ship.handling]] = list(ship.handling.values())
        else:
            row[:] = ship.handling
        if ship.length or ship.draft or ship.cargo or ship.berth:
            row *= [ship.may_use(berth) for berth in berths]
    port = Port(
        arrival=np.array([ship.arrival for ship in ships], np.int64),
        deadline=np.array([NEVER if ship.deadline is None else ship.deadline for ship in ships], np.int64),
        weight=np.array([ship.weight * instance.scale for ship in ships]),
        opens=np.array([max(berth.opens, instance.now or 0) for berth in berths], np.int64),
        closes=np.array([NEVER if berth.closes is None else berth.closes for berth in berths], np.int64),
        handling=handling,
        service=int(instance.objective == "service"),
    )
    # A visit that ends late even from its earliest start is in no plan.
    handling[earliest_starts(port) + handling > np.minimum.outer(port.deadline, port.closes)] = 0
    return port


def earliest_starts(port: Port) -> np.ndarray:
    """By ship and berth."""
    return np.maximum.outer(port.arrival, port.opens)


def latest_starts(port: Port) -> np.ndarray:
    """By ship and berth, and finite.

    Starting a ship earlier never costs more, so some best plan has no needless idle time. In it a berth works
    without a break after the last arrival and its opening, on at most all the ships that it takes.
    """
    horizon = np.maximum(port.arrival.max(), port.opens) + port.handling.sum(axis=0)
    return np.minimum.outer(port.deadline, np.minimum(port.closes, horizon)) - port.handling


def cost_of(port: Port, berths: np.ndarray, starts: np.ndarray) -> float:
    """The objective of a plan, from each ship's berth and start."""
    handling = port.handling[np.arange(len(berths)), berths]
    return float((port.weight * (starts - port.arrival + port.service * handling)).sum())
