"""A routing plan as a table: a row for each call."""

from collections.abc import Iterator
from typing import Any

from solvers.routing.check import stops_of
from solvers.routing.model import Instance, Pickup, Solution


def rows(instance: Instance, solution: Solution) -> Iterator[dict[str, Any]]:
    for voyage in stops_of(instance, solution):
        for stop in voyage:
            yield {
                "vessel": stop.vessel.id,
                "port": stop.port.id,
                "work": "load" if isinstance(stop.port, Pickup) else "unload",
                "arrival": stop.call.arrival,
                "berthing": round(stop.berthing, 6),
                "departure": stop.call.departure,
                "cargo": ", ".join(f"{name} {round(tonnes, 2):.12g}" for name, tonnes in stop.cargo.items()),
                "aboard": abs(round(stop.total, 2)),
            }
