"""What reading a ship list found beside the instance: how it was read, its own columns, and the port's plan.

None of it is part of the instance, whose id must not depend on it. It is kept for as long as the instance is.
"""

import weakref
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from solvers.core.problem import InstanceForm

_READINGS: dict[int, "Reading"] = {}


@dataclass(frozen=True)
class Reading:
    account: str
    """Which column became which field, what was derived, and what became of the rows."""
    noted: bool
    """Whether the account was given as a `Notice`, as it is where it says more than the headers do."""
    header: Sequence[str] = ()
    cells: dict[str, Sequence[Any]] = field(default_factory=dict)
    """By ship, what the list has under `header`."""
    intended: dict[str, tuple[str, float]] = field(default_factory=dict)
    """By ship, the berth and the start that the port intends, in the instance's units."""

    def beside(self, plan: list[list[Any]]) -> list[list[Any]]:
        """A plan's table, whose first column is the ship, with the list's own columns after its own."""
        ours, *rows = plan
        theirs = [f"{name} (list)" if name in ours else name for name in self.header]
        return [[*ours, *theirs], *([*row, *self.cells.get(row[0], [None] * len(theirs))] for row in rows)]


def keep(instance: InstanceForm, reading: Reading) -> None:
    _READINGS[id(instance)] = reading
    weakref.finalize(instance, _READINGS.pop, id(instance), None)


def reading_of(instance: InstanceForm) -> Reading | None:
    """None unless this very instance was read from a ship list."""
    return _READINGS.get(id(instance))
