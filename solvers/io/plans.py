"""Read a plan for an instance, from JSON or from a sheet."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from solvers.core.errors import InputError, located
from solvers.core.problem import InstanceForm
from solvers.core.registry import get_problem
from solvers.io.documents import looks_like_json, parse_json
from solvers.io.sheets.delimited import delimited_grids
from solvers.io.sheets.grid import is_workbook
from solvers.io.sheets.layout import layouts
from solvers.io.sheets.plan import read_plan_sheet
from solvers.io.sheets.settings import split_settings
from solvers.io.text import decode, read_bytes


def read_plan(
    path: Path, instance: InstanceForm, fields: Mapping[str, Any] | None = None
) -> tuple[InstanceForm, BaseModel]:
    """The plan, and the instance to check it against: a sheet may have times that need a finer clock.

    Of `fields`, only the settings for reading a sheet play a part.
    """
    problem = get_problem(instance.problem)
    with located(path):
        content = read_bytes(path)
        if is_workbook(content):
            from solvers.io.sheets.workbook import workbook_grids

            grids = workbook_grids(content, None)
        elif looks_like_json(text := decode(content, path)):
            return instance, problem.solution(_unwrapped(parse_json(text)))
        else:
            grids = delimited_grids(text)
        if problem.name not in layouts():
            cause = (
                f"a {problem.name} plan is read from JSON; only {' and '.join(layouts())} plans from a sheet"
            )
            raise InputError(cause, "line 1")
        return read_plan_sheet(grids, instance, split_settings(fields)[0])


def _unwrapped(data: Any) -> Any:
    """What `solve --json` printed serves as a plan."""
    if not (isinstance(data, dict) and {"status", "solution"} <= data.keys()):
        return data
    if data["solution"] is None:
        raise InputError("this result holds no plan", "solution")
    return data["solution"]
