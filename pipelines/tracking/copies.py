"""What an experiment holds of ours, so that each run, group and configuration is there exactly once."""

import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import islice
from typing import TypeVar

from pipelines.tracking.experiment import Copy, Experiment
from pipelines.tracking.messages import Copying, FromCopier
from pipelines.tracking.records import FILES_TAG, Record, Revision

Tell = Callable[[FromCopier], None]
Key = tuple[str, str]
"""An identifying tag, and its value."""

_Item = TypeVar("_Item")
# Listing a server's runs takes a call for each thousand, and the driver wants a sign of life between calls.
_LISTED_PER_SIGN = 1000


class Copies:
    def __init__(self, experiment: Experiment, tell: Tell) -> None:
        self.experiment, self._tell = experiment, tell
        self.known: dict[Key, Copy] = {}
        spare: list[Copy] = []
        for number, (tag, value, copy) in enumerate(experiment.copies()):
            # A server that answered too late can have made two copies.
            if (other := self.known.setdefault((tag, value), copy)) is not copy:
                worse, self.known[tag, value] = sorted((other, copy), key=lambda one: (one.stamp, one.whole))
                spare.append(worse)
            if number % _LISTED_PER_SIGN == 0:
                tell(Copying())
        for copy in spare:
            experiment.remove(copy.id)

    def add(self, records: Sequence[tuple[Key, Record]], left: int | None = None) -> None:
        """Add these, each in the place of any copy that it has. `left` is for the progress bar."""
        for batch in batches(records, self.experiment.batch):
            self._tell(Copying(left))
            for key, _ in batch:
                self.remove(key)
            for (key, record), run_id in zip(
                batch, self.experiment.add([one for _, one in batch]), strict=True
            ):
                self.known[key] = Copy.of(run_id, record.status, record.tags)

    def revise(self, revisions: Iterable[tuple[Key, Revision]]) -> None:
        """Change those of the copies that show something else."""
        changed = ((key, one) for key, one in revisions if self.known[key].revision != one.mark())
        for batch in batches(changed, self.experiment.batch):
            self._tell(Copying())
            self.experiment.revise({self.known[key].id: revision for key, revision in batch}, now())
            for key, revision in batch:
                self.known[key] = self.known[key]._replace(revision=revision.mark())

    def mark_files(self, marks: Mapping[Key, str]) -> None:
        """Note which artifacts these copies now have."""
        if marks:
            self.experiment.retag({self.known[key].id: {FILES_TAG: mark} for key, mark in marks.items()})
            self.known.update({key: self.known[key]._replace(files=mark) for key, mark in marks.items()})

    def remove(self, key: Key) -> None:
        if copy := self.known.pop(key, None):
            self.experiment.remove(copy.id)


def now() -> int:
    """MLflow's clock: milliseconds since 1970."""
    return round(1000 * time.time())


def batches(items: Iterable[_Item], size: int) -> Iterator[list[_Item]]:
    rest = iter(items)
    while batch := list(islice(rest, size)):
        yield batch
