"""An instance in the smallest numbers that keep its optimum, since the bound's work grows with the horizon.

Starting a ship earlier never costs more, so some best plan has no needless idle time. In such a plan no ship
is in port between two *busy periods*, so those stretches are cut out. Each of its starts is an earliest start
plus handling times, so times are divided by their common factor. Each ship's cheapest visit is made to cost
0, which takes the same from every plan. Identical berths form a *group*, and are searched as one.

Tides and closures tie a visit to its real time. A port with a calendar is therefore one busy period, and its
common factor must divide the calendar's times too.
"""

import math
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property

import numpy as np

from solvers.berth.arrays import NEVER, Port, earliest_starts
from solvers.berth.methods.auto.calendar import Calendar, first_visit
from solvers.berth.methods.common.schedule import Schedule


@dataclass(frozen=True)
class ScaledPort:
    """Tables by ship, in order of arrival, and berth. A visit costs base + weight · (start − earliest).

    With a calendar, a wait for the tide to leave may add to that.
    """

    handling: np.ndarray  # 0 where the berth cannot take the ship in time
    earliest: np.ndarray
    latest: np.ndarray
    base: np.ndarray
    weight: np.ndarray
    whole_costs: bool
    tick: int  # a ship's real start is its shift + tick · start
    shift: np.ndarray
    rank: np.ndarray  # the row of each of the instance's ships, but for the fixed ones
    scale: float  # the objective is offset + scale · cost
    offset: float
    calendar: Calendar | None = None
    fixed: dict[int, tuple[int, int]] = field(default_factory=dict)  # their berths and real starts

    @cached_property
    def groups(self) -> list[list[int]]:
        """The berths, with identical ones together."""
        alike: dict[bytes, list[int]] = {}
        for berth in range(self.handling.shape[1]):
            columns = [table[:, berth] for table in (self.handling, self.earliest, self.latest, self.base)]
            columns += [self.calendar.of_berth(berth)] if self.calendar else []
            alike.setdefault(b"".join(column.tobytes() for column in columns), []).append(berth)
        return list(alike.values())

    @cached_property
    def representatives(self) -> np.ndarray:
        """One berth of each group."""
        return np.array([group[0] for group in self.groups])

    @cached_property
    def arrival(self) -> np.ndarray:
        """Each ship's first possible start."""
        return np.where(self.handling > 0, self.earliest, NEVER).min(axis=1)

    @cached_property
    def quickest(self) -> np.ndarray:
        """Each ship's shortest handling time."""
        return np.where(self.handling > 0, self.handling, NEVER).min(axis=1)

    @cached_property
    def typical_cost(self) -> float:
        """The cost of keeping an average ship waiting for one average visit."""
        return (float(self.weight.mean()) or 1.0) * float(self.quickest.mean())

    @cached_property
    def max_cost(self) -> float:
        """No plan costs more, since this has each ship at its dearest berth and latest start."""
        longest_wait = (
            self.latest - self.earliest + (self.calendar.longest_tide_wait() if self.calendar else 0)
        )
        return float((self.base + self.weight[:, None] * longest_wait).max(axis=1).sum())

    def among_quickest(self, count: int) -> np.ndarray:
        """By ship and berth: whether fewer than `count` berths serve the ship faster."""
        times = np.where(self.handling > 0, self.handling, NEVER)
        return (self.handling > 0) & (times <= np.sort(times, axis=1)[:, :count].max(axis=1, keepdims=True))

    def cost(self, schedule: Schedule) -> float:
        return float(self.visits(np.arange(len(self.weight)), schedule.berths, schedule.starts)[1].sum())

    def visits(self, ships: np.ndarray, berths: np.ndarray, starts: np.ndarray) -> tuple[np.ndarray, ...]:
        """When each of these visits frees its berth, and what it costs."""
        cell = ships, berths
        ends = starts + self.handling[cell]
        costs = self.base[cell] + self.weight[ships] * (starts - self.earliest[cell])
        if self.calendar is None:
            return ends, costs
        waits = self.calendar.tide_waits(ships, starts, self.handling[cell])
        return ends + waits, costs + self.calendar.tide_weight[ships] * waits

    def lateness(self, schedule: Schedule) -> float:
        latest = self.latest[np.arange(len(self.weight)), schedule.berths]
        return float((schedule.starts - latest).clip(0).sum(dtype=float))

    def assign_berths(self, order: np.ndarray, group: np.ndarray) -> Schedule:
        """Serve the ships in `order`, each as soon as a berth of its `group` is free."""
        free = np.zeros(self.handling.shape[1], np.int64)
        schedule = Schedule(np.zeros(len(order), np.int64), np.zeros(len(order), np.int64))
        for ship, own in zip(order, group, strict=True):
            self.serve_next(schedule, free, ship, self.groups[own])
        return schedule

    def serve_next(self, schedule: Schedule, free: np.ndarray, ship: int, berths: list[int]) -> None:
        """Add a ship at whichever of these berths is `free` first, and note when that is free again."""
        schedule.berths[ship] = berth = min(berths, key=free.__getitem__)
        handling, ready = self.handling[ship, berth], max(free[berth], self.earliest[ship, berth])
        schedule.starts[ship], free[berth], _ = first_visit(self.calendar, berth, ship, handling, ready)


