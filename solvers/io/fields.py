"""Setting fields of an instance's JSON form, as `--with` does."""

from collections.abc import Mapping
from typing import Any

from solvers.core import limits
from solvers.core.errors import InputError


def set_fields(data: Mapping[str, Any], fields: Mapping[str, Any]) -> dict[str, Any]:
    """A copy with each field set. A dotted name reaches inside: `weights.shifts`, `ships.0.weight`."""
    changed = dict(data)
    for name, value in sorted(fields.items(), key=lambda field: field[0].count(".")):
        steps = name.split(".")
        if not all(steps) or len(steps) > limits.NESTING:
            raise InputError(f"{name[:80]!r} is not the name of a field")
        changed = _set(changed, steps, 0, value)
    return changed


def _set(holder: Any, steps: list[str], depth: int, value: Any) -> Any:
    if depth == len(steps):
        return value
    step, outer = steps[depth], ".".join(steps[:depth])
    if holder is None or isinstance(holder, Mapping):
        holder = holder or {}
        return {**holder, step: _set(holder.get(step), steps, depth + 1, value)}
    if not isinstance(holder, list):
        raise InputError(f"cannot be set, as {outer!r} has no fields", ".".join(steps))
    if not (step.isdecimal() and len(step) < 10 and int(step) < len(holder)):
        cause = f"cannot be set, as {outer!r} is a list of {len(holder)}, numbered from 0"
        raise InputError(cause, ".".join(steps))
    index = int(step)
    return [*holder[:index], _set(holder[index], steps, depth + 1, value), *holder[index + 1 :]]
