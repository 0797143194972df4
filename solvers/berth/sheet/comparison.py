"""A plan against the one that the port intends, where its line-up holds berths and times of berthing."""

from dataclasses import asdict, dataclass
from datetime import datetime
from typing import Any

from solvers.berth.check import check
from solvers.berth.model import Instance, Solution
from solvers.core.clock import shown
from solvers.core.verdict import Violation
from solvers.io.reading import reading_of
from solvers.io.sheets.plan import with_whole_starts


@dataclass(frozen=True)
class Move:
    """A ship whose berth or start is not the port's. Starts are dates where the list has them."""

    ship: str
    port_berth: str
    port_start: datetime | float
    berth: str
    start: datetime | float


@dataclass(frozen=True)
class PortComparison:
    """A plan against the port's own, over the ships to which the list gives both a berth and a time.

    Attributes:
        ships: How many ships are compared.
        port_waiting: The hours that they wait in the port's plan, without weights.
        waiting: The hours that they wait in ours.
        saved: The first less the second.
        port_objective: The objective of the port's plan, where it covers every ship and can be costed.
        moves: The ships whose berth or start differs.
        violations: Each rule that the port's plan breaks.
    """

    ships: int
    port_waiting: float
    waiting: float
    saved: float
    port_objective: float | None
    moves: list[Move]
    violations: list[Violation]

    def to_dict(self) -> dict[str, Any]:
        """What `solve --json` prints as `port_plan`."""
        data = asdict(self)
        for move in data["moves"]:
            move.update({name: time.isoformat() for name, time in move.items() if isinstance(time, datetime)})
        return data


def compare(instance: Instance, solution: Solution) -> PortComparison | None:
    """None where the instance was not read from a list that plans some ship which is not yet alongside."""
    reading = reading_of(instance)
    ours = {visit.ship: visit for visit in solution.visits}
    intended = reading.intended if reading else {}
    ships = [ship for ship in instance.ships if ship.id in intended and ship.id in ours]
    if all(ship.start is not None for ship in ships):
        return None
    # A pinned start is the port's own, whatever a coarse clock has rounded it to.
    starts = [intended[ship.id][1] if ship.start is None else ship.start for ship in ships]
    visits = [{"ship": ship.id, "berth": intended[ship.id][0]} for ship in ships]
    finer, plan = with_whole_starts(instance.model_copy(update={"ships": ships}), visits, starts)
    assert isinstance(finer, Instance)
    assert isinstance(plan, Solution)
    verdict = check(finer, plan)
    # A start before the arrival is a broken rule, and saves no waiting.
    theirs = instance.scale * sum(
        max(0, start - ship.arrival) for ship, start in zip(ships, starts, strict=True)
    )
    waiting = instance.scale * sum(ours[ship.id].start - ship.arrival for ship in ships)
    moves = [
        Move(ship.id, berth, shown(start, instance.clock), visit.berth, shown(visit.start, instance.clock))
        for ship, start in zip(ships, starts, strict=True)
        for berth, visit in [(intended[ship.id][0], ours[ship.id])]
        if (berth, start) != (visit.berth, visit.start)
    ]
    objective = verdict.objective if len(ships) == instance.size else None
    hours = (round(total, 6) for total in (theirs, waiting, theirs - waiting))
    return PortComparison(
        len(ships), next(hours), next(hours), next(hours), objective, moves, verdict.violations
    )
