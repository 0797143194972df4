"""A problem's code as a handful of functions. Nothing that they return is taken on trust."""

import inspect
import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from solvers.core import generators, mistakes
from solvers.core.errors import BrokenRule, InputError, unknown
from solvers.core.instance import InstanceForm, Opaque
from solvers.core.json_value import json_value
from solvers.core.method import Method
from solvers.core.mistakes import Function
from solvers.core.verdict import Verdict, Violation

ENGINES = ("brkga", "brkga-cs", "annealing")

# What each function is called with, and what it must return.
_CONTRACTS = {
    "read": (("path",), "the instance"),
    "check": (("instance", "solution"), "the objective"),
    "keys": (("instance",), "the number of keys"),
    "decode": (("instance", "keys"), "a solution"),
    "cost": (("instance", "solution"), "the objective"),
    "size": (("instance",), "a whole number"),
    "plot": (("instance", "solution"), None),
    "write": (("instance", "path"), None),
}


@dataclass(frozen=True)
class Functions:
    """`given` has the functions by their roles. It is empty for a problem that is only a name."""

    problem: str
    given: Mapping[str, Function]

    def __post_init__(self) -> None:
        for role, function in self.given.items():
            if role == "generate":
                generators.require_generator(function)
                continue
            arguments, result = _CONTRACTS[role]
            mistakes.require_function(role, function, *arguments)
            if result:
                mistakes.require_result(role, function, result)
        for one, other in (("keys", "decode"), ("decode", "keys")):
            if one in self.given and other not in self.given:
                raise InputError(f"the problem {self.problem!r} has {one} and no {other}; give both")

    @property
    def checks(self) -> bool:
        return "check" in self.given

    @property
    def draws(self) -> bool:
        return "plot" in self.given

    @property
    def generates(self) -> bool:
        return "generate" in self.given

    @property
    def methods(self) -> tuple[str, ...]:
        return ENGINES if "decode" in self.given else ()

    def method(self, name: str) -> Method:
        return import_module("solvers.engines.keyed").method_for(name, self)

    @property
    def generator_form(self) -> type[BaseModel]:
        return generators.form_of(self.needed("generate"))

    def read(self, path: Path, fields: Mapping[str, Any]) -> InstanceForm:
        """`fields` go to `read` as keywords."""
        read = self.given.get("read")
        if fields:
            parameters = list(inspect.signature(read).parameters.values())[1:] if read else []
            names = [parameter.name for parameter in parameters]
            if not any(parameter.kind == parameter.VAR_KEYWORD for parameter in parameters):
                for name in sorted(fields.keys() - set(names)):
                    raise InputError(unknown(f"keyword of {self.problem}'s read", name, names))
        if read is None:
            return Opaque(problem=self.problem)
        value = mistakes.call("read", partial(read, **fields), path, subject=path.name)
        if value is None:
            raise mistakes.mistake(read, f"read returned None for {path.name}; it must return the instance")
        return self.instance(value)

    def write(self, instance: InstanceForm, path: Path) -> None:
        mistakes.call("write", self.needed("write"), instance.unwrapped(), path)
        if not path.is_file():
            raise mistakes.mistake(self.needed("write"), "write made no file at the path that it was given")

    def instance(self, data: Any) -> InstanceForm:
        return Opaque(problem=self.problem, value=data, count=self.count("size", data))

    def count(self, role: str, value: Any) -> int:
        """The instance's `size` or `keys`."""
        function = self.given.get(role)
        return mistakes.count_from(role, function, mistakes.call(role, function, value)) if function else 0

    def solution(self, data: Any) -> Any:
        return json_value(data)

    plan_json = snapshot = solution

    def check(self, instance: InstanceForm, plan: Any) -> Verdict:
        try:
            return self._verdict(instance.unwrapped(), plan)
        except BrokenRule as broken:
            return Verdict(None, [Violation(broken.rule, broken.message)])

    def costing(self, instance: InstanceForm) -> Callable[[Any], float]:
        value = instance.unwrapped()
        return lambda plan: self._verdict(value, plan).objective_or_raise()

    def generate(self, settings: Mapping[str, Any], seed: int) -> InstanceForm:
        return self.instance(generators.generate(self.needed("generate"), settings, seed))

    def plot(self, instance: InstanceForm, plan: Any) -> Any:
        plot = self.needed("plot")
        drawn = mistakes.call("plot", plot, instance.unwrapped(), json_value(plan))
        figure = getattr(drawn, "figure", drawn)  # Axes serve too.
        if not hasattr(figure, "savefig"):
            raise mistakes.mistake(plot, f"plot returned {drawn!r:.60}; it must return a matplotlib figure")
        return figure

    def rows(self, instance: InstanceForm, plan: Any) -> Iterable[dict[str, Any]]:
        """Only a list of mappings reads well as a table."""
        return plan if isinstance(plan, list) and all(isinstance(row, dict) for row in plan) else []

    def sheet_rows(self, instance: InstanceForm, plan: Any) -> Iterable[dict[str, Any]]:
        plan = json_value(plan)
        pairs = (
            plan.items() if isinstance(plan, dict) else enumerate(plan if isinstance(plan, list) else [plan])
        )
        return self.rows(instance, plan) or [{"key": key, "value": value} for key, value in pairs]

    def require_repeatable(self, settings: Mapping[str, Any], same: Callable[[Any, Any], bool]) -> None:
        """A generated instance is known by its settings and its seed, so those must decide it."""
        generate = self.needed("generate")
        if not same(*(generators.generate(generate, settings, 0) for _ in range(2))):
            cause = "generate gave two instances for one seed; draw from np.random.default_rng(seed)"
            raise mistakes.mistake(generate, cause)

    def rehearse(self, instance: InstanceForm) -> None:
        """Try the decoder and the checker, so that a mistake in them is named before any run starts."""
        if "decode" in self.given:
            import_module("solvers.engines.rehearsal").rehearse(self, instance)

    def _verdict(self, value: Any, plan: Any) -> Verdict:
        check, solution = self.needed("check"), json_value(plan)
        if mistakes.is_compiled(check) and isinstance(solution, list):
            solution = import_module("numpy").asarray(solution)
        returned = mistakes.attempt("check", check, value, solution)
        if isinstance(returned, Verdict) and not returned.feasible:
            return returned
        verdict = returned if isinstance(returned, Verdict) else Verdict(returned)
        objective = mistakes.objective_from("check", check, verdict.objective)
        if math.isinf(objective):
            raise mistakes.mistake(
                check, f"check returned {objective}; to refuse a solution, raise BrokenRule"
            )
        return Verdict(objective, [], verdict.details)

    def needed(self, role: str) -> Function:
        if role not in self.given:
            raise InputError(f"the problem {self.problem!r} has no {role} function")
        return self.given[role]
