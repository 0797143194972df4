"""A `command` method: the placeholders of its arguments, and the answer that it leaves in a file."""

import json
import math
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from solvers.core.errors import InputError
from solvers.core.record import Event, Record
from solvers.io.documents import read_json

OURS = ("instance", "solution", "seed", "time_limit", "iterations", "threads")

_PLACEHOLDER = re.compile(r"\{\{(\w+)\}\}|(\$?)\{([^\W\d]\w*)\}")


def placeholders(command: Sequence[str], *, shell_variables: bool = False) -> set[str]:
    """`{{name}}` is the text `{name}`. `${name}` is left for a shell, unless it is a parameter's."""
    found = (match for word in command for match in _PLACEHOLDER.finditer(word))
    return {match[3] for match in found if match[3] and (shell_variables or not match[2])}


def fill(word: str, values: Mapping[str, Any]) -> str:
    """One pass, so a value that looks like a placeholder stays as it is."""

    def text(match: re.Match[str]) -> str:
        if match[1]:
            return f"{{{match[1]}}}"
        if match[3] not in values:
            return match[0]
        value = values[match[3]]
        return match[2] + (value if isinstance(value, str) else json.dumps(value))

    return _PLACEHOLDER.sub(text, word)


def read_answer(path: Path, record: Record, seconds: float) -> None:
    """The file holds a plan, or an object with any of `solution`, `bound`, `details` and `status`."""
    answer = read_json(path)
    if not isinstance(answer, dict):
        raise InputError("is not a JSON object")
    if ("solution" not in answer and set(answer) - {"bound", "details", "status"}) or not answer:
        answer = {"solution": answer}
    if isinstance(answer.get("details"), dict):
        record.details.update(answer["details"])
    if type(answer.get("bound")) in (int, float) and math.isfinite(answer["bound"]):
        record.apply(Event("bound", seconds, float(answer["bound"])))
    if answer.get("status") == "infeasible":
        record.apply(Event("infeasible", seconds, "the program reports that there is no plan"))
    if answer.get("solution") is not None:
        record.apply(Event("plan", seconds, (None, answer["solution"])))
