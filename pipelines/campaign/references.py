"""Best known values and bounds from a user's own files, which go before the catalogue's."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from pipelines.campaign.matching import values_by_instance
from pipelines.campaign.printed import PrintedTable, read_printed
from pipelines.campaign.sources import Item
from pipelines.campaign.table_keys import TableFile
from pipelines.catalog import COMPUTED
from solvers.core.errors import InputError
from solvers.core.result import exceeds
from solvers.io.sheets.grid import Row
from solvers.io.sheets.headers import Column, Kind

_BEST = "best known, best known value, best known solution, BKS, BKV, best value, reference, melhor"
_SOURCE = Column("source", Kind.TEXT, "found by, author, authors, paper, fonte")


def with_references(
    items: Sequence[Item], files: Sequence[TableFile], base: Path, notices: list[str]
) -> list[Item]:
    """The instances, with the references that the files give them. A later file goes before an earlier.

    Raises:
        InputError: If a file cannot be read, or a row's bound lies beyond its own best value.
    """
    known = list(items)
    for file in files:
        bound, plan = bound_column(items), plan_side(items)
        best = Column("best", Kind.NUMBER, _BEST, last_resort=f"optimum, opt, objective, value, cost{plan}")
        table = read_printed(file, base, [best, bound, _SOURCE])
        if not table.headings.keys() & {"best", "bound"}:
            error = table.table.lacks(best)
            raise InputError(error.cause, error.place, table.path)
        changed = values_by_instance(table, known, partial(_referenced, table), notices)
        known = [changed.get(item.id, item) for item in known]
        notices += [
            f"{table.path.name}: for {item.name}, the best value of {item.reference:.10g} lies beyond the "
            f"bound of {item.reference_bound:.10g}. One of the two is wrong."
            for item in changed.values()
            if _beyond(item.reference_bound, item.reference, item)
        ]
    return known


def bound_column(items: Sequence[Item]) -> Column:
    """A lower bound is a bound only when minimising, and an upper one only when maximising."""
    sides = {"min": ", LB, lower bound", "max": ", UB, upper bound"}
    return Column("bound", Kind.NUMBER, "best bound, dual bound, limitante" + sides.get(_sense(items), ""))


def plan_side(items: Sequence[Item]) -> str:
    """The headers of the other bound, which is the value of a plan, each after a comma."""
    return {"min": ", UB, upper bound", "max": ", LB, lower bound"}.get(_sense(items), "")


def _sense(items: Sequence[Item]) -> str:
    """Empty where some are minimised and some maximised."""
    senses = {item.sense for item in items}
    return senses.pop() if len(senses) == 1 else ""


def _referenced(table: PrintedTable, row: Row, item: Item) -> Item | None:
    best, bound = table.value(row, "best"), table.value(row, "bound").number
    if _beyond(bound, best.number, item):
        cause = f"the bound of {bound:.10g} lies beyond the best value of {best.number:.10g}"
        raise InputError(cause, table.place(row), table.path)
    if best.starred:
        bound = best.number
    if bound is not None:
        item = replace(item, reference_bound=bound)
    if best.number is None:
        return None if bound is None else item
    source = table.text(row, "source").strip("-–—") or table.path.name
    if source.casefold() == COMPUTED:
        source = f"{COMPUTED} ({table.path.name})"
    return replace(item, reference=best.number, reference_source=source)


def _beyond(bound: float | None, best: float | None, item: Item) -> bool:
    return bound is not None and best is not None and exceeds(bound, best, item.sense)
