"""What a checker says of a plan."""

from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Violation:
    rule: str
    message: str


@dataclass(frozen=True)
class Verdict:
    """`objective` is None where the plan is too broken to cost."""

    objective: float | None
    violations: list[Violation] = field(default_factory=list)
    details: dict[str, Any] = field(default_factory=dict)

    @property
    def feasible(self) -> bool:
        return not self.violations

    def to_dict(self) -> dict[str, Any]:
        return {
            "feasible": self.feasible,
            "objective": self.objective,
            "details": self.details,
            "violations": [{"rule": v.rule, "message": v.message} for v in self.violations],
        }
