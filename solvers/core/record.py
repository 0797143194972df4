"""What a method has reported so far. It is built from events, which can cross to another process."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

Plan = dict[str, Any]


class Event(NamedTuple):
    """`plan` carries (objective, plan), `bound` a number, `details` a mapping, and the others text."""

    kind: str
    seconds: float
    value: Any


class TracePoint(NamedTuple):
    seconds: float
    objective: float | None
    bound: float | None


@dataclass
class Record:
    plan: Plan | None = None
    objective: float | None = None
    bound: float | None = None
    time_to_best: float | None = None
    infeasible: bool = False
    notes: list[str] = field(default_factory=list)
    details: dict[str, Any] = field(default_factory=dict)
    trace: list[TracePoint] = field(default_factory=list)

    def apply(self, event: Event) -> None:
        if event.kind == "plan":
            self.objective, self.plan = event.value
            self.time_to_best = event.seconds
        elif event.kind == "bound":
            self.bound = event.value
        elif event.kind == "details":
            self.details.update(event.value)
        else:
            self.infeasible |= event.kind == "infeasible"
            if event.value and event.value not in self.notes:
                self.notes.append(event.value)
        if event.kind in ("plan", "bound"):
            self.trace.append(TracePoint(event.seconds, self.objective, self.bound))
