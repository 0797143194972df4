"""The search space: parameters that may apply only sometimes, and combinations that are forbidden."""

import graphlib
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from pipelines.campaign.aliases import Spelling
from solvers.core.errors import InputError
from tuning.expressions import ABSENT, Expression
from tuning.parameter import Parameter, Values


class Space:
    """The values of a configuration are those of the parameters that apply to it, and no others.

    Optuna knows each parameter by its `released` name, which is the one in stored journals. `fixed` has the
    values of what is not tuned, which conditions may read too.
    """

    def __init__(
        self,
        parameters: Sequence[Parameter],
        forbidden: Sequence[Expression],
        fixed: Values,
        released: Spelling,
    ) -> None:
        self.parameters, self.forbidden, self.fixed, self.released = parameters, forbidden, fixed, released
        self.ranges = {one.name: one.range for one in parameters}
        self.distributions = {one.key: one.distribution for one in parameters}
        self._names = {
            one.name: {one.name, *(name for name, key in released.items() if key == one.key)}
            for one in parameters
        }
        self._order = self._parents_first()

    def walk(self, value_of: Callable[[Parameter, Values], Any]) -> dict[str, Any]:
        """Ask for the value of each parameter that applies, given the values that are known by then."""
        known = dict(self.fixed)
        for one in self._order:
            if one.applies(known) and (value := value_of(one, known)) is not ABSENT:
                known.update(dict.fromkeys(self._names[one.name], value))
        return {name: known[name] for name in self.ranges if name in known}

    def applying(self, values: Values) -> dict[str, Any]:
        """These values, less those of the parameters that do not apply."""
        return self.walk(lambda one, _: values.get(one.name, ABSENT))

    def values(self, sampled: Values) -> dict[str, Any]:
        """Optuna's parameters as the method's."""
        return self.walk(lambda one, known: one.from_sample(sampled[one.key], known))

    def sampled(self, values: Values) -> dict[str, Any]:
        """The method's parameters as Optuna's, or none of them if one lies outside the space."""
        known = self.known(values)
        samples = {
            one.key: one.to_sample(values[one.name], known) for one in self.parameters if one.name in values
        }
        return {} if ABSENT in samples.values() else samples

    def at(self, positions: Sequence[float]) -> dict[str, Any]:
        """The values at a position of each parameter."""
        by_name = dict(zip(self.ranges, positions, strict=True))
        return self.walk(lambda one, known: one.at(by_name[one.name], known))

    def positions(self, values: Values) -> np.ndarray:
        """Each parameter's position, or NaN where it has none."""
        known = self.known(values)
        return np.array([one.position(values.get(one.name, ABSENT), known) for one in self.parameters])

    def known(self, values: Values) -> dict[str, Any]:
        """All that an expression may read, under each of its names."""
        return {**self.fixed, **{name: value for own, value in values.items() for name in self._names[own]}}

    def forbids(self, values: Values) -> str | None:
        """The first rule that forbids these values, if any does."""
        known = self.known(values)
        return next((rule.text for rule in self.forbidden if rule.holds(known)), None)

    def axes(self) -> dict[str, list[Any]]:
        """For a grid, each parameter's samples."""
        return {one.key: one.axis() for one in self.parameters}

    def dump(self) -> dict[str, Any]:
        return {name: one.model_dump(mode="json", exclude_none=True) for name, one in self.ranges.items()}

    def _parents_first(self) -> list[Parameter]:
        by_name: Mapping[str, Parameter] = {
            name: one for one in self.parameters for name in self._names[one.name]
        }
        parents = {
            one.name: [
                by_name[name].name for rule in one.expressions for name in rule.names if name in by_name
            ]
            for one in self.parameters
        }
        try:
            return [by_name[name] for name in graphlib.TopologicalSorter(parents).static_order()]
        except graphlib.CycleError as error:
            circle = " → ".join(error.args[1])
            raise InputError(f"these parameters depend on each other in a circle: {circle}") from None