def scaled(port: Port, latest: np.ndarray | None = None, calendar: Calendar | None = None) -> ScaledPort:
    """Every ship must have a berth that can take it in time.

    `latest` holds the latest starts, where they do not follow from deadlines and closing times. With a
    `calendar` they must be finite.
    """
    first = np.where(port.handling > 0, earliest_starts(port), NEVER).min(axis=1)
    order = np.lexsort((port.deadline, first))
    port = port._replace(
        **{name: getattr(port, name)[order] for name in ("arrival", "deadline", "weight", "handling")}
    )
    handling, weight, allowed = port.handling, port.weight, port.handling > 0
    earliest = earliest_starts(port)
    latest = np.minimum.outer(port.deadline, port.closes) - handling if latest is None else latest[order]
    spent = earliest - port.arrival[:, None] + port.service * handling
    least = np.where(allowed, spent, NEVER).min(axis=1)
    if calendar is None:
        shift, done = _busy_periods(first[order], (earliest * allowed).max(axis=1), handling.max(axis=1))
        moments = []
    else:
        shift, done = np.full_like(first, first.min()), np.full_like(first, NEVER)
        moments = [calendar.tides - shift[0], calendar.closures - shift[0], np.array([calendar.buffer])]
    earliest = (earliest - shift[:, None]) * allowed
    latest = (np.minimum(latest, done[:, None] - handling) - shift[:, None]) * allowed
    extra = (spent - least[:, None]) * allowed
    tick = math.gcd(
        *(int(np.gcd.reduce(table, axis=None)) for table in (handling, earliest, extra, *moments))
    )
    unit = _common_unit(weight)
    scale = unit or float(weight.mean())
    units = np.round(weight / scale) if unit else weight / scale
    if calendar is not None:
        tides, closures = (table // tick for table in moments[:2])
        tide, tide_weight = calendar.tide[order], calendar.tide_weight[order] * units
        calendar = Calendar(tides, closures, calendar.edges, tide, tide_weight, calendar.buffer // tick)
    return ScaledPort(
        *(handling // tick, earliest // tick, latest // tick, units[:, None] * (extra // tick), units),
        whole_costs=unit is not None,
        tick=tick,
        shift=shift,
        rank=np.argsort(order),
        scale=scale * tick,
        offset=float((weight * least).sum()),
        calendar=calendar,
    )


def _busy_periods(first: np.ndarray, last: np.ndarray, longest: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """By ship: the idle time before its busy period, and when that is over in any order of service.

    A ship can start at `first` at some berth and at `last` at any, and takes at most `longest`. Without
    needless idling, the ships of a busy period are done once the last is ready and all are served in a row.
    """
    shift, done = np.zeros_like(first), np.zeros_like(first)
    idle = ready = work = first_ship = 0
    for ship, arrival in enumerate(first.tolist()):
        if arrival >= ready + work:
            done[first_ship:ship] = ready + work
            idle, work, first_ship = idle + arrival - ready - work, 0, ship
        ready, work = max(ready, int(last[ship])), work + int(longest[ship])
        shift[ship] = idle
    done[first_ship:] = ready + work
    return shift, done


def _common_unit(weight: np.ndarray) -> float | None:
    """The largest number of which every weight is a modest multiple, if there is one."""
    values = np.unique(weight[weight > 0])
    if not len(values):
        return 1.0
    parts = 1
    for ratio in (values / values[0]).tolist():
        if ratio > 1e6:
            return None
        fraction = Fraction(ratio).limit_denominator(10_000)
        parts = math.lcm(parts, fraction.denominator)
        if abs(fraction - ratio) > 1e-14 * ratio or parts * ratio > 1e6:
            return None
    return float(values[0]) / parts
