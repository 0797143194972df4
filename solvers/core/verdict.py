"""What a checker says of a plan."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

from solvers.core.errors import BrokenRule


@dataclass(frozen=True)
class Violation:
    rule: str
    message: str


@dataclass(frozen=True)
class Verdict:
    """What a checker says of a plan.

    Attributes:
        objective: The plan's objective, or None where the plan is too broken to cost.
        violations: Each broken `rule`, with a `message`.
        details: The parts of the objective, and other numbers of the plan.
    """

    objective: float | None
    violations: list[Violation] = field(default_factory=list)
    details: dict[str, Any] = field(default_factory=dict)

    @property
    def feasible(self) -> bool:
        """Whether the plan breaks no rule."""
        return not self.violations

    def objective_or_raise(self) -> float:
        """The objective of a feasible plan. For any other, the first rule is raised as a `BrokenRule`."""
        for violation in self.violations:
            raise BrokenRule(violation.rule, violation.message)
        if self.objective is None:
            raise BrokenRule("form", "the checker could not cost the plan")
        return self.objective

    def to_dict(self) -> dict[str, Any]:
        """The object that `check --json` prints."""
        return {
            "feasible": self.feasible,
            "objective": self.objective,
            "details": self.details,
            "violations": [{"rule": v.rule, "message": v.message} for v in self.violations],
        }


def served_once(ships: Iterable[Any], visits: Iterable[Any]) -> Iterator[Violation]:
    """The rule of the berth problems that each ship has exactly one visit."""
    counts = Counter(visit.ship for visit in visits)
    for ship in ships:
        if (count := counts.pop(ship.id, 0)) != 1:
            found = f"{count} visits" if count else "no visit"
            yield Violation("served-once", f"ship {ship.id!r} has {found}")
    for name in counts:
        yield Violation("served-once", f"there is a visit of ship {name!r}, which is not in the instance")
