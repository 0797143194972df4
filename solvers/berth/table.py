"""A berth plan as a table: a row for each visit, by berth and then by start."""

from collections.abc import Iterator
from typing import Any

from solvers.berth.check import stays_of
from solvers.berth.model import Instance, Solution
from solvers.core.clock import shown


def rows(instance: Instance, solution: Solution) -> Iterator[dict[str, Any]]:
    """With a clock, times are dates and lengths of time are hours. `end` is when the ship leaves."""

    def length(units: int) -> float:
        return units if instance.clock is None else round(units * instance.clock.hours, 4)

    for ship, berth, start, end in stays_of(instance, solution):
        handling = ship.handling_at(berth.id) or 0
        yield {
            "ship": ship.id,
            "berth": berth.id,
            "arrival": shown(ship.arrival, instance.clock),
            "start": shown(start, instance.clock),
            "end": shown(end, instance.clock),
            "waiting": length(start - ship.arrival),
            "handling": length(handling),
        } | ({"tide_wait": length(end - start - handling)} if instance.tides else {})
