"""One parameter of a space: when it applies, and its values as the method, Optuna and the model see them."""

import json
import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from optuna.distributions import CategoricalDistribution, FloatDistribution, IntDistribution

from solvers.core.errors import InputError
from tuning.expressions import ABSENT, Expression, same
from tuning.spec import Range

# Both ends, the middle and the quarters. A grid's size is a power of this.
GRID_POINTS = 5

Values = Mapping[str, Any]


class Parameter:
    """`range` is complete. `own` is the condition that the method itself states, if any.

    A value has three forms. The method gets the *value*. Optuna holds the *sample*, under the name `key`:
    that is the value, or its JSON text for a list, or its position where the range depends on other
    parameters. The *position* runs from 0 to 1 along the range's scale, or along the list of choices.
    """

    def __init__(self, name: str, declared: Range, key: str, own: str | None = None) -> None:
        self.name, self.range, self.key = name, declared, key
        self.conditions = [Expression(text) for text in (own, declared.condition) if text]
        self._ends = [
            Expression(end) if isinstance(end, str) else end for end in (declared.low, declared.high)
        ]
        self._moving = [end for end in self._ends if isinstance(end, Expression)]
        self.expressions = [*self.conditions, *self._moving]
        self.whole = isinstance(declared.low, int) if declared.whole is None else declared.whole
        self.distribution: Any
        if declared.choices:
            self.distribution = CategoricalDistribution([_plain(choice) for choice in declared.choices])
        elif self._moving:
            self.distribution = FloatDistribution(0.0, 1.0)
        elif self.whole:
            self.distribution = IntDistribution(*self._ends, bool(declared.log), declared.step or 1)
        else:
            self.distribution = FloatDistribution(*self._ends, bool(declared.log), declared.step)

    @property
    def ordered(self) -> bool:
        return not self.range.choices or bool(self.range.ordered)

    def applies(self, known: Values) -> bool:
        """`known` has the values of the parameters that apply, among those that this one reads."""
        if not all(condition.holds(known) for condition in self.conditions):
            return False
        return all(end.value(known) is not ABSENT for end in self._moving)

    def ends(self, known: Values) -> tuple[Any, Any]:
        """Raises `InputError` where other parameters leave this one no value."""
        if not self._moving:
            return self.range.low, self.range.high
        low: Any
        high: Any
        low, high = (end.value(known) if isinstance(end, Expression) else end for end in self._ends)
        if all(isinstance(end, int | float) and math.isfinite(end) for end in (low, high)):
            low, high = (math.ceil(low), math.floor(high)) if self.whole else (float(low), float(high))
            if low <= high and (low > 0 or not self.range.log):
                return low, high
        raise InputError(f"{self.name} has no values from {low} to {high}")

    def from_sample(self, sample: Any, known: Values) -> Any:
        if self.range.choices:
            return self.range.choices[self.distribution.choices.index(sample)]
        return self.at(sample, known) if self._moving else self._rounded(sample, *self.ends(known))

    def to_sample(self, value: Any, known: Values) -> Any:
        """`ABSENT` for a value that lies outside the range."""
        if self.range.choices:
            return _plain(self.range.choices[at]) if (at := self._index(value)) >= 0 else ABSENT
        position = self.position(value, known)
        if not 0 <= position <= 1 or not (ends := self.ends(known))[0] <= value <= ends[1]:
            return ABSENT
        steps = (value - ends[0]) / step if (step := self.range.step or int(self.whole)) else 0
        return ABSENT if abs(steps - round(steps)) > 1e-9 else position if self._moving else value

    def at(self, position: float, known: Values) -> Any:
        """The value at a position. Evenly spread positions give each choice or step its fair share."""
        if choices := self.range.choices:
            return choices[min(len(choices) - 1, int(position * len(choices)))]
        first, last = self._span(known)
        number = first + position * (last - first)
        return self._rounded(math.exp(number) if self.range.log else number, *self.ends(known))

    def position(self, value: Any, known: Values) -> float:
        """Below 0 or above 1 for a number beyond the range, and NaN for any other value outside it."""
        if choices := self.range.choices:
            return (at + 0.5) / len(choices) if (at := self._index(value)) >= 0 else math.nan
        if type(value) not in (int, float) or (self.range.log and value <= 0):
            return math.nan
        try:
            first, last = self._span(known)
        except InputError:
            return math.nan
        return ((math.log(value) if self.range.log else value) - first) / (last - first or 1)

    def axis(self) -> list[Any]:
        """The samples of a grid: every choice or step, and otherwise five evenly spread values."""
        if self.range.choices:
            return list(self.distribution.choices)
        low, high, step = self.distribution.low, self.distribution.high, self.distribution.step
        steps = round((high - low) / step) + 1 if step else math.inf
        if steps <= (2 * GRID_POINTS if self.whole and step == 1 else 10_000):
            return [min(high, low + index * step) for index in range(int(steps))]
        spread = (np.geomspace if self.distribution.log else np.linspace)(low, high, GRID_POINTS).tolist()
        if step:
            spread = [low + step * round((value - low) / step) for value in spread]
        return list(dict.fromkeys(spread))

    def _index(self, value: Any) -> int:
        choices = self.range.choices or []
        if value in choices:
            return choices.index(value)
        return next((at for at, choice in enumerate(choices) if same(choice, value)), -1)

    def _span(self, known: Values) -> tuple[float, float]:
        (low, high), margin = self.ends(known), (self.range.step or int(self.whole)) / 2
        low, high = low - margin, high + margin
        return (math.log(low), math.log(high)) if self.range.log else (low, high)

    def _rounded(self, number: float, low: Any, high: Any) -> Any:
        """Numbers keep four digits, so that a winner can be quoted."""
        if step := self.range.step or int(self.whole):
            steps = min(max(0, round((number - low) / step)), math.floor((high - low) / step + 1e-9))
            return round(low + steps * step, 12)
        digits = self.range.digits or 3 - math.floor(math.log10(min(abs(number), high - low) or 1))
        return min(max(round(float(number), digits), low), high)


def _plain(value: Any) -> Any:
    return json.dumps(value) if isinstance(value, list | tuple | dict) else value
