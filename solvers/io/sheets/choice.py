"""Which problem a ship list is for, and which sheets hold it."""

from collections.abc import Sequence
from contextlib import suppress

from solvers.core.errors import InputError
from solvers.core.registry import get_problem
from solvers.io.sheets.finding import find_list, headers_listed, likeliest_header, named_columns
from solvers.io.sheets.grid import Grid
from solvers.io.sheets.layout import Data, layouts
from solvers.io.sheets.settings import Settings
from solvers.io.sheets.table import Table


class NoList(InputError):
    """The file holds nothing like a table, so it may be a damaged file of another kind."""


def choose(grids: Sequence[Grid], given: Data, settings: Settings) -> tuple[str, list[Table]]:
    """The problem whose fields the user gave, or whose columns fit best, and the tables of its list."""
    names = [given["problem"]] if "problem" in given else _taking(list(layouts()), settings)
    found = [
        (name, table)
        for name in names
        for named in [named_columns(settings.columns, layouts()[name].ships)]
        for grid in grids
        if (table := find_list(grid, layouts()[name].ships, layouts()[name].keys(given), named))
    ]
    if not found:
        raise _unplaced(grids)

    def fit(choice: tuple[str, Table]) -> tuple[int, bool, int]:
        fields = get_problem(choice[0]).instance_form.model_fields.keys()
        return len(given.keys() & fields), layouts()[choice[0]].claims(choice[1]), choice[1].fit

    name, table = max(found, key=fit)
    complete = [other for each, other in found if each == name and other.grid.name and not other.missing]
    if len(complete) > 1 and all(layouts()[name].is_title(other.grid.name, settings) for other in complete):
        return name, complete
    # A sheet that has the required columns themselves goes before one that has only what stands in for them.
    most = max(map(_required_in, complete), default=0)
    complete = [other for other in complete if _required_in(other) == most]
    if len(complete) > 1:
        sheets = ", ".join(repr(other.grid.name) for other in complete)
        raise InputError(f"the sheets {sheets} each hold a ship list; choose one with --with sheet=NAME")
    return name, complete or [table]


def _taking(names: list[str], settings: Settings) -> list[str]:
    """The problems that have all the fields which the setting `columns` names. The first, if none has."""
    taking = []
    for name in names:
        with suppress(InputError):
            named_columns(settings.columns, layouts()[name].ships)
            taking.append(name)
    return taking or ["berth"]


def _required_in(table: Table) -> int:
    return sum(column.required and column.field in table.fields for column in table.columns)


def _unplaced(grids: Sequence[Grid]) -> InputError:
    found = likeliest_header(grids)
    if found is None:
        formats = "a problem's JSON or YAML form, a public set's text format, or a table under a header"
        advice = "--with problem=NAME shows what it lacks as a file of that problem"
        return NoList(f"is in no format that Quaylab knows; expected {formats}. {advice}", "line 1")
    grid, header = found
    settings = " ".join(f"--with columns.{field}=HEADER" for field in ("name", "arrival", "handling"))
    cause = (
        f"cannot tell which column is which; {headers_listed(header)}. If it is a ship list, add {settings}"
    )
    return InputError(
        f"{cause}, or columns.departure or columns.quantity for the last", grid.place(header.number)
    )
