"""The instance as numba sees it, and the duration and cost of a visit as every method computes them."""

import math
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from solvers.bacap.model import Instance, Ship
from solvers.core.record import Plan
from solvers.core.search import Search
from solvers.engines.kernel import kernel

Record = Any
"""One element of a structured array."""

_INTEGER_FIELDS = ("length", "preferred", "est", "eta", "ready", "eft", "lft", "first_mode", "end_mode")
"""`ready` is the later of est and eta. From then on, a later start never costs less."""
_COST_FIELDS = ("speedup_cost", "waiting_cost", "delay_cost", "late_penalty", "position_cost")
SHIP = np.dtype(
    [(name, "i8") for name in _INTEGER_FIELDS]
    + [(name, "f8") for name in (*_COST_FIELDS, "crane_cost", "deviation")]
)
MODE = np.dtype([("cranes", "i8"), ("work", "f8"), ("pace", "f8")])
"""A crane count for a ship. At its preferred position the ship stays for ceil(work / pace) periods."""
COLUMN = np.dtype(
    [(name, "i4") for name in ("ship", "position", "right", "start", "end", "cranes")] + [("cost", "f8")]
)
"""A visit, on the sections [position, right) and the periods [start, end). A plan has one for each ship."""

# Later than any horizon, which is at most 10⁹. It stands for a missing lft, and caps a duration.
_NEVER = 2.0**31


class Terminal(NamedTuple):
    """A ship's modes, [first_mode, end_mode), are the crane counts that can serve it, the largest first."""

    ships: np.ndarray
    modes: np.ndarray
    quay_length: int
    horizon: int
    cranes: int


def terminal_of(instance: Instance, search: Search) -> Terminal | None:
    """None where some ship cannot be served even alone, which is then reported as a proof."""
    ships = []
    modes: list[tuple[int, float, float]] = []
    for ship in instance.ships:
        preferred = ship.preferred_position
        deviation = instance.deviation if ship.handling is None else 0.0
        stretch = 1 + deviation * max(0, preferred + ship.length - instance.quay_length)
        own = [
            (cranes, work, pace)
            for cranes, work, pace in _modes(instance, ship)
            if ship.earliest_start + math.ceil(stretch * work / pace - 1e-9) <= instance.horizon
        ]
        if not own:
            search.infeasible(_why_unserved(instance, ship))
            return None
        lft = int(_NEVER) if ship.lft is None else ship.lft
        ready = max(ship.earliest_start, ship.eta)
        wholes = (ship.length, preferred, ship.earliest_start, ship.eta, ready, ship.eft, lft)
        rates = (*(getattr(ship, name) for name in _COST_FIELDS), instance.crane_cost, deviation)
        ships.append((*wholes, len(modes), len(modes) + len(own), *rates))
        modes += own
    arrays = np.array(ships, dtype=SHIP), np.array(modes, dtype=MODE)
    return Terminal(*arrays, instance.quay_length, instance.horizon, instance.cranes)


def _modes(instance: Instance, ship: Ship) -> list[tuple[int, float, float]]:
    counts = range(min(ship.max_cranes, instance.cranes), ship.min_cranes - 1, -1)
    if ship.handling is not None:
        return [(cranes, ship.handling[str(cranes)], 1.0) for cranes in counts]
    return [(cranes, ship.workload or 0.0, cranes**instance.interference) for cranes in counts]


def _why_unserved(instance: Instance, ship: Ship) -> str:
    if ship.min_cranes > instance.cranes:
        return f"ship {ship.id!r} needs {ship.min_cranes} cranes, and the terminal has {instance.cranes}"
    return f"ship {ship.id!r} cannot finish within the horizon, even alone"


@kernel(allocates=False)
def duration(ship: Record, mode: Record, position: int) -> int:
    away = abs(position - ship.preferred)
    return math.ceil(min(_NEVER, (1 + ship.deviation * away) * mode.work / mode.pace - 1e-9))


@kernel(allocates=False)
def visit_cost(ship: Record, cranes: int, position: int, start: int, end: int) -> float:
    """It never falls as a ship moves away from its preferred position, or starts further after its eta."""
    return (
        ship.speedup_cost * max(0, ship.eta - start)
        + ship.waiting_cost * max(0, start - ship.eta)
        + ship.delay_cost * max(0, end - ship.eft)
        + ship.late_penalty * (end > ship.lft)
        + ship.position_cost * abs(position - ship.preferred)
        + ship.crane_cost * cranes * (end - start)
    )


@kernel(allocates=False)
def ideal_position(ship: Record, quay_length: int) -> int:
    """The position nearest to the preferred one, where the ship's stay is shortest and cheapest."""
    return min(ship.preferred, quay_length - ship.length)


def longest_stays(terminal: Terminal) -> np.ndarray:
    """By ship, a duration that none of its visits exceeds."""
    ships, modes = terminal.ships, terminal.modes
    slowest = np.maximum.reduceat(modes["work"] / modes["pace"], ships["first_mode"])
    stretched = np.ceil((1 + ships["deviation"] * terminal.quay_length) * slowest)
    return np.minimum(stretched, terminal.horizon).astype(np.int64)


def last_useful_period(terminal: Terminal) -> int:
    """Room to serve the ships one by one after the last arrival. Some optimal plan ends by then.

    A plan that goes on longer leaves the quay empty in a period when every ship is ready. All the later
    visits can then start one period sooner, which breaks no rule and costs no more.
    """
    return int(min(terminal.ships["ready"].max(), terminal.horizon) + longest_stays(terminal).sum())


def plan_cost_ceiling(terminal: Terminal) -> float:
    """A cost that no plan within the horizon exceeds, since it takes each term of each ship at its worst."""
    ships, horizon = terminal.ships, terminal.horizon
    ceilings = (
        ships["speedup_cost"] * (ships["ready"] - ships["est"])
        + (ships["waiting_cost"] + ships["delay_cost"]) * horizon
        + ships["late_penalty"]
        + ships["position_cost"] * terminal.quay_length
        + ships["crane_cost"] * terminal.cranes * longest_stays(terminal)
    )
    return float(ceilings.sum())


def cost_unit(terminal: Terminal) -> float:
    """The largest amount of which every cost is a multiple, with the rates read as decimals."""
    rates = np.unique([terminal.ships[name] for name in (*_COST_FIELDS, "crane_cost")])
    exact = [Fraction(str(rate)) for rate in rates]
    scale = math.lcm(*(rate.denominator for rate in exact))
    return max(1e-30, math.gcd(*(int(rate * scale) for rate in exact)) / scale) if rates.any() else 1.0


def offer(instance: Instance, visits: np.ndarray, search: Search) -> None:
    """Report a column for each ship as a plan, unless one of them runs past the horizon."""
    cost = float(visits["cost"].sum())
    if visits["end"].max() <= instance.horizon and search.improves(cost):
        search.offer(_plan(instance, visits), cost)


def _plan(instance: Instance, visits: np.ndarray) -> Plan:
    return {
        "visits": [
            {"ship": instance.ships[ship].id, "position": position, "start": start, "cranes": cranes}
            for ship, position, _, start, _, cranes, _ in visits.tolist()
        ]
    }
