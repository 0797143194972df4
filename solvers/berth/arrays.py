"""A berth instance as arrays, for kernels and models."""

from typing import NamedTuple

import numpy as np

from solvers.berth.model import Instance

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


def port_of(instance: Instance) -> Port:
    ships, berths = instance.ships, instance.berths
    index = {berth.id: number for number, berth in enumerate(berths)}
    handling = np.zeros((len(ships), len(berths)), np.int64)
    for row, ship in zip(handling, ships, strict=True):
        if isinstance(ship.handling, dict):
            row[[index[name] for name in ship.handling]] = list(ship.handling.values())
        else:
            row[:] = ship.handling
    port = Port(
        arrival=np.array([ship.arrival for ship in ships], np.int64),
        deadline=np.array([NEVER if ship.deadline is None else ship.deadline for ship in ships], np.int64),
        weight=np.array([ship.weight * instance.scale for ship in ships]),
        opens=np.array([berth.opens for berth in berths], np.int64),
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
