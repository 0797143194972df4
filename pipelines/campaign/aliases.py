"""Parameters that were renamed after their release. A file gets back the names that it wrote."""

import json
from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

from pipelines.campaign.config import Config
from solvers.core.method import Method, former_names

Spelling = dict[str, str]
"""The name to use for each renamed parameter, under both of its names."""


def spelling_of(method: Method | None, own: Collection[str], nearby: Collection[str] = ()) -> Spelling:
    """The released names, which older scripts look for, unless only today's are written.

    Args:
        method: None for a program, whose parameters have one name.
        own: The names that an entry or a study gives. These always stay as they are.
        nearby: The names given elsewhere in its file or folder.
    """
    former = former_names(method.params) if method else {}
    written = {*own, *nearby}
    as_released = not written.isdisjoint(former.values()) or written.isdisjoint(former)
    return {
        either: released if as_released and name not in own else name
        for name, released in former.items()
        for either in (name, released)
    }


def released_spelling(method: Method | None) -> Spelling:
    """The names that never change, for what must match stored data."""
    return spelling_of(method, former_names(method.params).values()) if method else {}


def respell(values: Mapping[str, Any], spelling: Spelling) -> dict[str, Any]:
    return {spelling.get(name, name): value for name, value in values.items()}


def respell_config(config: Config, spelling: Spelling) -> Config:
    """Its id stays the same."""
    if not spelling:
        return config
    return replace(config, params=json.dumps(respell(json.loads(config.params), spelling), sort_keys=True))
