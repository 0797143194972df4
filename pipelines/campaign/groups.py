"""The groups of instances that `group_by` makes."""

import re
from collections.abc import Sequence
from dataclasses import replace

from pipelines.campaign import grids
from pipelines.campaign.matching import first_few
from pipelines.campaign.sources import Item
from solvers.core.errors import InputError, unknown


def with_groups(items: Sequence[Item], group_by: str | list[str] | None, notices: list[str]) -> list[Item]:
    """The instances, each with its group. One whose source set a `group` keeps that.

    Args:
        items: The instances.
        group_by: A regular expression that is searched in their names, or fields of generators and `vary`.
        notices: Gets a sentence on the instances that are left in no group.

    Raises:
        InputError: If no instance has one of the fields.
    """
    if group_by is None:
        return list(items)
    fields = dict.fromkeys(name for item in items for name in item.settings)
    if isinstance(group_by, str) and group_by in fields:
        group_by = [group_by]
    for name in group_by if isinstance(group_by, list) else ():
        if name not in fields:
            raise InputError(unknown("field of a generator, `with` or `vary`", name, fields), "group_by")
    grouped = [replace(item, group=item.group or _group_of(item, group_by) or None) for item in items]
    if apart := [item.name for item in grouped if item.group is None]:
        notices.append(
            f"group_by matches {len(items) - len(apart):,} of the {len(items):,} instances. "
            f"In no group: {first_few(apart)}."
        )
    return grouped


def _group_of(item: Item, group_by: str | list[str]) -> str:
    """What the pattern's brackets take, or all that it matches where it has none."""
    if isinstance(group_by, list):
        return grids.label("", {name: item.settings[name] for name in group_by if name in item.settings})[1:]
    found = re.search(group_by, item.name)
    return " ".join(filter(None, found.groups() or [found[0]])) if found else ""
