"""`quaylab status`."""

import shlex
from typing import TYPE_CHECKING

from quaylab.cli.campaign_options import ResultsFolder
from quaylab.cli.options import AsJson
from quaylab.cli.streams import print_json, printable

if TYPE_CHECKING:
    from pipelines.status import FolderStatus, Leader

# Ties beyond these are counted, so that a leader stays on one line.
_MOST_TIES = 2


def status(folder: ResultsFolder, as_json: AsJson = False) -> None:
    """Say how far a campaign has come and which configuration leads, also while it runs."""
    from quaylab import folders

    now = folders.status(folder)
    if as_json:
        print_json(now.to_dict())
        return
    lines = [
        (
            "campaign" if now.total is not None else "study",
            now.name + (f", shard {now.shard}" if now.shard else ""),
        ),
        ("state", _state(now)),
        ("done", f"{now.done:,} runs" if now.total is None else f"{now.done:,} of {now.total:,} runs"),
        ("statuses", ", ".join(f"{count:,} {name}" for name, count in now.counts.items())),
        ("time left", _time_left(now)),
        *(("leader", _leader(leader, len(now.leaders) > 1)) for leader in now.leaders),
        (
            "failed",
            f"{now.failed:,}: quaylab list {shlex.quote(str(folder))} --status failed" * (now.failed > 0),
        ),
    ]
    for name, text in lines:
        if text:
            print(f"{name:<9}  {printable(text)}")


def _state(now: "FolderStatus") -> str:
    if now.running or now.total is None:
        return "running" if now.running else "not running"
    return "finished" if now.done == now.total else "stopped; `quaylab run` goes on"


def _time_left(now: "FolderStatus") -> str:
    from solvers.core.units import format_duration

    if now.seconds_left is None:
        return "" if now.total is None else "not known until each configuration has a run"
    if now.done == now.total and not now.seconds_left:
        return ""
    return f"about {format_duration(max(1, round(now.seconds_left)))}"


def _leader(leader: "Leader", name_problem: bool) -> str:
    gap = "" if leader.mean_gap is None else f", with a mean gap of {leader.mean_gap:.2f}%"
    tied = " and ".join(leader.tied) if len(leader.tied) <= _MOST_TIES else f"{len(leader.tied):,} others"
    instances = (
        f"{leader.instances:,} {f'{leader.problem} ' * name_problem}instance{'s' * (leader.instances != 1)}"
    )
    return f"{leader.config}, by mean rank on {instances}{gap}" + (tied and f"; tied with {tied}")
