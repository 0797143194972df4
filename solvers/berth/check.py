"""The rules of a berth plan, and its objective."""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from solvers.berth.model import Berth, Instance, Ship, Solution
from solvers.core.errors import InputError
from solvers.core.verdict import Verdict, Violation, served_once


class Stay(NamedTuple):
    """A visit of a known ship to a berth that can take it."""

    ship: Ship
    berth: Berth
    start: int
    end: int


def check(instance: Instance, solution: Solution) -> Verdict:
    stays = stays_of(instance, solution)
    uncostable = [*served_once(instance.ships, solution.visits), *_berth_allowed(instance, solution)]
    violations = [*uncostable, *_windows(instance, stays), *_overlaps(instance, stays)]
    if uncostable:
        return Verdict(None, violations)
    totals = {
        "service": instance.scale * math.fsum(s.ship.weight * (s.end - s.ship.arrival) for s in stays),
        "waiting": instance.scale * math.fsum(s.ship.weight * (s.start - s.ship.arrival) for s in stays),
    }
    return Verdict(totals[instance.objective], violations, totals)


def stays_of(instance: Instance, solution: Solution) -> list[Stay]:
    """The visits whose length is known, by berth and then by start."""
    ships = {ship.id: ship for ship in instance.ships}
    at_berth = defaultdict(list)
    for visit in sorted(solution.visits, key=lambda visit: visit.start):
        if visit.ship in ships:
            at_berth[visit.berth].append((ships[visit.ship], visit.start))
    return [
        Stay(ship, berth, start, start + handling)
        for berth in instance.berths
        for ship, start in at_berth[berth.id]
        if (handling := ship.handling_at(berth.id)) is not None
    ]


def _berth_allowed(instance: Instance, solution: Solution) -> Iterator[Violation]:
    ships = {ship.id: ship for ship in instance.ships}
    berths = {berth.id for berth in instance.berths}
    for visit in solution.visits:
        if visit.berth not in berths:
            cause = f"ship {visit.ship!r} is sent to berth {visit.berth!r}, which does not exist"
            yield Violation("berth-allowed", cause)
        elif visit.ship in ships and ships[visit.ship].handling_at(visit.berth) is None:
            yield Violation("berth-allowed", f"berth {visit.berth!r} cannot take ship {visit.ship!r}")


def _windows(instance: Instance, stays: list[Stay]) -> Iterator[Violation]:
    for ship, berth, start, end in stays:
        early = (
            ("arrival", ship.arrival, "it arrives"),
            ("berth-hours", berth.opens, f"berth {berth.id!r} opens"),
        )
        for rule, limit, event in early:
            if start < limit:
                cause = f"starts at {_when(instance, start)}, before {event} at {_when(instance, limit)}"
                yield Violation(rule, f"ship {ship.id!r} {cause}")
        late = (
            ("deadline", ship.deadline, "its deadline"),
            ("berth-hours", berth.closes, f"berth {berth.id!r} closes"),
        )
        for rule, last, event in late:
            if last is not None and end > last:
                cause = f"ends at {_when(instance, end)}, after {event} at {_when(instance, last)}"
                yield Violation(rule, f"ship {ship.id!r} {cause}")


def _overlaps(instance: Instance, stays: list[Stay]) -> Iterator[Violation]:
    holder = None
    for stay in stays:
        if holder is not None and holder.berth is stay.berth and stay.start < holder.end:
            yield Violation(
                "overlap",
                f"ship {stay.ship.id!r} starts at berth {stay.berth.id!r} at {_when(instance, stay.start)}, "
                f"while ship {holder.ship.id!r} is there until {_when(instance, holder.end)}",
            )
        if holder is None or holder.berth is not stay.berth or stay.end > holder.end:
            holder = stay


def _when(instance: Instance, time: int) -> str:
    try:
        return f"{instance.clock.at(time):%Y-%m-%d %H:%M}" if instance.clock else str(time)
    except InputError:
        return f"time {time}"
