"""The process that copies a folder's stored runs into MLflow, each exactly once.

It takes (folder, experiment, URI) and later "finish". It gives ("left", runs still to copy) as a sign of
life, ("error", cause), and ("done",) once it has finished.
"""

import json
import os
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any

from pipelines.campaign.identity import digest
from pipelines.execution.guarded import owner
from pipelines.store import parts
from pipelines.store.folder import Folder
from pipelines.tracking import records
from pipelines.tracking.experiment import Copy, Experiment
from pipelines.tracking.records import GROUP_TAG, GROUPS_FILE, RUN_TAG, STAMP_TAG, Group, Record
from pipelines.tracking.uri import DATABASE, is_database, own_database

# Seconds between tries at a store that fails, so that one which comes back is soon noticed.
_LONGEST_PAUSE = 15.0


def main() -> None:
    channel = owner()
    root, name, uri = channel.recv()
    folder, pause, finishing = Folder(root), 0.0, False
    _lower_priority()
    while not finishing:
        finishing = channel.poll(pause)
        channel.send(("left", None))
        try:
            with folder.locked("mirror", f"-{digest(uri)[:8]}"):
                copier = Copier(folder, _open(folder, name, uri), lambda left: channel.send(("left", left)))
                copier.catch_up()
                while not finishing:
                    finishing = channel.poll(1.0)
                    copier.catch_up()
            channel.send(("done",))
        except Exception as error:
            # A call that failed may still have been carried out, so the next try looks at the store afresh.
            channel.send(("error", str(error) or type(error).__name__))
            pause = min(_LONGEST_PAUSE, 2 * pause + 1)


def _lower_priority() -> None:
    """Runs are timed, and the mirror is not. Linux may share the cores by session, and we have our own."""
    os.nice(5)
    with suppress(OSError):
        Path("/proc/self/autogroup").write_text("5")


def _open(folder: Folder, name: str, uri: str | None) -> Experiment:
    if uri is not None and not is_database(uri):
        return Experiment(uri, name)
    from pipelines.tracking.database import DatabaseExperiment, prepare_sqlite

    if uri is None:
        prepare_sqlite(folder / DATABASE)
    elif uri.startswith("sqlite:///") and not (file := Path(uri.removeprefix("sqlite:///"))).exists():
        file.parent.mkdir(parents=True, exist_ok=True)
        prepare_sqlite(file)
    return DatabaseExperiment(uri or own_database(folder.root), name, (folder / "artifacts").as_uri())


class Copier:
    def __init__(
        self, folder: Folder, experiment: Experiment, report_left: Callable[[int | None], None]
    ) -> None:
        self._folder, self._experiment, self._report_left = folder, experiment, report_left
        self._read: set[str] = set()
        self._copies: dict[tuple[str, str], Copy] = {}
        for number, (tag, key, copy) in enumerate(list(experiment.copies())):
            self._drop_duplicate(tag, key, copy)
            if number % 10_000 == 0:
                report_left(None)

    def catch_up(self) -> None:
        # Parts come before groups: a driver writes them the other way round, so each row's group is there.
        fresh = [name for name in parts.names(self._folder) if name not in self._read]
        if self._read:
            stored = parts.read_some(self._folder, {name: name for name in fresh})
        else:
            stored = parts.read_all(self._folder)
        self._copy_groups()
        rows = stored.latest()
        for start in range(0, len(rows), self._experiment.batch):
            self._copy_runs(rows.slice(start, self._experiment.batch).to_pylist(), len(rows) - start)
        self._read.update(fresh)
        self._report_left(0)

    def _drop_duplicate(self, tag: str, key: str, copy: Copy) -> None:
        """A server that answered too late can have made two copies."""
        other = self._copies.setdefault((tag, key), copy)
        if other is not copy:
            spare, self._copies[tag, key] = sorted((other, copy), key=lambda one: (one.stamp, one.whole))
            self._experiment.remove(spare.id)

    def _copy_runs(self, rows: list[dict[str, Any]], left: int) -> None:
        new: dict[str, Record] = {}
        for row in rows:
            copy, stamp = self._copies.get((RUN_TAG, row["run_id"])), str(records.stamp_of(row))
            # A later copy stays: it comes from another folder of this campaign, where the run was made again.
            if copy and copy.whole and copy.stamp >= stamp:
                continue
            if not new:
                self._report_left(left)
            record = records.of_run(row, self._id_of(row["parent"]))
            if copy and copy.stamp == stamp:
                self._experiment.complete(copy.id, record)
                continue
            if copy:
                self._experiment.remove(copy.id)
            new[row["run_id"]] = record
        for (run_id, record), copy_id in zip(new.items(), self._experiment.add([*new.values()]), strict=True):
            self._copies[RUN_TAG, run_id] = Copy(copy_id, record.tags[STAMP_TAG], True)

    def _copy_groups(self) -> None:
        """Groups change as a study goes on. They are updated in place, since their runs point to them."""
        path = self._folder / GROUPS_FILE
        listed: list[Mapping[str, Any]] = json.loads(path.read_text()) if path.is_file() else []
        for group in (Group(**fields) for fields in listed):
            copy, stamp = self._copies.get((GROUP_TAG, group.key)), digest(asdict(group))
            if copy and copy.stamp == stamp:
                continue
            self._report_left(None)
            record = records.of_group(group, self._id_of(group.parent), round(1000 * time.time()))
            copy_id = copy.id if copy else self._experiment.begin(record)
            self._experiment.complete(copy_id, record)
            self._experiment.retag(copy_id, record.tags | {STAMP_TAG: stamp})
            self._copies[GROUP_TAG, group.key] = Copy(copy_id, stamp, True)

    def _id_of(self, group: str | None) -> str | None:
        copy = self._copies.get((GROUP_TAG, group or ""))
        return copy.id if copy else None
