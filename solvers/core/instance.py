"""Instances. Each knows its problem and its size, whatever else it holds."""

import copy
from typing import Any

from solvers.core.errors import InputError
from solvers.core.json_value import NotJson, json_value
from solvers.core.schema import Form


class InstanceForm(Form):
    """An instance with a JSON form, which its problem validates."""

    problem: str

    @property
    def size(self) -> int:
        """How many things there are to plan, in the unit of `Problem.size_unit`."""
        raise NotImplementedError

    def to_dict(self) -> dict[str, Any]:
        return self.model_dump(mode="json", exclude_none=True)

    def unwrapped(self) -> Any:
        """What the problem's own functions and methods take as the instance."""
        return self


class Opaque(InstanceForm):
    """Whatever a problem's `read` or `generate` returned. `count` is 0 where the problem has no `size`."""

    value: Any = None
    count: int = 0

    @property
    def size(self) -> int:
        return self.count

    def to_dict(self) -> Any:
        try:
            return json_value(self.value, "instance")
        except NotJson as error:
            raise InputError(
                f"an instance of {self.problem} has no JSON form, since {error.fault}; "
                "give the problem a write function"
            ) from None

    def unwrapped(self) -> Any:
        """A copy, since nothing keeps a user's function from changing it."""
        return copy.deepcopy(self.value)
