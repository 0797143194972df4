"""The parts in `runs/`, and an index that saves opening them again.

A part never changes, but at any moment the driver may join it with others and remove it: see `compaction`.
Every function here then follows its rows to the joined part.
"""

import hashlib
import os
import secrets
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from pipelines.errors import PipelineError
from pipelines.store.disk import patiently, writing
from pipelines.store.folder import UNREADABLE, Folder
from pipelines.store.schema import LONG, PART, with_added_columns

Row = dict[str, Any]

# Thousands of tiny tables waste memory and slow every later step, so they are joined as they are read.
_PARTS_PER_CHUNK = 500
_INDEX = ".cache/index.parquet"
_WITHOUT_PLAN = [name for name in PART.names if name not in LONG]
_INDEXED = pa.schema(
    [*(PART.field(name) for name in _WITHOUT_PLAN), ("part", pa.string()), ("stamp", pa.string())]
)


@dataclass(frozen=True)
class Stored:
    """`rows` holds every stored row, oldest first, without its plan and with the name of its `part`."""

    rows: pa.Table
    damaged: list[str]

    def latest(self) -> pa.Table:
        """One row for each run: where a run was tried again, the last."""
        last = {run_id: index for index, run_id in enumerate(self.rows["run_id"].to_pylist())}
        if len(last) == len(self.rows):
            return self.rows
        return self.rows.take(np.sort(np.fromiter(last.values(), np.int64, len(last))))


def append(folder: Folder, rows: Sequence[Row] | pa.Table, number: int) -> None:
    """Parts sort by their number, which keeps their order whatever a machine's clock does."""
    name = f"part-{number:09d}-{datetime.now(UTC):%Y%m%dT%H%M%S}-{secrets.token_hex(3)}.parquet"
    table = rows if isinstance(rows, pa.Table) else pa.Table.from_pylist(rows, PART)
    folder.write_table(f"runs/{name}", table, write_statistics=False)


def next_number(folder: Folder) -> int:
    numbers = (name.split("-")[1] for name in names(folder) if name.startswith("part-"))
    return 1 + max((int(number) for number in numbers if number.isdecimal()), default=0)


def names(folder: Folder) -> list[str]:
    """The parts, oldest first. A listing made during a join can lack both the sources and the joined part."""
    runs = folder / "runs"

    def look() -> set[str]:
        found = os.listdir(runs) if runs.is_dir() else []  # noqa: PTH208
        return {name for name in found if name.endswith(".parquet") and not name.startswith(".")}

    before = patiently(runs, look)
    while not before <= (now := patiently(runs, look)):
        before = now
    return sorted(now)


def stats(folder: Folder) -> dict[str, os.stat_result]:
    """By name, in the order of `names`."""
    while True:
        with suppress(FileNotFoundError):
            paths = {name: folder / f"runs/{name}" for name in names(folder)}
            return {name: patiently(path, partial(_stat, path)) for name, path in paths.items()}


def _stat(path: Path) -> os.stat_result:
    return path.stat() if path.exists() else path.lstat()  # A broken link is there, and is a damaged part.


def listing(folder: Folder) -> dict[str, str]:
    """Each part's name, with a stamp that changes when the file does."""
    return {name: f"{name} {stat.st_size} {stat.st_mtime_ns}" for name, stat in stats(folder).items()}


def fingerprint(folder: Folder, *others: str) -> str:
    """A hash that changes with any part, and with the content of the `others` files."""
    digest = hashlib.sha256("\n".join(listing(folder).values()).encode())
    for name in others:
        digest.update((folder / name).read_bytes() if (folder / name).is_file() else b"")
    return digest.hexdigest()


def read_all(
    folder: Folder, *, keep_index: bool = False, columns: Sequence[str] | None = None, verify: bool = False
) -> Stored:
    """`keep_index` is for the driver. `columns` does not go with it. The rest is as for `read_some`."""
    stamps, schema = listing(folder), _schema_of(columns)
    try:
        indexed = folder.read_table(_INDEX, schema.names).cast(schema)
    except (PipelineError, *UNREADABLE):
        indexed = schema.empty_table()
    # Filtering and sorting each copy the whole table, so they are left out where they would change nothing.
    unchanged = pc.is_in(indexed["stamp"], pa.array(list(stamps.values()), pa.string()))
    valid = indexed if pc.all(unchanged).as_py() else indexed.filter(unchanged)
    known = set(pc.unique(valid["part"]).to_pylist())
    unread = {name: stamp for name, stamp in stamps.items() if name not in known}
    fresh = read_some(folder, unread, columns, verify=verify)
    rows = pa.concat_tables([valid, fresh.rows]) if len(fresh.rows) else valid
    if known and len(fresh.rows) and pc.min(fresh.rows["part"]).as_py() <= max(known):
        rows = rows.sort_by("part")
    if keep_index and (len(fresh.rows) or len(valid) < len(indexed)):
        folder.write_table(_INDEX, rows)
    return Stored(rows, fresh.damaged)


