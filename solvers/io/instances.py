"""Read an instance, recognising its problem and its format from the content."""

import gc
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from solvers.core import limits
from solvers.core.errors import InputError, located, unknown
from solvers.core.problem import InstanceForm
from solvers.core.registry import get_problem, problems
from solvers.io.documents import looks_like_json, parse_json, parse_yaml
from solvers.io.fields import set_fields
from solvers.io.sheets.grid import Grid, is_workbook
from solvers.io.sheets.settings import split_settings
from solvers.io.text import decode, read_bytes, require_few

_OPENING = 2**21
_YAML = re.compile(r"^problem[ \t]*:", re.MULTILINE)


def read_instance(path: str | Path, fields: Mapping[str, Any] | None = None) -> InstanceForm:
    """`fields` sets fields of the instance, as `--with` does, and the settings for reading a sheet."""
    with located(path), _collector_paused():
        settings, fields = split_settings(fields)
        content = read_bytes(Path(path))
        grids: list[Grid]
        if is_workbook(content):
            from solvers.io.sheets.workbook import workbook_grids

            grids = workbook_grids(content, settings.sheet)
        else:
            text = decode(content, path)
            del content
            if (data := _parse(text)) is not None:
                return build_instance(data, fields)
            from solvers.io.sheets.delimited import delimited_grids

            grids = delimited_grids(text)
        from solvers.io.sheets.ship_list import read_ship_list

        return read_ship_list(grids, fields, settings, path)


def build_instance(data: Mapping[str, Any], fields: Mapping[str, Any] | None = None) -> InstanceForm:
    """Validate an instance's JSON form after setting `fields`, whose dotted names reach inner fields."""
    if not isinstance(data, Mapping):
        raise InputError("an instance is a mapping of fields, among them 'problem'", "line 1")
    changed = set_fields(data, fields or {})
    if "problem" not in changed:
        for misspelt in get_close_matches("problem", [str(name)[:80] for name in changed], n=1, cutoff=0.7):
            raise InputError(unknown("field", misspelt, ["problem"]))
        raise InputError(f"the field 'problem' is missing; it is one of {', '.join(problems())}")
    return get_problem(changed["problem"]).instance(changed)


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Reading makes many objects and no garbage, and the collector would go through them again and again."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def _parse(text: str) -> Any:
    """None where the text can only be a sheet."""
    if looks_like_json(text):
        return parse_json(text)
    opening = text[:_OPENING]
    for problem in problems().values():
        for text_format in problem.formats:
            if text_format.matches(opening):
                _require_few_words(text)
                return text_format.parse(text)
    return parse_yaml(text) if _YAML.search(opening) else None


def _require_few_words(text: str) -> None:
    if len(text) > 2 * limits.VALUES:
        blocks = (text[start : start + 2**20] for start in range(0, len(text), 2**20))
        require_few(sum(len(block.replace(",", " ").replace("[", " ").split()) for block in blocks), "values")
