"""Read an instance, recognising its problem and its format from the content."""

import copy
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from solvers.core.errors import InputError, located
from solvers.core.problem import InstanceForm
from solvers.core.reading.documents import parse_json
from solvers.core.reading.text import read_text
from solvers.core.registry import get_problem, problems


def read_instance(path: str | Path, fields: Mapping[str, Any] | None = None) -> InstanceForm:
    """`fields` sets fields of the instance, as `--with` does."""
    with located(path):
        return build_instance(_parse(read_text(Path(path))), fields)


def build_instance(data: Mapping[str, Any], fields: Mapping[str, Any] | None = None) -> InstanceForm:
    """Validate an instance's JSON form after setting `fields`, whose dotted names reach inner fields."""
    changed = copy.deepcopy(dict(data)) if fields else dict(data)
    for name, value in (fields or {}).items():
        *outer, last = name.split(".")
        inner = changed
        for key in outer:
            inner = inner.setdefault(key, {})
        inner[last] = value
    return get_problem(changed.get("problem")).instance(changed)


def _parse(text: str) -> dict[str, Any]:
    if text.lstrip().startswith("{"):
        return parse_json(text)
    for problem in problems().values():
        for text_format in problem.formats:
            if text_format.matches(text):
                return text_format.parse(text)
    raise InputError("is in no format that Quaylab knows", "line 1")