def read_some(
    folder: Folder, stamps: dict[str, str], columns: Sequence[str] | None = None, *, verify: bool = False
) -> Stored:
    """The rows of these parts. A few `columns` are quicker, unless we also `verify` the others."""
    schema = _schema_of(columns)
    merged, small, damaged = [schema.empty_table()], [], []

    def read(file: pq.ParquetFile) -> pa.Table:
        # In a part of format 1 `group` is something else, which `with_added_columns` sees by other columns.
        misleading = "group" in schema.names and "parent" not in file.schema_arrow.names
        asked = None if verify or not columns else list({*columns, *["environment"] * misleading})
        # A group at a time, since its plans and logs are read only so that damage anywhere is found.
        groups = (file.read_row_group(at, asked, use_threads=False) for at in range(file.num_row_groups))
        return pa.concat_tables(with_added_columns(group).select(schema.names[:-2]) for group in groups)

    waiting = sorted(stamps, reverse=True)
    while waiting:
        name = waiting.pop()
        try:
            table = _read_twice(folder, name, read)
            for column, value in (("part", name), ("stamp", stamps.get(name, ""))):
                table = table.append_column(column, pa.repeat(value, len(table)))
            small.append(table if table.schema == schema else table.cast(schema))
        except UNREADABLE:
            if os.path.lexists(folder / f"runs/{name}"):
                damaged.append(name)
            elif heir := _heir(folder, name):
                waiting = sorted({other for other in waiting if other > heir} | {heir}, reverse=True)
        if len(small) == _PARTS_PER_CHUNK:
            merged.append(pa.concat_tables(small).combine_chunks())
            small = []
    return Stored(pa.concat_tables(merged + small), damaged)


def _schema_of(columns: Sequence[str] | None) -> pa.Schema:
    return _INDEXED if columns is None else pa.schema(map(_INDEXED.field, (*columns, "part", "stamp")))


def _read_twice(folder: Folder, name: str, read: Callable[[pq.ParquetFile], pa.Table]) -> pa.Table:
    """A network file system can also give wrong bytes once, with no error."""
    with suppress(*UNREADABLE):
        return folder.read_parquet(f"runs/{name}", read)
    return folder.read_parquet(f"runs/{name}", read)


def _heir(folder: Folder, gone: str) -> str | None:
    """The part that now has the rows of one that was joined."""
    return next((name for name in names(folder) if name > gone), None)


def row_groups(folder: Folder, name: str) -> Iterator[pa.Table]:
    """One part with all its columns, a piece at a time. It raises `FileNotFoundError` if the part goes."""
    for at in range(folder.read_parquet(f"runs/{name}", lambda file: file.num_row_groups)):
        group = folder.read_parquet(
            f"runs/{name}", partial(pq.ParquetFile.read_row_group, i=at, use_threads=False)
        )
        yield with_added_columns(group).select(PART.names).cast(PART)


def set_aside(folder: Folder, damaged: Iterable[str]) -> None:
    """Move damaged parts out of `runs/`. No stored row is ever deleted."""
    for name in damaged:
        with writing(folder / f"damaged/{name}") as path:
            (folder / f"runs/{name}").replace(path)


def read_plans(folder: Folder, part: str, run_ids: Iterable[str]) -> dict[str, str]:
    """The JSON text of those of the runs in one part that have a plan."""
    return _read_texts(folder, part, run_ids, "solution")


def read_logs(folder: Folder, part: str, run_ids: Iterable[str]) -> dict[str, str]:
    """The output and traceback of those of the runs in one part that printed anything."""
    return _read_texts(folder, part, run_ids, "log")


def _read_texts(folder: Folder, part: str, run_ids: Iterable[str], column: str) -> dict[str, str]:
    wanted = pa.array(list(run_ids), pa.string())

    def read(file: pq.ParquetFile) -> dict[str, str]:
        last: dict[str, str | None] = {}
        for at in range(file.num_row_groups):
            asked = pc.is_in(file.read_row_group(at, ["run_id"], use_threads=False)["run_id"], wanted)
            if pc.any(asked).as_py():
                rows = with_added_columns(
                    file.read_row_group(at, ["run_id", column], use_threads=False).filter(asked)
                )
                last.update(zip(rows["run_id"].to_pylist(), rows[column].to_pylist(), strict=True))
        return {run_id: text for run_id, text in last.items() if text is not None}

    try:
        return folder.read_parquet(f"runs/{part}", read)
    except FileNotFoundError:
        return _read_texts(folder, heir, wanted.to_pylist(), column) if (heir := _heir(folder, part)) else {}
