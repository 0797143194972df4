"""The files beside MLflow's runs: plans, their pictures, logs, the report and the campaign file."""

import hashlib
import json
import time
from collections.abc import Collection, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from pipelines.store import parts
from pipelines.store.folder import Folder
from pipelines.store.instances import read_instances
from pipelines.store.logs import read_logs
from pipelines.store.pictures import as_png, pictures
from pipelines.tracking.copies import Copies, Key, Tell, batches
from pipelines.tracking.messages import Copying, Preparing
from pipelines.tracking.records import RUN_TAG
from solvers.core.registry import problems

PLAN = "plan.json"
PICTURE = "plan.png"
LOG = "log.txt"
REPORT = "report.html"
OF_THE_FOLDER = {REPORT: "report/index.html", "campaign.yaml": "campaign.yaml", "best.yaml": "best.yaml"}

# A picture takes about 0.2 s. A campaign with more of them to draw leaves them to `sync` and `ui`.
FEW_PICTURES = 100
# Plans of thousands of ships take much longer, and the end of a campaign waits only so long for them.
DRAWING_SECONDS = 30
# A log takes three entries of a file quota. A campaign whose runs fail by the thousand leaves them too.
FEW_LOGS = 1000
# Runs whose plans and instances are in memory at once.
_AT_ONCE = 200
# The mark of a run whose artifacts were taken away. Some stores refuse an empty tag.
_NO_FILES = "none"


class Attachment(NamedTuple):
    """A run that has artifacts, since it is its instance's `best` or has `failed`."""

    row: dict[str, Any]
    stamp: int
    best: bool
    failed: bool

    @property
    def key(self) -> Key:
        return RUN_TAG, self.row["run_id"]


class RunFiles:
    """Plans, pictures and logs. A run's mark lists those that it has, and what is in them never changes."""

    def __init__(self, folder: Folder, copies: Copies, tell: Tell) -> None:
        self._folder, self._copies, self._tell = folder, copies, tell

    def put_stored(self, wanted: Sequence[Attachment], ours: Iterable[str], *, everything: bool) -> bool:
        """Attach what the folder holds, and clear those of `ours` that lost theirs. True if none is left."""
        names = {one.key: {PLAN, PICTURE} if one.best else set() for one in wanted}
        for one in wanted:
            names[one.key] |= {LOG} if one.failed else set()
        for key in ((RUN_TAG, run_id) for run_id in ours):
            if stale := self._has(key) - names.get(key, set()):
                self._put({key: {}}, stale)
        self._put_texts([one for one in wanted if one.best], PLAN)
        # A user's problem has no code here. Its pictures were drawn when the campaign ended.
        drawn = pictures([self._folder])
        for one in wanted:
            path = drawn.get(one.row["run_id"]) if one.best and PICTURE not in self._has(one.key) else None
            if path and _is_inside(self._folder, path):
                self._put({one.key: {PICTURE: path.read_bytes()}})
        failed = [one for one in wanted if one.failed]
        self._put_texts(failed if everything else failed[:FEW_LOGS], LOG)
        return all(LOG in self._has(one.key) for one in failed[FEW_LOGS:])

    def put_pictures(self, wanted: Sequence[Attachment], *, everything: bool) -> bool:
        """Draw the best plans of the built-in problems. True if none is left that could be drawn."""
        best = (one for one in wanted if one.best and one.row["problem"] in problems())
        missing = [one for one in best if PICTURE not in self._has(one.key)]
        if len(missing) > FEW_PICTURES and not everything:
            return False
        deadline, left = time.process_time() + DRAWING_SECONDS, len(missing)
        for batch in batches(missing, _AT_ONCE):
            self._tell(Preparing("reading the best plans"))
            plans = self._read(batch, PLAN)
            instances = read_instances(self._folder, [one.row["instance_id"] for one in batch])
            for one in batch:
                if time.process_time() > deadline and not everything:
                    return False
                self._tell(Preparing(f"drawing the best plans, {left:,} left"))
                row, left = one.row, left - 1
                if picture := _picture(row, instances.get(row["instance_id"]), plans.get(row["run_id"])):
                    self._put({one.key: {PICTURE: picture}})
        return True

    def _put_texts(self, runs: Sequence[Attachment], name: str) -> None:
        for batch in batches((one for one in runs if name not in self._has(one.key)), _AT_ONCE):
            self._tell(Preparing("reading plans and logs"))
            self._put(
                {(RUN_TAG, run): {name: text.encode()} for run, text in self._read(batch, name).items()}
            )

    def _read(self, runs: Sequence[Attachment], name: str) -> dict[str, str]:
        by_part: dict[str, list[dict[str, Any]]] = {}
        for one in runs:
            by_part.setdefault(one.row["part"], []).append(one.row)
        texts: dict[str, str] = {}
        for part, rows in by_part.items():
            if name == PLAN:
                texts |= parts.read_plans(self._folder, part, [row["run_id"] for row in rows])
            else:
                texts |= read_logs(self._folder, part, rows)
        return texts

    def _put(self, files: Mapping[Key, Mapping[str, bytes]], stale: Collection[str] = ()) -> None:
        for batch in batches(files, self._copies.experiment.batch):
            self._tell(Copying())
            for key in batch:
                self._copies.experiment.put_files(self._copies.known[key].id, files[key], stale)
            now_there = {key: sorted(self._has(key).union(files[key]).difference(stale)) for key in batch}
            self._copies.mark_files({key: " ".join(names) or _NO_FILES for key, names in now_there.items()})

    def _has(self, key: Key) -> set[str]:
        return {PLAN, PICTURE, LOG}.intersection(self._copies.known[key].files.split())


def put_report(folder: Folder, copies: Copies, holders: Collection[Key], others: Iterable[Key]) -> None:
    """Attach the report and the campaign file to the `holders`, and take them from the `others`."""
    paths = {name: folder / path for name, path in OF_THE_FOLDER.items()}
    files = {name: path.read_bytes() for name, path in paths.items() if _is_inside(folder, path)}
    mark = " ".join([*files, hashlib.sha256(b"".join(files.values())).hexdigest()[:20]])
    for key in (*holders, *(key for key in others if key not in holders)):
        copy, own = copies.known[key], files if key in holders else {}
        if (copy.files or _NO_FILES) != (mark if own else _NO_FILES):
            copies.experiment.put_files(copy.id, own, (paths.keys() & copy.files.split()) - own.keys())
            copies.mark_files({key: mark if own else _NO_FILES})


def _is_inside(folder: Folder, path: Path) -> bool:
    """A folder may come from anyone, and a link in it must not send some other file to a server."""
    return path.is_file() and folder.root.resolve() in path.resolve().parents


def _picture(row: Mapping[str, Any], instance: dict[str, Any] | None, plan: str | None) -> bytes | None:
    from pipelines.report.figures.style import paper_style

    if instance is None or plan is None:
        return None
    problem = problems()[row["problem"]]
    try:
        with paper_style(font_only=True):
            return as_png(problem.plot(problem.instance(instance), json.loads(plan)))
    except (ValueError, LookupError):
        return None
