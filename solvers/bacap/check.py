"""The rules and the cost of a plan, in plain Python that no method shares."""

import math
from collections import Counter
from collections.abc import Iterator
from itertools import accumulate
from typing import NamedTuple

from solvers.bacap.model import Instance, Ship, Solution, Visit
from solvers.core.verdict import Verdict, Violation, served_once


class Stay(NamedTuple):
    """A visit with its ship and its end."""

    ship: Ship
    position: int
    start: int
    end: int
    cranes: int


def check(instance: Instance, solution: Solution) -> Verdict:
    timed = stays(instance, solution)
    service_violations = list(served_once(instance.ships, solution.visits))
    violations = [
        *service_violations,
        *_visit_rules(instance, solution),
        *_horizon(instance, timed),
        *_overlaps(timed),
        *_crane_supply(instance, timed),
    ]
    if service_violations or len(timed) < len(solution.visits):
        return Verdict(None, violations)
    parts = [costs(instance, stay) for stay in timed]
    totals = {kind: round_cost(math.fsum(part[kind] for part in parts)) for kind in parts[0]}
    peak = max(cranes for _, cranes in cranes_in_use(timed))
    return Verdict(round_cost(math.fsum(totals.values())), violations, totals | {"peak_cranes": peak})


def stays(instance: Instance, solution: Solution) -> list[Stay]:
    """The visits that have a duration, in order of start."""
    ships = {ship.id: ship for ship in instance.ships}
    timed = []
    for visit in solution.visits:
        if visit.ship in ships and (duration := _duration(instance, ships[visit.ship], visit)) is not None:
            ship = ships[visit.ship]
            timed.append(Stay(ship, visit.position, visit.start, visit.start + duration, visit.cranes))
    return sorted(timed, key=lambda stay: (stay.start, stay.position))


def costs(instance: Instance, stay: Stay) -> dict[str, float]:
    ship = stay.ship
    return {
        "speedup_cost": ship.speedup_cost * max(0, ship.eta - stay.start),
        "waiting_cost": ship.waiting_cost * max(0, stay.start - ship.eta),
        "delay_cost": ship.delay_cost * max(0, stay.end - ship.eft),
        "late_penalty": ship.late_penalty * (ship.lft is not None and stay.end > ship.lft),
        "position_cost": ship.position_cost * abs(stay.position - ship.preferred_position),
        "crane_cost": instance.crane_cost * stay.cranes * (stay.end - stay.start),
    }


def cranes_in_use(timed: list[Stay]) -> list[tuple[int, int]]:
    """Each period in which a ship comes or goes, with the cranes in use from then on."""
    changes: Counter[int] = Counter()
    for stay in timed:
        changes[stay.start] += stay.cranes
        changes[stay.end] -= stay.cranes
    periods = sorted(changes)
    return list(zip(periods, accumulate(changes[period] for period in periods), strict=True))


def round_cost(cost: float) -> float:
    """A sum of decimal costs without the noise in its last binary digits."""
    return float(f"{cost:.15g}")


def _duration(instance: Instance, ship: Ship, visit: Visit) -> int | None:
    if ship.workload is None:
        return (ship.handling or {}).get(str(visit.cranes))
    if visit.cranes < 1:
        return None
    away = abs(visit.position - ship.preferred_position)
    work = (1 + instance.deviation * away) * ship.workload
    return math.ceil(work / visit.cranes**instance.interference - 1e-9)


def _visit_rules(instance: Instance, solution: Solution) -> Iterator[Violation]:
    ships = {ship.id: ship for ship in instance.ships}
    for visit in solution.visits:
        if (ship := ships.get(visit.ship)) is None:
            continue
        name, last = f"ship {ship.id!r}", instance.quay_length - ship.length
        if not 0 <= visit.position <= last:
            yield Violation("on-quay", f"{name} is at position {visit.position}, outside 0 to {last}")
        if not ship.min_cranes <= visit.cranes <= ship.max_cranes:
            allowed = f"{ship.min_cranes} to {ship.max_cranes}"
            yield Violation("crane-range", f"{name} takes {allowed} cranes, and has {visit.cranes}")
        if visit.start < ship.earliest_start:
            cause = f"{name} starts at {visit.start}, before its earliest start, {ship.earliest_start}"
            yield Violation("earliest-start", cause)


def _horizon(instance: Instance, timed: list[Stay]) -> Iterator[Violation]:
    for stay in timed:
        if stay.end > instance.horizon:
            cause = f"ship {stay.ship.id!r} ends at {stay.end}, after the horizon, {instance.horizon}"
            yield Violation("horizon", cause)


def _overlaps(timed: list[Stay]) -> Iterator[Violation]:
    """Each stay that meets an earlier one is reported once, so that many overlaps give a short list."""
    moored: list[Stay] = []
    for stay in timed:
        moored = [other for other in moored if other.end > stay.start]
        for other in moored:
            section = max(stay.position, other.position)
            if section < min(stay.position + stay.ship.length, other.position + other.ship.length):
                ships = f"ships {other.ship.id!r} and {stay.ship.id!r}"
                yield Violation("overlap", f"{ships} share section {section} in period {stay.start}")
                break
        moored.append(stay)


def _crane_supply(instance: Instance, timed: list[Stay]) -> Iterator[Violation]:
    for period, cranes in cranes_in_use(timed):
        if cranes > instance.cranes:
            cause = f"{cranes} cranes are in use in period {period}, and the terminal has {instance.cranes}"
            yield Violation("crane-supply", cause)
