"""A problem is a folder of modules with fixed names. `Problem` loads each one when it is first needed.

model.py      `Instance` (an `InstanceForm`) and `Solution`
check.py      `check(instance, solution) -> Verdict`, which shares no code with any method
formats.py    `FORMATS`, the text formats that it reads (may be absent)
generate.py   `Params` and `generate(params, seed) -> Instance`
plot.py       `plot(instance, solution) -> matplotlib.figure.Figure`
table.py      `rows(instance, solution)`, the plan as a table that a person can read; `sheet_rows`, if
              a spreadsheet should have more
sheet.py      `LAYOUT`, how a ship list becomes an instance (may be absent)
methods/      a module for each name in `Problem.methods`, which holds a `Method` of that name
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from importlib import import_module
from importlib.util import find_spec
from types import ModuleType
from typing import Any

from pydantic import BaseModel

from solvers.core.errors import InputError, unknown
from solvers.core.method import REGISTERED, Method
from solvers.core.schema import Form, validate
from solvers.core.sense import Sense
from solvers.core.verdict import Verdict


class InstanceForm(Form):
    problem: str

    @property
    def size(self) -> int:
        """How many things there are to plan, in the unit of `Problem.size_unit`."""
        raise NotImplementedError

    def to_dict(self) -> dict[str, Any]:
        return self.model_dump(mode="json", exclude_none=True)


@dataclass(frozen=True)
class TextFormat:
    """`matches` looks only at the opening, so that a cut or faulty file still gets its format's error."""

    name: str
    matches: Callable[[str], bool]
    parse: Callable[[str], dict[str, Any]]


@dataclass(frozen=True)
class Problem:
    name: str
    package: str
    summary: str
    size_unit: str
    methods: tuple[str, ...]
    trade_off: tuple[str, str] | None = None
    """Two numbers of a plan's details that conflict, for which a report draws the front."""
    sense: Sense = "min"

    def method(self, name: str) -> Method:
        if name not in self.methods:
            if users := REGISTERED.get((self.name, name)) or REGISTERED.get((None, name)):
                return users
            raise InputError(unknown(f"{self.name} method", name, self.methods))
        stem = name.replace("-", "_")
        return getattr(self._module(f"methods.{stem}"), stem)

    @property
    def instance_form(self) -> type[InstanceForm]:
        return self._module("model").Instance

    @property
    def generator_form(self) -> type[BaseModel]:
        return self._module("generate").Params

    @property
    def formats(self) -> tuple[TextFormat, ...]:
        return self._module("formats").FORMATS if find_spec(f"{self.package}.formats") else ()

    def instance(self, data: Any) -> InstanceForm:
        return validate(self.instance_form, data)

    def solution(self, data: Any) -> BaseModel:
        return validate(self._module("model").Solution, data)

    def check(self, instance: InstanceForm, plan: Any) -> Verdict:
        return self._module("check").check(instance, self.solution(plan))

    def generate(self, settings: Mapping[str, Any], seed: int = 0) -> InstanceForm:
        params = validate(self.generator_form, dict(settings), noun="setting")
        return self._module("generate").generate(params, seed)

    def plot(self, instance: InstanceForm, plan: Any) -> Any:
        return self._module("plot").plot(instance, self.solution(plan))

    def rows(self, instance: InstanceForm, plan: Any) -> Iterable[dict[str, Any]]:
        return self._module("table").rows(instance, self.solution(plan))

    def _module(self, name: str) -> ModuleType:
        return import_module(f"{self.package}.{name}")
