"""What a ship list gives beside its instance: the account of its reading, and the port's own plan."""

from quaylab.api import AnyInstance, Values, read
from solvers.berth.model import Instance, Solution
from solvers.berth.sheet.comparison import PortComparison, compare
from solvers.core.errors import InputError
from solvers.core.result import Result
from solvers.core.schema import validate
from solvers.io.reading import reading_of


def account(instance: AnyInstance, *, fields: Values | None = None) -> str | None:
    """Say how a ship list was read.

    Args:
        instance: A ship list's file, or what `read` returned for one.
        fields: Fields of the instance and settings of the list, as `--with` gives them.

    Returns:
        Which column became which field, what was derived, and what became of the rows. None for an instance
        that is not from a ship list.

    Raises:
        InputError: The instance cannot be read.
    """
    reading = reading_of(read(instance, fields))
    return reading.account if reading else None


def compare_with_port(
    instance: AnyInstance, solution: Result | Values, *, fields: Values | None = None
) -> PortComparison | None:
    """Compare a berth plan with the one that the ship list itself holds.

    Args:
        instance: A ship list's file, or what `read` returned for one.
        solution: A `Result`, or a plan in the JSON form.
        fields: Fields of the instance and settings of the list, as `--with` gives them.

    Returns:
        Both totals of waiting, the hours saved, the ships that move, and the rules that the port's plan
        breaks. None where the list gives a berth and a time to no ship that is yet to berth.

    Raises:
        InputError: The instance or the plan cannot be read, or the result holds no plan.
    """
    loaded = read(instance, fields)
    if not isinstance(loaded, Instance):
        return None
    if isinstance(solution, Result) and solution.solution is None:
        raise InputError(f"the result holds no plan: its status is {solution.status}")
    return compare(
        loaded, validate(Solution, solution.solution if isinstance(solution, Result) else solution)
    )
