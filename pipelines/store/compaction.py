"""Joining small parts into larger ones, so that a long campaign leaves few files.

Only neighbours in the order of names are joined, every row is kept in its order, and the joined part's name
sorts right after its last source. It is whole on the disk before a source is removed. So whichever sources a
reader or a kill catches beside it, each run's last row stays the same. Sources go last first, so that the
rows of a part that is gone are in the next part that is there.
"""

import json
import os
import re
import secrets
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import groupby

import pyarrow as pa
import pyarrow.parquet as pq

from pipelines.errors import PipelineError
from pipelines.store import parts
from pipelines.store.disk import writing
from pipelines.store.folder import PARQUET_OPTIONS, UNREADABLE, Folder
from pipelines.store.schema import PART
from solvers.io.writing import atomic

# So many parts of one level make one of the next. A week's parts, at one a second, span five levels.
PARTS_PER_JOIN = 16
# A part of this size is full. It bounds how long a join holds up the driver, and what one damaged file costs.
FULL_BYTES = 16 * 2**20
# A reader unpacks a whole row group to get one plan.
_GROUP_BYTES = 4 * 2**20
# Tiny tables take far more memory than their rows do.
_TABLES_PER_GROUP = 500
_SOURCES_KEY = b"quaylab.sources"
_JOINED = re.compile(r"(?:_j(\d{3})[0-9a-f]{6})?\.parquet$")


class Compactor:
    """The driver's tool. A join that fails leaves its sources as they are, and is not tried again."""

    def __init__(self, folder: Folder) -> None:
        self._folder = folder
        self._left_alone: set[str] = set()

    def recover(self) -> None:
        """Finish what a killed driver left. Damaged parts must have been set aside."""
        present = set(parts.names(self._folder))
        for name in filter(_level, sorted(present, reverse=True)):
            with suppress(PipelineError, *UNREADABLE):
                schema = self._folder.read_parquet(f"runs/{name}", lambda file: file.schema_arrow)
                self._remove(present.intersection(json.loads((schema.metadata or {})[_SOURCES_KEY])))
        for unfinished in (self._folder / "runs").glob(".part-*.tmp"):
            with suppress(OSError):
                unfinished.unlink()

    def keep_up(self) -> None:
        """Join parts of one level, so that a row is written again only once for each level."""
        while batches := list(self._batches(by_level=True)):
            for batch in batches:
                self._join(batch)

    def tidy(self) -> None:
        """If there are many parts, join all that are not full."""
        if len(parts.names(self._folder)) > PARTS_PER_JOIN:
            for batch in list(self._batches(by_level=False)):
                self._join(batch)

    def _batches(self, *, by_level: bool) -> Iterator[list[str]]:
        sizes = {name: stat.st_size for name, stat in parts.stats(self._folder).items()}

        def kind(name: str) -> int | None:
            if name in self._left_alone or sizes[name] >= FULL_BYTES:
                return None
            return _level(name) if by_level else 0

        for level, neighbours in groupby(sizes, kind):
            batch, size = list[str](), 0
            for name in () if level is None else neighbours:
                batch.append(name)
                size += sizes[name]
                if size >= FULL_BYTES or (by_level and len(batch) == PARTS_PER_JOIN):
                    yield batch
                    batch, size = [], 0
            if len(batch) > 1 and not by_level:
                yield batch

    def _join(self, sources: Sequence[str]) -> None:
        level = 1 + max(map(_level, sources))
        path = (
            self._folder
            / "runs"
            / _JOINED.sub(f"_j{level:03d}{secrets.token_hex(3)}.parquet", sources[-1], 1)
        )
        schema = PART.with_metadata({_SOURCES_KEY: json.dumps(sources)})
        pieces = (group for name in sources for group in parts.row_groups(self._folder, name))
        try:
            with writing(path), atomic(path) as temporary:
                rows = 0
                with (
                    temporary.open("wb") as file,
                    pq.ParquetWriter(file, schema, **PARQUET_OPTIONS) as writer,
                ):
                    for group in regrouped(pieces):
                        writer.write_table(group)
                        rows += len(group)
                if sum(map(len, parts.row_groups(self._folder, temporary.name))) != rows:
                    raise PipelineError(f"{path}: does not read back as it was written")
            _sync_folder(self._folder)
            self._remove(set(sources))
        except (PipelineError, *UNREADABLE):
            self._left_alone.update(sources)

    def _remove(self, sources: set[str]) -> None:
        for name in sorted(sources, reverse=True):
            (self._folder / f"runs/{name}").unlink(missing_ok=True)


def regrouped(tables: Iterable[pa.Table]) -> Iterator[pa.Table]:
    """The same rows, in tables of about a row group's size."""
    waiting, size = list[pa.Table](), 0
    for table in filter(len, tables):
        waiting.append(table)
        size += table.nbytes
        if size >= _GROUP_BYTES or len(waiting) == _TABLES_PER_GROUP:
            yield pa.concat_tables(waiting).combine_chunks()
            waiting, size = [], 0
    if waiting:
        yield pa.concat_tables(waiting).combine_chunks()


def _level(name: str) -> int:
    """How many joins lie behind a part."""
    found = _JOINED.search(name)
    return int(found[1] or 0) if found else 0


def _sync_folder(folder: Folder) -> None:
    """After a power cut, the sources must not be gone while the joined part's name is not yet there."""
    with suppress(OSError):  # Some file systems cannot sync a folder.
        descriptor = os.open(folder / "runs", os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
