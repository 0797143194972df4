"""The rules of a berth plan, and its objective."""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from solvers.berth.model import Berth, Instance, Ship, Solution
from solvers.core.verdict import Verdict, Violation, served_once


class Stay(NamedTuple):
    """A visit of a known ship to a berth that can take it. It ends when the ship leaves."""

    ship: Ship
    berth: Berth
    start: int
    end: int


def check(instance: Instance, solution: Solution) -> Verdict:
    stays = stays_of(instance, solution)
    uncostable = [*served_once(instance.ships, solution.visits), *_berth_allowed(instance, solution)]
    breaches = [(stay, *breach) for stay in stays for breach in _breaches_alone(instance, stay)]
    breaches += [(stay, "overlap", cause) for stay, _, cause in _overlaps(instance, stays)]
    violations = uncostable + [Violation(rule, f"ship {s.ship.id!r} {cause}") for s, rule, cause in breaches]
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
        Stay(ship, berth, start, _leaves(instance, ship, start + handling))
        for berth in instance.berths
        for ship, start in at_berth[berth.id]
        if (handling := ship.handling_at(berth.id)) is not None
    ]


def offending_ships(instance: Instance, stays: list[Stay]) -> set[str]:
    """The ids of the ships whose stay breaks a rule, alone or with another's."""
    alone = [stay for stay in stays if any(_breaches_alone(instance, stay))]
    together = [stay for one, other, _ in _overlaps(instance, stays) for stay in (one, other)]
    return {stay.ship.id for stay in alone + together}


def _berth_allowed(instance: Instance, solution: Solution) -> Iterator[Violation]:
    ships = {ship.id: ship for ship in instance.ships}
    berths = {berth.id for berth in instance.berths}
    for visit in solution.visits:
        if visit.berth not in berths:
            cause = f"ship {visit.ship!r} is sent to berth {visit.berth!r}, which does not exist"
            yield Violation("berth-allowed", cause)
        elif visit.ship in ships and ships[visit.ship].handling_at(visit.berth) is None:
            yield Violation("berth-allowed", f"berth {visit.berth!r} cannot take ship {visit.ship!r}")


def _breaches_alone(instance: Instance, stay: Stay) -> Iterator[tuple[str, str]]:
    """Each rule that a stay would break in an empty port, and how."""
    for test in (_fit, _pinned, _windows, _closures, _tide):
        yield from test(instance, stay)


def _fit(_: Instance, stay: Stay) -> Iterator[tuple[str, str]]:
    ship, berth = stay.ship, stay.berth
    if ship.length is not None and berth.length is not None and ship.length > berth.length:
        yield "fit", f"has a length of {ship.length:g}, and berth {berth.id!r} of {berth.length:g}"
    if ship.draft is not None and berth.depth is not None and ship.draft > berth.depth:
        yield "fit", f"has a draft of {ship.draft:g}, and berth {berth.id!r} a depth of {berth.depth:g}"
    for cargo in ship.cargoes:
        if berth.cargo is not None and cargo not in berth.cargo:
            yield "fit", f"carries {cargo!r}, which berth {berth.id!r} does not take"


def _pinned(instance: Instance, stay: Stay) -> Iterator[tuple[str, str]]:
    ship = stay.ship
    if ship.berth not in (None, stay.berth.id):
        yield "pinned", f"is at berth {stay.berth.id!r}, and is pinned to berth {ship.berth!r}"
    if ship.start is not None and ship.start != stay.start:
        yield "pinned", f"starts at {instance.when(stay.start)}, and is pinned to {instance.when(ship.start)}"


def _windows(instance: Instance, stay: Stay) -> Iterator[tuple[str, str]]:
    ship, berth, start, end = stay
    early = (
        ("arrival", ship.arrival, "it arrives"),
        ("berth-hours", berth.opens, f"berth {berth.id!r} opens"),
        ("now", instance.now if ship.start is None else None, "the plan is made"),
    )
    for rule, first, event in early:
        if first is not None and start < first:
            yield rule, f"starts at {instance.when(start)}, before {event} at {instance.when(first)}"
    late = (
        ("deadline", ship.deadline, "its deadline"),
        ("berth-hours", berth.closes, f"berth {berth.id!r} closes"),
    )
    for rule, last, event in late:
        if last is not None and end > last:
            yield rule, f"ends at {instance.when(end)}, after {event} at {instance.when(last)}"


def _closures(instance: Instance, stay: Stay) -> Iterator[tuple[str, str]]:
    for begin, end in stay.berth.closures or ():
        if max(begin, stay.start) < min(end, stay.end):
            closed = f"closed from {instance.when(begin)} to {instance.when(end)}"
            yield "closure", f"is at berth {stay.berth.id!r} while it is {closed}"


def _tide(instance: Instance, stay: Stay) -> Iterator[tuple[str, str]]:
    if stay.ship.tide in ("in", "both") and _next_tide(instance, stay.start) != stay.start:
        yield (
            "tide",
            f"needs the tide to enter, and no window holds {instance.when(stay.start)}",
        )
    if stay.ship.tide in ("out", "both") and _next_tide(instance, stay.end) is None:
        yield "tide", f"needs the tide to leave, and no window follows {instance.when(stay.end)}"


def _next_tide(instance: Instance, time: int) -> int | None:
    return min((max(time, begin) for begin, end in instance.tides or () if time <= end), default=None)


def _leaves(instance: Instance, ship: Ship, handled: int) -> int:
    tide = _next_tide(instance, handled) if ship.tide in ("out", "both") else None
    return handled if tide is None else tide


def _overlaps(instance: Instance, stays: list[Stay]) -> Iterator[tuple[Stay, Stay, str]]:
    """Each stay that begins too soon, the one before it, and how."""
    holder, buffer = None, instance.buffer or 0
    for stay in stays:
        if holder is not None and holder.berth is stay.berth and stay.start < holder.end + buffer:
            cause = f"starts at berth {stay.berth.id!r} at {instance.when(stay.start)}, "
            if stay.start < holder.end:
                cause += f"while ship {holder.ship.id!r} is there until {instance.when(holder.end)}"
            else:
                cause += f"and the buffer after ship {holder.ship.id!r} lasts until "
                cause += instance.when(holder.end + buffer)
            yield stay, holder, cause
        if holder is None or holder.berth is not stay.berth or stay.end > holder.end:
            holder = stay
