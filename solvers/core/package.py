"""A problem's code as a folder of modules with fixed names. Each is loaded when it is first needed.

model.py      `Instance` (an `InstanceForm`) and `Solution`
check.py      `check(instance, solution) -> Verdict`, which shares no code with any method
formats.py    `FORMATS`, the text formats that it reads (may be absent)
generate.py   `Params` and `generate(params, seed) -> Instance`
plot.py       `plot(instance, solution) -> matplotlib.figure.Figure`
table.py      `rows(instance, solution)`, the plan as a table that a person can read; `sheet_rows`, if
              a spreadsheet should have more
sheet.py      `LAYOUT`, how a ship list becomes an instance (may be absent)
methods/      a module for each name in `methods`, which holds a `Method` of that name
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from importlib import import_module
from types import ModuleType
from typing import Any

from pydantic import BaseModel

from solvers.core.errors import BrokenRule, InputError
from solvers.core.instance import InstanceForm
from solvers.core.method import Method
from solvers.core.schema import validate
from solvers.core.verdict import Verdict


@dataclass(frozen=True)
class Package:
    name: str
    methods: tuple[str, ...]

    checks = draws = generates = True

    def module(self, name: str) -> ModuleType:
        return import_module(f"{self.name}.{name}")

    def method(self, name: str) -> Method:
        stem = name.replace("-", "_")
        return getattr(self.module(f"methods.{stem}"), stem)

    @property
    def generator_form(self) -> type[BaseModel]:
        return self.module("generate").Params

    def instance(self, data: Any) -> InstanceForm:
        return validate(self.module("model").Instance, data)

    def solution(self, data: Any) -> BaseModel:
        return validate(self.module("model").Solution, data)

    def plan_json(self, plan: Any) -> Any:
        return self.solution(plan).model_dump(mode="json", exclude_none=True)

    def snapshot(self, plan: Any) -> Any:
        """Plans can be large and are offered often, so a method promises not to change one afterwards."""
        return plan

    def check(self, instance: InstanceForm, plan: Any) -> Verdict:
        return self.module("check").check(instance, self.solution(plan))

    def costing(self, instance: InstanceForm) -> Callable[[Any], float]:
        return partial(self._objective, instance)

    def generate(self, settings: Mapping[str, Any], seed: int) -> InstanceForm:
        params = validate(self.generator_form, dict(settings), noun="setting")
        return self.module("generate").generate(params, seed)

    def plot(self, instance: InstanceForm, plan: Any) -> Any:
        return self.module("plot").plot(instance, self.solution(plan))

    def rows(self, instance: InstanceForm, plan: Any) -> Iterable[dict[str, Any]]:
        return self.module("table").rows(instance, self.solution(plan))

    def sheet_rows(self, instance: InstanceForm, plan: Any) -> Iterable[dict[str, Any]]:
        table = self.module("table")
        return getattr(table, "sheet_rows", table.rows)(instance, self.solution(plan))

    def require_repeatable(self, settings: Mapping[str, Any], same: Callable[[Any, Any], bool]) -> None:
        """An instance with a JSON form is known by its content, however it was drawn."""

    def rehearse(self, instance: InstanceForm) -> None:
        """A package's code is tried by its tests."""

    def _objective(self, instance: InstanceForm, plan: Any) -> float:
        try:
            return self.check(instance, plan).objective_or_raise()
        except InputError as error:
            raise BrokenRule("form", str(error)) from None
