"""A folder's stored runs, and a study's groups of them, copied into the experiment `NAME`."""

import json
from collections.abc import Mapping
from dataclasses import asdict

import pyarrow as pa

from pipelines.campaign.identity import digest
from pipelines.store import parts
from pipelines.store.folder import Folder
from pipelines.store.schema import LONG, PART
from pipelines.tracking import records
from pipelines.tracking.copies import Copies, Tell, batches, now
from pipelines.tracking.experiment import Copy
from pipelines.tracking.messages import Copying, Preparing
from pipelines.tracking.provisional import Provisional
from pipelines.tracking.records import GROUP_TAG, GROUPS_FILE, RUN_TAG, STAMP_TAG, Group, Standing

# All but the long columns that no copy shows.
_COPIED = [name for name in PART.names if name not in (*LONG, "environment", "origin", "entry", "grid")]
# Rows take far more memory as dictionaries than in a table.
_ROWS_AT_ONCE = 1000


class RunCopier:
    """`stored` has the stamp of each of the folder's runs that it has seen, by the run's id."""

    def __init__(self, folder: Folder, copies: Copies, tell: Tell) -> None:
        self.stored: dict[str, int] = {}
        self._folder, self._copies, self._tell = folder, copies, tell
        self._read: set[str] = set()
        self._provisional = Provisional()

    def catch_up(self, standings: Mapping[str, Standing]) -> None:
        """Copy the runs that were stored since the last call, with their standing where it is known."""
        self._tell(Preparing("reading the runs"))
        # Parts come before groups: a driver writes them the other way round, so each row's group is there.
        names = parts.names(self._folder)
        if self._read:
            unread = {name: name for name in names if name not in self._read}
            fresh = parts.read_some(self._folder, unread, _COPIED, verify=True)
        else:
            fresh = parts.read_all(self._folder, columns=_COPIED, verify=True)
        self._copy_groups()
        self._copy_runs(fresh.latest(), standings)
        self._read = set(names)
        self._tell(Copying(0))

    def correct(self, standings: Mapping[str, Standing]) -> None:
        """Bring labels and gaps up to date."""
        self._copies.revise(
            ((RUN_TAG, run_id), standing.revision())
            for run_id, standing in standings.items()
            if self.has(run_id, standing.stamp)
        )

    def has(self, run_id: str, stamp: int) -> bool:
        """Whether the experiment's copy is of the try at this run that ended at `stamp`."""
        copy = self._copies.known.get((RUN_TAG, run_id))
        return copy is not None and copy.stamp == str(stamp)

    def _copy_runs(self, rows: pa.Table, standings: Mapping[str, Standing]) -> None:
        new = []
        facts = rows.select(["run_id", "finished_at", "status", "ending"]).to_batches(_ROWS_AT_ONCE)
        for place, row in enumerate(row for batch in facts for row in batch.to_pylist()):
            stamp = self.stored[row["run_id"]] = records.stamp_of(row)
            copy = self._copies.known.get((RUN_TAG, row["run_id"]))
            # A later copy stays: it comes from another folder of this campaign, where the run was made again.
            if not (copy and copy.whole and copy.stamp >= str(stamp)):
                new.append(place)
            elif copy.stamp == str(stamp) and not copy.revision and records.ended_after_plan(row):
                # Quaylab 0.1.0, whose copies have no revision, called such a run FINISHED.
                self._tell(Copying())
                self._copies.experiment.client.set_terminated(copy.id, records.status_of(row), stamp)
        left = len(new)
        for places in batches(new, self._copies.experiment.batch):
            # Taking from a table of many chunks joins them all first, so the stretch is cut out before.
            stretch = rows.slice(places[0], places[-1] - places[0] + 1)
            batch, made = stretch.take([place - places[0] for place in places]).to_pylist(), []
            self._provisional.see(batch)
            for row in batch:
                standing = standings.get(row["run_id"])
                if standing is None or standing.stamp != records.stamp_of(row):
                    standing = self._provisional.standing(row)
                record = records.of_run(row, standing.revision(), self._id_of(row["parent"]))
                made.append(((RUN_TAG, row["run_id"]), record))
            self._copies.add(made, left)
            left -= len(places)

    def _copy_groups(self) -> None:
        """Groups change as a study goes on. They are updated in place, since their runs point to them."""
        experiment = self._copies.experiment
        for group in read_groups(self._folder):
            copy, stamp = self._copies.known.get((GROUP_TAG, group.key)), digest(asdict(group))
            if copy and copy.stamp == stamp:
                continue
            self._tell(Copying())
            record = records.of_group(group, self._id_of(group.parent), now())
            copy = copy or Copy(experiment.begin(record), "", False)
            experiment.complete(copy.id, record)
            experiment.retag({copy.id: record.tags | {STAMP_TAG: stamp}})
            self._copies.known[GROUP_TAG, group.key] = copy._replace(stamp=stamp, whole=True)

    def _id_of(self, group: str | None) -> str | None:
        copy = self._copies.known.get((GROUP_TAG, group or ""))
        return copy.id if copy else None


def read_groups(folder: Folder) -> list[Group]:
    path = folder / GROUPS_FILE
    return [Group(**fields) for fields in json.loads(path.read_text())] if path.is_file() else []
