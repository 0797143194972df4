"""Which instance a row of a printed table names."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from typing import TypeVar

from pipelines.campaign.printed import PrintedTable
from pipelines.campaign.sources import Item
from solvers.core.errors import InputError
from solvers.io.sheets.grid import Row

T = TypeVar("T")

_EXTENSION = re.compile(r"\.[a-z][a-z0-9]{0,9}(?:\.(?:gz|bz2|xz|zip))?(?=$| \S+=)")
_LAST_ROWS = re.compile(r"(?:mean|average|avg|total|sum|m[eé]dia)s?\b.*", re.IGNORECASE)
_MOST_NAMED = 5


def values_by_instance(
    table: PrintedTable, items: Sequence[Item], read: Callable[[Row, Item], T | None], notices: list[str]
) -> dict[str, T]:
    """Read each row that names one instance.

    Args:
        table: The table.
        items: The instances that it may name.
        read: Gives what a row says of its instance, or None where it says nothing.
        notices: Gets a sentence on the names that match no instance, and on those that match several.

    Returns:
        What `read` gave, by the instance's id.

    Raises:
        InputError: If two rows say different things of one instance.
    """
    indexes = _indexes(items)
    found: dict[str, tuple[T, Row]] = {}
    strangers, doubtful = [], []
    for row in table.rows:
        name = table.text(row, "instance")
        # What looks like the extension of a name such as bay.a may be a part of it, as in the file bay.a.txt.
        whole, shortened = _spellings(name, shorten=False), _spellings(name)
        keys = zip([*indexes, *indexes], [*whole, *shortened], strict=True)
        matches = next((index[key] for index, key in keys if key in index), [])
        if len(matches) > 1:
            doubtful.append(f"{name!r} ({table.place(row)}: {matches[0].name} and {matches[1].name})")
        elif not matches:
            if not (table.is_remark(row) or _LAST_ROWS.fullmatch(name)):
                strangers.append(f"{name[:60]!r} ({table.place(row)})")
        elif (value := read(row, matches[0])) is not None:
            earlier, its_row = found.setdefault(matches[0].id, (value, row))
            if earlier != value:
                cause = f"gives other values for {matches[0].name} than {table.place(its_row)} does"
                raise InputError(cause, table.place(row), table.path)
    for names, what in ((strangers, "no instance"), (doubtful, "more than one instance")):
        if names:
            subject = "1 name matches" if len(names) == 1 else f"{len(names):,} names match"
            notices.append(f"{table.path.name}: {subject} {what}, and cannot be used: {first_few(names)}.")
    return {key: value for key, (value, _) in found.items()}


def first_few(names: Sequence[str]) -> str:
    more = f" and {len(names) - _MOST_NAMED:,} more" if len(names) > _MOST_NAMED else ""
    return ", ".join(names[:_MOST_NAMED]) + more


def _indexes(items: Sequence[Item]) -> list[dict[str, list[Item]]]:
    """For each of `_spellings`, the instances that are spelt so."""
    indexes: list[dict[str, list[Item]]] = [{} for _ in _spellings("")]
    for item in items:
        for index, key in zip(indexes, _spellings(item.name), strict=True):
            index.setdefault(key, []).append(item)
    return indexes


def _spellings(name: str, *, shorten: bool = True) -> tuple[str, ...]:
    """From strict to loose: as it is, in any case, without its extension, and also without its folder."""
    folded = " ".join(unicodedata.normalize("NFKC", name).casefold().split())
    stem = _EXTENSION.sub("", folded, count=1) if shorten else folded
    return name, folded, stem, re.sub(r"[ _‐–−-]+", "-", re.sub(r"^\S*[/\\]", "", stem))
