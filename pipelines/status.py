"""How far the campaign in a folder has come. It reads little, takes no lock and writes nothing."""

import time
from collections import Counter
from dataclasses import asdict, dataclass
from typing import Any

import pandas as pd

from pipelines.analysis.comparison import compare
from pipelines.analysis.scoring import bound_runs, plan_runs, score
from pipelines.campaign.shards import Shard
from pipelines.store.causes import failures
from pipelines.store.folder import Folder
from pipelines.store.heartbeat import last_beat
from pipelines.store.results import load_runs
from pipelines.store.tables import read_manifest
from solvers.core.machine import usable_cores


@dataclass(frozen=True)
class Leader:
    """The configuration with the best mean rank, on the `instances` that all have reached so far.

    Attributes:
        problem: The problem.
        config: The configuration's label.
        mean_gap: Its mean gap in percent, where that is defined.
        instances: How many instances it was compared on.
        tied: The configurations that equal it on each of them.
    """

    problem: str
    config: str
    mean_gap: float | None
    instances: int
    tied: list[str]


@dataclass(frozen=True)
class FolderStatus:
    """What `quaylab status` tells.

    Attributes:
        name: The campaign's or the study's.
        running: Whether a driver is at work on the folder.
        done: The runs that are stored.
        total: The runs of the campaign, or of its shard. None for a study, which chooses runs as it goes.
        counts: The stored runs by status.
        failed: Those of them that failed, with a plan or without.
        seconds_left: The time that the missing runs will take, or None where nothing tells.
        leaders: The leader so far of each problem. A study has none.
        shard: The folder's shard, such as `3/8`.
    """

    name: str
    running: bool
    done: int
    total: int | None
    counts: dict[str, int]
    failed: int
    seconds_left: float | None
    leaders: list[Leader]
    shard: str | None

    @property
    def leader(self) -> str | None:
        """The label of the first problem's leader."""
        return self.leaders[0].config if self.leaders else None

    def to_dict(self) -> dict[str, Any]:
        """The object that `status --json` prints."""
        return asdict(self) | {"leader": self.leader}


def folder_status(folder: Folder) -> FolderStatus:
    description, beat = folder.description(), last_beat(folder)
    resolved, is_study = description.get("resolved") or {}, description.get("kind") == "study"
    runs, missing = load_runs(folder)
    if shard := resolved.get("shard"):
        missing = list(filter(Shard.parse(shard).holds, missing))
    distinct, running = runs.drop_duplicates("run_id"), bool(beat and beat.alive)
    if beat and running and beat.seconds_left is not None:
        left = max(0.0, beat.seconds_left - max(0.0, time.time() - beat.at))
    elif (
        is_study or (work := _core_seconds(folder, runs, missing, resolved.get("configurations", []))) is None
    ):
        left = None
    else:
        left = work / (beat.cores if beat else usable_cores())
    return FolderStatus(
        name=str(description.get("name")),
        running=running,
        done=len(distinct),
        total=None if is_study else len(distinct) + len(missing),
        counts=dict(Counter(distinct["status"].tolist()).most_common()),
        failed=int(failures(distinct).sum()),
        seconds_left=None if left is None else round(left, 1),
        leaders=[] if is_study else _leaders(runs),
        shard=shard,
    )


def _core_seconds(folder: Folder, runs: pd.DataFrame, missing: list[str], configs: list[Any]) -> float | None:
    """A configuration is expected to take what its runs have so far, and until then its limit."""
    if not missing or (manifest := read_manifest(folder)) is None:
        return 0.0
    labels = dict(zip(manifest["run_id"].to_pylist(), manifest["config"].to_pylist(), strict=True))
    each = {one["config"]: one["time_limit"] * one["threads"] for one in configs if "time_limit" in one}
    each |= (runs["seconds"] * runs["threads"]).groupby(runs["config"]).mean().dropna().to_dict()
    left = Counter(map(labels.get, missing))
    return sum(count * each[label] for label, count in left.items()) if left.keys() <= each.keys() else None


def _leaders(runs: pd.DataFrame) -> list[Leader]:
    found = []
    for problem, own in runs.groupby("problem", sort=False):
        scored = score(own)
        if ranking := compare(plan_runs(scored)) or compare(bound_runs(scored)):
            first, *tied = ranking.leaders
            gap = ranking.averages["mean_gap"][first]
            found.append(
                Leader(problem, first, None if pd.isna(gap) else float(gap), ranking.instances, tied)
            )
    return found
