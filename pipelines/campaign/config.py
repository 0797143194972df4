"""A configuration: an algorithm with a value for each parameter, and a budget."""

import math
from dataclasses import dataclass
from typing import Any

from pipelines.campaign.packing import Bundle
from pipelines.campaign.spec import Limits
from solvers.core.search import Budget

# Seconds, where a file sets neither a time limit nor iterations. It counts in runs' ids, so it must stay.
DEFAULT_TIME_LIMIT = 10.0


@dataclass(frozen=True)
class Program:
    """What a run of a program needs besides its command.

    Attributes:
        stdin: The file to feed it, with its placeholders.
        parse: The patterns to read its output with, by name.
        makes_plan: Whether the bundle has a function that makes its plan from its output.
        installed: The hash in the id of a program that does not travel, which a node's own copy must have.
    """

    stdin: str | None = None
    parse: tuple[tuple[str, str], ...] = ()
    makes_plan: bool = False
    installed: str | None = None


@dataclass(frozen=True)
class Config:
    """`params` and `grid` are JSON. `id` ignores `label`, `entry` and `grid`."""

    id: str
    problem: str
    method: str
    params: str
    budget: Budget
    deterministic: bool
    bundle: Bundle | None = None
    function: str | None = None
    command: tuple[str, ...] | None = None
    label: str = ""
    entry: str = ""
    grid: str = "{}"
    program: Program | None = None


def budget_of(*levels: Limits) -> Budget:
    """Each limit comes from the first level that sets it."""

    def pick(name: str) -> Any:
        return next((getattr(level, name) for level in levels if getattr(level, name) is not None), None)

    time_limit = pick("time_limit") or (math.inf if pick("iterations") else DEFAULT_TIME_LIMIT)
    return Budget(time_limit, pick("iterations"), pick("target"), pick("threads") or 1, pick("memory_limit"))
