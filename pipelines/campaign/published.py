"""The entries of `methods` that name a paper's results in place of something to run."""

import re
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

from pipelines.campaign.matching import values_by_instance
from pipelines.campaign.printed import PrintedTable, read_printed
from pipelines.campaign.references import bound_column, plan_side
from pipelines.campaign.sources import Item
from pipelines.campaign.spec import CampaignSpec, MethodEntry
from solvers.core.errors import InputError, located, unknown
from solvers.core.result import exceeds
from solvers.io.sheets.grid import Row
from solvers.io.sheets.headers import Column, Kind

_OBJECTIVE = "objective value, obj, mean, average, avg, mean objective, média, FO, objetivo"
_BEST = Column("best", Kind.NUMBER, "best objective, best value, melhor")
_SECONDS = Column(
    "seconds", Kind.DURATION, "sec, secs, time s, CPU, runtime, segundos", last_resort="time, tempo, t"
)
_MILLISECONDS = re.compile(r"(?<![a-z])(?:ms|millisec)", re.IGNORECASE)


class Figures(NamedTuple):
    """One row of a paper's table. All None says that the method ran and failed."""

    objective: float | None
    best: float | None
    bound: float | None
    seconds: float | None
    starred: bool


class Published(NamedTuple):
    """One published result. Its `seconds` are already scaled by `time_factor`."""

    config: str
    item: Item
    figures: Figures
    file: str
    time_factor: float | None


def read_published(
    entries: Sequence[MethodEntry], items: Sequence[Item], labels: list[str], base: Path, notices: list[str]
) -> list[Published]:
    """Read the files of the `published` entries.

    Args:
        entries: All of `methods`.
        items: The campaign's instances.
        labels: The labels of its configurations, which these entries may not take.
        base: The campaign's folder.
        notices: Gets a sentence on each file with names that cannot be used.

    Raises:
        InputError: If a file cannot be read, or a label is taken.
    """
    found: dict[tuple[str, str], Published] = {}
    for index, entry in enumerate(entries):
        with located(place=f"methods[{index}]"):
            for result in _read_entry(entry, items, base, notices):
                if (
                    result.config in labels
                    or found.setdefault((result.config, result.item.id), result) is not result
                ):
                    raise InputError(
                        f"another entry is also labelled {result.config!r}; give each its own name"
                    )
    return list(found.values())


def require_baseline(spec: CampaignSpec, labels: list[str]) -> None:
    """Raises `InputError` unless `baseline` is one of the labels, or that of a published entry."""
    known = [*labels, *(_label(entry) for entry in spec.methods if entry.published)]
    if spec.baseline is not None and spec.baseline not in known:
        raise InputError(unknown("configuration", spec.baseline, dict.fromkeys(known)), "baseline")


def _label(entry: MethodEntry) -> str:
    assert entry.published
    return entry.name or Path(entry.published.file).stem


def _read_entry(entry: MethodEntry, items: Sequence[Item], base: Path, notices: list[str]) -> list[Published]:
    if entry.published is None:
        return []
    own = [item for item in items if entry.problem in (None, item.problem)]
    if not own:
        raise InputError(f"the campaign has no instance of {entry.problem!r}", "problem")
    objective = Column("objective", Kind.NUMBER, _OBJECTIVE, last_resort=f"value, cost, z{plan_side(own)}")
    table = read_printed(entry.published, base, [objective, _BEST, bound_column(own), _SECONDS])
    if not table.headings.keys() & {"objective", "best", "bound"}:
        error = table.table.lacks(objective)
        raise InputError(error.cause, error.place, table.path)
    if unread := table.table.ignored:
        notices.append(f"{table.path.name}: these columns are not read: {', '.join(unread)}.")
    read = partial(_figures, table, (entry.time_factor or 1.0) * _seconds_in_unit(table))
    figures = values_by_instance(table, own, read, notices)
    return [
        Published(_label(entry), item, figures[item.id], table.path.name, entry.time_factor)
        for item in own
        if item.id in figures
    ]


def _seconds_in_unit(table: PrintedTable) -> float:
    heading = table.headings.get("seconds")
    return 1.0 if heading is None else 0.001 if _MILLISECONDS.search(heading.text) else heading.unit or 1.0


def _figures(table: PrintedTable, scale: float, row: Row, item: Item) -> Figures | None:
    objective, best, bound, seconds = (table.value(row, field) for field in Figures._fields[:4])
    if "objective" not in table.headings or (objective.number is None and best.number is not None):
        objective = best
    if objective.number is None and bound.number is None and not objective.failed:
        return None
    if (
        objective.number is not None
        and best.number is not None
        and exceeds(best.number, objective.number, item.sense)
    ):
        cause = f"the best value of {best.number:.10g} is worse than the objective of {objective.number:.10g}"
        raise InputError(f"{cause}, which is read as the mean of the same runs", table.place(row), table.path)
    time = None if seconds.number is None else scale * seconds.number
    return Figures(objective.number, best.number, bound.number, time, objective.starred or best.starred)
