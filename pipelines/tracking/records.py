"""A stored run, or a group of runs, in MLflow's terms and within its limits."""

import json
import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from pipelines.analysis.gaps import relative_gap

# These tell which run or group an MLflow run is a copy of, and of which state of it.
RUN_TAG = "quaylab.run_id"
GROUP_TAG = "quaylab.group"
STAMP_TAG = "quaylab.stamp"
PARENT_TAG = "mlflow.parentRunId"
GROUPS_FILE = "groups.json"

# MLflow takes 100 parameters and 100 tags in a batch.
_MOST_KEYS = 80
# For each trace. MLflow takes 1,000 values in a batch, and a run has one batch.
_MOST_POINTS = 100
# MLflow takes 6,000 letters in a parameter, and some stores 5,000 in a tag.
_MOST_LETTERS = 5000

_MEASURED = ("objective", "bound", "reference", "seconds", "cpu_seconds", "time_to_best", "peak_memory_mb")
_SETTINGS = ("problem", "instance", "method", "config", "seed", "time_limit", "iterations")
_ENDINGS = {"invalid": "FAILED", "error": "FAILED", "timeout": "KILLED", "memory": "KILLED"}


class Point(NamedTuple):
    key: str
    value: float
    timestamp: int
    step: int


@dataclass(frozen=True)
class Record:
    """Times are milliseconds since 1970. The points of one key are in the order of their steps."""

    name: str
    status: str
    start: int
    end: int
    tags: dict[str, str]
    params: dict[str, str]
    points: list[Point]


@dataclass
class Group:
    """An MLflow run that holds others: a study, or one of its trials. A folder lists them parents first."""

    key: str
    name: str
    parent: str | None = None
    status: str = "RUNNING"
    params: dict[str, Any] = field(default_factory=dict)
    metrics: dict[str, float] = field(default_factory=dict)
    tags: dict[str, str] = field(default_factory=dict)


def stamp_of(row: Mapping[str, Any]) -> int:
    """When the run finished, which tells a run that was tried again from its earlier copy."""
    return round(row["finished_at"].timestamp() * 1000)


def of_run(row: Mapping[str, Any], parent: str | None) -> Record:
    end = stamp_of(row)
    start = end - round(1000 * (row["seconds"] or 0))
    numbers = {name: row[name] for name in _MEASURED}
    if row["objective"] is not None and row["reference"]:
        numbers["gap_percent"] = 100 * relative_gap(row["objective"], row["reference"])
    numbers |= {f"details.{name}": value for name, value in json.loads(row["details"]).items()}
    tags = {f"quaylab.{name}": row[name] for name in ("run_id", "status", "message", "host", "version")}
    return Record(
        f"{row['config']} on {row['instance']}, seed {row['seed']}"[:250],
        _ENDINGS.get(row["status"]) or _ENDINGS.get(row["ending"], "FINISHED"),
        start,
        end,
        _texts(tags | {STAMP_TAG: end, PARENT_TAG: parent}),
        _texts({name: row[name] for name in _SETTINGS} | json.loads(row["params"])),
        [*_finals(numbers, end), *_trace(row, "objective", start), *_trace(row, "bound", start)],
    )


def of_group(group: Group, parent: str | None, now: int) -> Record:
    tags = _texts(group.tags | {GROUP_TAG: group.key, PARENT_TAG: parent})
    return Record(
        group.name[:250], group.status, now, now, tags, _texts(group.params), _finals(group.metrics, now)
    )


def _finals(numbers: Mapping[str, Any], when: int) -> list[Point]:
    finite = {
        _key(name): value
        for name, value in numbers.items()
        if type(value) in (int, float) and abs(value) < 1e300
    }
    return [Point(key, float(value), when, 0) for key, value in list(finite.items())[:_MOST_KEYS]]


def _trace(row: Mapping[str, Any], name: str, start: int) -> list[Point]:
    """`trace.objective` or `trace.bound`, whose step is the run's clock in milliseconds."""
    by_step, last = {}, None
    for seconds, value in zip(row["trace_seconds"], row[f"trace_{name}"], strict=True):
        if value is not None and value != last and math.isfinite(value):
            by_step[round(1000 * seconds)] = last = value
    points = [Point(f"trace.{name}", value, start + step, step) for step, value in by_step.items()]
    return points[:-1][:: 1 + len(points) // _MOST_POINTS] + points[-1:]


def _texts(values: Mapping[str, Any]) -> dict[str, str]:
    given = [(name, value) for name, value in values.items() if value is not None][:_MOST_KEYS]
    texts = ((name, value if isinstance(value, str) else json.dumps(value)) for name, value in given)
    return {_key(name): text.replace("\0", "")[:_MOST_LETTERS] for name, text in texts}


def _key(name: str) -> str:
    """MLflow takes few characters in a key, and none that could read as a path."""
    return re.sub(r"^\.|[^\w.\- ]", "_", name)[:250] or "_"
