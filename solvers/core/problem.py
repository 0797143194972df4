"""A problem: its name, its sense, its methods, and the code that reads, checks, generates and draws."""

import re
import sys
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from importlib.util import find_spec
from typing import Any

from pydantic import BaseModel

from solvers.core import registry
from solvers.core.errors import InputError, unknown
from solvers.core.functions import ENGINES, Functions
from solvers.core.instance import InstanceForm
from solvers.core.method import REGISTERED, Method
from solvers.core.mistakes import Function
from solvers.core.package import Package
from solvers.core.sense import Sense
from solvers.core.verdict import Verdict

__all__ = ["InstanceForm", "Problem", "TextFormat"]

# A name goes into the names of a report's files, and into labels.
_NAME = re.compile(r"\w[\w.+ -]{0,59}")


@dataclass(frozen=True)
class TextFormat:
    """`matches` looks only at the opening, so that a cut or faulty file still gets its format's error."""

    name: str
    matches: Callable[[str], bool]
    parse: Callable[[str], dict[str, Any]]


class Problem:
    """Define a problem. From then on it is known by its name.

    Args:
        name: Letters, digits, and any of `_.+-`.
        read: `read(path)` returns an instance, which is any object that can be pickled.
        check: `check(instance, solution)` returns the objective, or raises `BrokenRule`. A solution is any
            JSON value.
        sense: `min` or `max`.
        keys: `keys(instance)` is the number of random keys that `decode` takes.
        decode: `decode(instance, keys)` makes a solution of an array of numbers in [0, 1). With it, the
            problem has the methods `brkga`, `brkga-cs` and `annealing`.
        cost: `cost(instance, solution)` is a quick objective, which those methods use while they search.
        generate: `generate(settings, seed)` or `generate(seed, **settings)` returns a random instance.
        write: `write(instance, path)` writes an instance as `read` reads it.
        plot: `plot(instance, solution)` returns a matplotlib figure.
        size: `size(instance)` is the number of things that there are to plan.
        size_unit: What `size` counts.
        summary: A sentence for `quaylab methods`.
        trade_off: Two numbers of a plan's details that conflict, for which a report draws the front.
        package: In place of the functions, the folder of modules of a problem that comes with Quaylab.

    Raises:
        InputError: A function is missing or takes other arguments, or the name is taken.

    Examples:
        >>> def check(weights, chosen):
        ...     if len(chosen) > 2:
        ...         raise quaylab.BrokenRule("two", "more than two are chosen")
        ...     return sum(weights[item] for item in set(chosen))
        >>> read = lambda path: [int(word) for word in path.read_text().split()]
        >>> pick = quaylab.Problem("pick", sense="max", read=read, check=check)
        >>> quaylab.check([4, 9, 7], [1, 2], problem=pick).objective
        16.0
    """

    def __init__(
        self,
        name: str,
        read: Function | None = None,
        check: Function | None = None,
        *,
        sense: Sense = "min",
        keys: Function | None = None,
        decode: Function | None = None,
        cost: Function | None = None,
        generate: Function | None = None,
        write: Function | None = None,
        plot: Function | None = None,
        size: Function | None = None,
        size_unit: str = "items",
        summary: str = "",
        trade_off: tuple[str, str] | None = None,
        package: Package | None = None,
    ) -> None:
        roles = {"read": read, "check": check, "keys": keys, "decode": decode, "cost": cost}
        roles |= {"generate": generate, "write": write, "plot": plot, "size": size}
        self._describe(name, sense, size_unit, summary, trade_off)
        given = {role: function for role, function in roles.items() if function is not None}
        self.code: Package | Functions = package or Functions(name, given)
        if package is None:
            for role in ("read", "check"):
                if role not in given:
                    raise InputError(f"the problem {name!r} has no {role} function; give {role}=…")
            caller = sys._getframe(1)
            self.origin = (caller.f_code.co_filename, caller.f_lineno)
            registry.define(self)

    @classmethod
    def without_code(
        cls,
        name: str,
        sense: Sense = "min",
        size_unit: str = "items",
        summary: str = "",
        trade_off: tuple[str, str] | None = None,
    ) -> "Problem":
        """A problem that only programs solve, or that is known only from a results folder."""
        problem = cls.__new__(cls)
        problem._describe(name, sense, size_unit, summary, trade_off)
        problem.code = Functions(name, {})
        return problem

    def _describe(
        self, name: str, sense: Sense, size_unit: str, summary: str, trade_off: tuple[str, str] | None
    ) -> None:
        if not isinstance(name, str) or not _NAME.fullmatch(name) or name.endswith(".py"):
            raise InputError(f"a problem's name is up to 60 letters, digits and _.+-, got {name!r:.80}")
        if sense not in ("min", "max"):
            raise InputError(f"sense must be 'min' or 'max', got {sense!r:.40}")
        self.name, self.sense, self.size_unit, self.summary = name, sense, str(size_unit), str(summary)
        self.trade_off = trade_off and (str(trade_off[0]), str(trade_off[1]))
        # The methods that were registered by the file that defines the problem, and so travel with it.
        self.companions: dict[str, Method] = {}

    def __repr__(self) -> str:
        return f"Problem({self.name!r}, sense={self.sense!r})"

    def facts(self) -> dict[str, Any]:
        """The arguments of `without_code`, as JSON data."""
        return {name: getattr(self, name) for name in ("name", "sense", "size_unit", "summary", "trade_off")}

    @property
    def methods(self) -> tuple[str, ...]:
        """The names of the methods that come with the problem."""
        return tuple(dict.fromkeys([*self.code.methods, *self.companions]))

    def method(self, name: str) -> Method:
        """The method of that name: the problem's own, a user's, or an installed package's."""
        if name in self.companions:
            return self.companions[name]
        if name in self.code.methods:
            return self.code.method(name)
        users = REGISTERED.get((self.name, name)) or REGISTERED.get((None, name))
        if found := users or registry.offered_method(self.name, name):
            return found
        self.explain_absence(name)
        raise InputError(unknown(f"{self.name} method", name, self.methods))

    def require(self, role: str) -> None:
        """Raise an `InputError` if the problem was not given its optional function of this name."""
        if isinstance(self.code, Functions):
            self.code.needed(role)

    def explain_absence(self, method: str) -> None:
        """Raise an `InputError` if the problem lacks a function that the method of this name needs."""
        if not self.code.checks:
            raise InputError(f"{self.name} has no Python file, so only a `command` can solve it")
        if method in ENGINES and not self.package:
            raise InputError(f"{method} needs keys and decode, which the problem {self.name!r} does not have")

    @property
    def package(self) -> str | None:
        """The package that has the problem's JSON form, text formats and sheets, if it has them."""
        return self.code.name if isinstance(self.code, Package) else None

    @property
    def instance_form(self) -> type[InstanceForm]:
        """The model of an instance's JSON form."""
        return self.code.module("model").Instance if isinstance(self.code, Package) else InstanceForm

    @property
    def generator_form(self) -> type[BaseModel]:
        """The model of the generator's settings."""
        return self.code.generator_form

    @property
    def formats(self) -> tuple[TextFormat, ...]:
        """The text formats that are recognised as this problem's."""
        if isinstance(self.code, Package) and find_spec(f"{self.package}.formats"):
            return self.code.module("formats").FORMATS
        return ()

    def instance(self, data: Any) -> InstanceForm:
        """An instance, from its JSON form or from what `read` returns."""
        return self.code.instance(data)

    def solution(self, data: Any) -> Any:
        """A plan as the checker takes it."""
        return self.code.solution(data)

    def check(self, instance: InstanceForm, plan: Any) -> Verdict:
        """The checker's verdict."""
        return self.code.check(instance, plan)

    def generate(self, settings: Mapping[str, Any], seed: int = 0) -> InstanceForm:
        """A random instance."""
        return self.code.generate(settings, seed)

    def plot(self, instance: InstanceForm, plan: Any) -> Any:
        """A matplotlib figure of a plan."""
        return self.code.plot(instance, plan)

    def rows(self, instance: InstanceForm, plan: Any) -> Iterable[dict[str, Any]]:
        """A plan as a table that a person can read."""
        return self.code.rows(instance, plan)
