"""A plan as a table: the work in each bay, by port, phase and crane."""

from collections.abc import Iterator
from typing import Any

from solvers.cranes import table as crane_table
from solvers.stowage_cranes.check import phases
from solvers.stowage_cranes.model import Instance, Solution


def rows(instance: Instance, solution: Solution) -> Iterator[dict[str, Any]]:
    for phase in phases(instance, solution):
        for row in crane_table.rows(phase.instance, phase.solution):
            shown = {key: row[key] for key in ("crane", "bay", "start", "end")}
            yield {"port": phase.port, "phase": phase.name, **shown, "containers": row["duration"]}
