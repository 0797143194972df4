"""Read an instance, recognising its problem and its format from the content."""

from collections.abc import Mapping
from difflib import get_close_matches
from functools import cache
from pathlib import Path
from typing import Any

from solvers.core.collector import collector_paused
from solvers.core.errors import InputError, located, unknown
from solvers.core.problem import InstanceForm, Problem
from solvers.core.registry import get_problem, problems
from solvers.io.fields import set_fields
from solvers.io.notices import notify
from solvers.io.recognition import forms_of, has_lists, parse_as, parse_text
from solvers.io.sheets.grid import is_workbook
from solvers.io.sheets.settings import Settings, split_settings
from solvers.io.text import decode, read_bytes


def read_instance(path: str | Path, fields: Mapping[str, Any] | None = None) -> InstanceForm:
    """`fields` sets fields of the instance, as `--with` does, and the settings for reading a sheet."""
    with located(path), collector_paused():
        settings, fields = split_settings(fields)
        problem = get_problem(fields["problem"]) if "problem" in fields else None
        content = read_bytes(Path(path))
        if is_workbook(content):
            return _from_workbook(content, Path(path), fields, settings, problem)
        text = decode(content, path)
        del content
        data = parse_text(text, problem)
        if data is None:
            from solvers.io.sheets.choice import NoList
            from solvers.io.sheets.delimited import delimited_grids
            from solvers.io.sheets.listing import Source
            from solvers.io.sheets.ship_list import read_ship_list

            try:
                return read_ship_list(delimited_grids(text), fields, Source(Path(path), settings, list))
            except NoList:
                if problem is None:
                    raise
                data = parse_as(text, problem)
        if unused := settings.for_lists:
            notify(f"is no ship list, so these settings play no part: {', '.join(unused)}", path)
        return build_instance(data, fields)


def _from_workbook(
    content: bytes, path: Path, fields: Mapping[str, Any], settings: Settings, problem: Problem | None
) -> InstanceForm:
    from solvers.io.sheets.listing import Source
    from solvers.io.sheets.ship_list import read_ship_list
    from solvers.io.sheets.workbook import workbook_grids

    if problem and not has_lists(problem):
        raise InputError(f"is a workbook, and a {problem.name} instance is read from {forms_of(problem)}")
    grids = workbook_grids(content, settings.sheet)
    sheets = cache(lambda: grids if settings.sheet is None else workbook_grids(content, None))
    return read_ship_list(grids, fields, Source(path, settings, sheets))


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
