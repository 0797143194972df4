"""A plan as a table, with a row for each visit."""

from collections.abc import Iterator
from typing import Any

from solvers.bacap.check import costs, round_cost, stays
from solvers.bacap.model import Instance, Solution
from solvers.core.clock import shown


def rows(instance: Instance, solution: Solution) -> Iterator[dict[str, Any]]:
    for stay in stays(instance, solution):
        yield {
            "ship": stay.ship.id,
            "position": stay.position,
            "length": stay.ship.length,
            "cranes": stay.cranes,
            "eta": shown(stay.ship.eta, instance.clock),
            "start": shown(stay.start, instance.clock),
            "end": shown(stay.end, instance.clock),
            "cost": round_cost(sum(costs(instance, stay).values())),
        }
