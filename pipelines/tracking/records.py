"""A stored run, a configuration or a group of runs, in MLflow's terms and within its limits."""

import json
import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, NamedTuple

from pipelines.campaign.identity import digest

# These tell what an MLflow run is a copy of. A group is a study or a trial, and never a group of instances:
# Quaylab 0.1.0 takes two runs with one value of that tag for duplicates.
RUN_TAG = "quaylab.run_id"
GROUP_TAG = "quaylab.group"
CONFIG_TAG = "quaylab.configuration"
IDENTITY_TAGS = (RUN_TAG, GROUP_TAG, CONFIG_TAG)
# These tell which state of it was copied, which `Revision` it shows, and which artifacts it has.
STAMP_TAG = "quaylab.stamp"
REVISION_TAG = "quaylab.revision"
FILES_TAG = "quaylab.files"
MARK_TAGS = (STAMP_TAG, REVISION_TAG, FILES_TAG)

KIND_TAG = "quaylab.kind"
NAME_TAG = "mlflow.runName"
NOTE_TAG = "mlflow.note.content"
PARENT_TAG = "mlflow.parentRunId"
GROUPS_FILE = "groups.json"

# MLflow takes 100 parameters and 100 tags in a batch.
_MOST_KEYS = 80
# For each trace. MLflow takes 1,000 values in a batch, and a run has one batch.
_MOST_POINTS = 100
# MLflow takes 6,000 letters in a parameter, and some stores 5,000 in a tag.
_MOST_LETTERS = 5000
# In a run's name, and in a key.
_NAME_LETTERS = 250

_MEASURED = ("objective", "bound", "reference", "seconds", "cpu_seconds", "time_to_best", "peak_memory_mb")
_SETTINGS = ("problem", "sense", "instance", "method", "config", "seed", "time_limit", "iterations")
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


class Revision(NamedTuple):
    """What can change in an MLflow run once it is made. None stands for a tag or a metric that it lacks."""

    name: str
    tags: dict[str, str | None]
    metrics: dict[str, float | None]

    @classmethod
    def of(cls, name: str, tags: Mapping[str, str | None], metrics: Mapping[str, Any]) -> "Revision":
        return cls(
            _text(name)[:_NAME_LETTERS],
            {key: _text(value) if value else None for key, value in tags.items()},
            {key: float(value) if _is_finite(value) else None for key, value in metrics.items()},
        )

    def mark(self) -> str:
        return digest(self)

    def marked_tags(self) -> dict[str, str]:
        given = {key: value for key, value in self.tags.items() if value is not None}
        return given | {REVISION_TAG: self.mark()}


class Standing(NamedTuple):
    """How a run stands in its campaign, which changes as the campaign does.

    `gap` is in the objective's units where the reference is 0, which `absolute` says. The run is its
    instance's `best`, or is an `earlier` one that the campaign no longer has.
    """

    stamp: int
    instance: str
    group: str | None
    config: str
    seed: int
    status: str
    gap: float | None = None
    gap_reference: float | None = None
    absolute: bool = False
    best: bool = False
    earlier: bool = False

    @classmethod
    def of(cls, row: Mapping[str, Any]) -> "Standing":
        """As far as the run's own row tells."""
        return cls(stamp_of(row), *(row[name] for name in ("instance", "group", "config", "seed", "status")))

    def revision(self) -> Revision:
        config = f"{self.config} (earlier)" if self.earlier else self.config
        name = f"{config} on {self.instance}, seed {self.seed}"
        tags = {
            "instance": self.instance,
            "group": self.group,
            "config": config,
            "best": "true" if self.best else None,
            "gap": "absolute" if self.absolute and self.gap is not None else None,
        }
        metrics = {"gap_percent": self.gap, "gap_reference": None if self.gap is None else self.gap_reference}
        return Revision.of(f"{name} (reported)" if self.status == "reported" else name, tags, metrics)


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


def status_of(row: Mapping[str, Any]) -> str:
    return _ENDINGS.get(row["status"]) or _ENDINGS.get(row["ending"], "FINISHED")


def ended_after_plan(row: Mapping[str, Any]) -> bool:
    """Whether the run crashed or was killed, and its status does not show it."""
    return row["status"] not in _ENDINGS and row["ending"] in _ENDINGS


def of_run(row: Mapping[str, Any], revision: Revision, parent: str | None) -> Record:
    end = stamp_of(row)
    start = end - round(1000 * (row["seconds"] or 0))
    numbers = revision.metrics | {name: row[name] for name in _MEASURED}
    numbers |= {f"details.{name}": value for name, value in json.loads(row["details"]).items()}
    tags = {f"quaylab.{name}": row[name] for name in ("run_id", "status", "message", "host", "version")}
    return Record(
        revision.name,
        status_of(row),
        start,
        end,
        _texts(tags | {STAMP_TAG: end, PARENT_TAG: parent}) | revision.marked_tags(),
        _texts({name: row[name] for name in _SETTINGS} | json.loads(row["params"])),
        [*_finals(numbers, end), *_trace(row, "objective", start), *_trace(row, "bound", start)],
    )


def of_configuration(key: str, params: Mapping[str, Any], revision: Revision, now: int) -> Record:
    tags = {KIND_TAG: "configuration", CONFIG_TAG: key} | revision.marked_tags()
    return Record(revision.name, "FINISHED", now, now, tags, _texts(params), _finals(revision.metrics, now))


def of_group(group: Group, parent: str | None, now: int) -> Record:
    name, tags = group.name[:_NAME_LETTERS], _texts(group.tags | {GROUP_TAG: group.key, PARENT_TAG: parent})
    return Record(name, group.status, now, now, tags, _texts(group.params), _finals(group.metrics, now))


def _is_finite(value: Any) -> bool:
    """MLflow would store infinity as the largest float."""
    return type(value) in (int, float) and abs(value) < 1e300


def _finals(numbers: Mapping[str, Any], when: int) -> list[Point]:
    finite = {_key(name): value for name, value in numbers.items() if _is_finite(value)}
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
    return {_key(name): _text(value) for name, value in given}


def _text(value: Any) -> str:
    return (value if isinstance(value, str) else json.dumps(value)).replace("\0", "")[:_MOST_LETTERS]


@lru_cache(maxsize=1000)
def _key(name: str) -> str:
    """MLflow takes few characters in a key, and none that could read as a path."""
    return re.sub(r"^\.|[^\w.\- ]", "_", name)[:_NAME_LETTERS] or "_"
