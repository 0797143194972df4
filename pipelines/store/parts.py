"""The append-only parts in `runs/`, and an index that saves opening thousands of them again."""

import hashlib
import os
import secrets
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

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


def append(folder: Folder, rows: Sequence[Row], number: int) -> None:
    """Parts sort by their number, which keeps their order whatever a machine's clock does."""
    name = f"part-{number:09d}-{datetime.now(UTC):%Y%m%dT%H%M%S}-{secrets.token_hex(3)}.parquet"
    folder.write_table(f"runs/{name}", pa.Table.from_pylist(rows, PART), write_statistics=False)


def next_number(folder: Folder) -> int:
    numbers = (name.split("-")[1] for name in listing(folder) if name.startswith("part-"))
    return 1 + max((int(number) for number in numbers if number.isdecimal()), default=0)


def names(folder: Folder) -> list[str]:
    found = os.listdir(folder / "runs") if (folder / "runs").is_dir() else []  # noqa: PTH208
    return sorted(name for name in found if name.endswith(".parquet") and not name.startswith("."))


def listing(folder: Folder) -> dict[str, str]:
    """Each part's name, with a stamp that changes when the file does."""
    stats = ((name, (folder / f"runs/{name}").stat()) for name in names(folder))
    return {name: f"{name} {stat.st_size} {stat.st_mtime_ns}" for name, stat in stats}


def fingerprint(folder: Folder, *others: str) -> str:
    """A hash that changes with any part, and with the content of the `others` files."""
    digest = hashlib.sha256("\n".join(listing(folder).values()).encode())
    for name in others:
        digest.update((folder / name).read_bytes() if (folder / name).is_file() else b"")
    return digest.hexdigest()


def read_all(folder: Folder, *, keep_index: bool = False) -> Stored:
    stamps = listing(folder)
    try:
        indexed = folder.read_table(_INDEX).cast(_INDEXED)
    except UNREADABLE:
        indexed = _INDEXED.empty_table()
    valid = indexed.filter(pc.is_in(indexed["stamp"], pa.array(list(stamps.values()), pa.string())))
    known = set(pc.unique(valid["part"]).to_pylist())
    fresh = read_some(folder, {name: stamp for name, stamp in stamps.items() if name not in known})
    rows = pa.concat_tables([valid, fresh.rows]).sort_by("part") if len(fresh.rows) else valid
    if keep_index and (len(fresh.rows) or len(valid) < len(indexed)):
        folder.write_table(_INDEX, rows)
    return Stored(rows, fresh.damaged)


def read_some(folder: Folder, stamps: dict[str, str]) -> Stored:
    merged, small, damaged = [_INDEXED.empty_table()], [], []
    for name, stamp in stamps.items():
        try:
            # Plans are read too, so that damage anywhere in the file is found.
            table = with_added_columns(folder.read_table(f"runs/{name}")).select(_WITHOUT_PLAN)
            for column, value in (("part", name), ("stamp", stamp)):
                table = table.append_column(column, pa.repeat(value, len(table)))
            small.append(table if table.schema == _INDEXED else table.cast(_INDEXED))
        except UNREADABLE:
            damaged.append(name)
        if len(small) == _PARTS_PER_CHUNK:
            merged.append(pa.concat_tables(small).combine_chunks())
            small = []
    return Stored(pa.concat_tables(merged + small), damaged)


def set_aside(folder: Folder, damaged: Iterable[str]) -> None:
    """Move damaged parts out of `runs/`. Nothing stored is ever deleted."""
    for name in damaged:
        (folder / "damaged").mkdir(exist_ok=True)
        (folder / f"runs/{name}").replace(folder / f"damaged/{name}")


def read_plans(folder: Folder, part: str, run_ids: Iterable[str]) -> dict[str, str]:
    """The JSON text of those of the runs in one part that have a plan."""
    return _read_texts(folder, part, run_ids, "solution")


def read_logs(folder: Folder, part: str, run_ids: Iterable[str]) -> dict[str, str]:
    """The output and traceback of those of the runs in one part that printed anything."""
    return _read_texts(folder, part, run_ids, "log")


def _read_texts(folder: Folder, part: str, run_ids: Iterable[str], column: str) -> dict[str, str]:
    table = with_added_columns(folder.read_table(f"runs/{part}", ["run_id", column]))
    wanted = table.filter(pc.is_in(table["run_id"], pa.array(list(run_ids), pa.string())))
    return {row["run_id"]: row[column] for row in wanted.to_pylist() if row[column] is not None}
