"""The campaign as it now stands: its manifest of runs, joined with what is stored."""

from collections.abc import Sequence
from dataclasses import dataclass

import pyarrow as pa
import pyarrow.compute as pc

from pipelines.store import parts
from pipelines.store.folder import UNREADABLE, Folder
from pipelines.store.schema import LABELS, RESULTS, TRACES, with_added_columns

MANIFEST_FILE = "manifest.parquet"


@dataclass(frozen=True)
class CurrentRuns:
    """A run that two configurations share has a row for each. `missing` has the runs still to be made."""

    rows: pa.Table
    missing: list[str]
    damaged: list[str]

    def distinct(self) -> pa.Table:
        first = pc.index_in(pc.unique(self.rows["run_id"]), self.rows["run_id"].combine_chunks())
        return self.rows if len(first) == len(self.rows) else self.rows.take(first)

    def plan_traces(self) -> pa.Table:
        """`traces` in a third of the memory: without bounds, and with each run's id stored once."""
        rows = self.distinct()
        owners = pc.list_parent_indices(rows["trace_seconds"]).cast(pa.int32()).combine_chunks()
        points = {name: pc.list_flatten(rows[f"trace_{name}"]) for name in ("seconds", "objective")}
        return pa.table(
            {"run_id": pa.DictionaryArray.from_arrays(owners, rows["run_id"].combine_chunks())} | points
        )

    def traces(self) -> pa.Table:
        rows = self.distinct()
        owners = rows["run_id"].take(pc.list_parent_indices(rows["trace_seconds"].combine_chunks()))
        points = (pc.list_flatten(rows[f"trace_{name}"]) for name in TRACES.names[1:])
        return pa.table([owners, *points], schema=TRACES)


def current_runs(
    folder: Folder, *, keep_index: bool = False, columns: Sequence[str] | None = None, verify: bool = False
) -> CurrentRuns:
    """A study has no manifest, since its runs are not known in advance: all that is stored counts."""
    stored = parts.read_all(folder, keep_index=keep_index, columns=columns, verify=verify)
    rows, manifest = stored.latest(), read_manifest(folder)
    if manifest is None:
        return CurrentRuns(rows, [], stored.damaged)
    places = pc.index_in(manifest["run_id"], rows["run_id"].combine_chunks())
    schema, columns_now, damaged = rows.schema, rows.columns, stored.damaged
    del rows, stored  # Each column is freed as it is replaced, so the table is never held twice.
    done, order = places.is_valid(), places.drop_null()
    for at, name in enumerate(schema.names):
        columns_now[at] = manifest[name].filter(done) if name in LABELS else columns_now[at].take(order)
    missing = pc.unique(manifest["run_id"].filter(places.is_null())).to_pylist()
    return CurrentRuns(pa.table(columns_now, names=schema.names), missing, damaged)


def read_manifest(folder: Folder) -> pa.Table | None:
    try:
        return with_added_columns(folder.read_table(MANIFEST_FILE))
    except UNREADABLE:
        return None


def write_tables(folder: Folder) -> None:
    """Bring `results.parquet` and `traces.parquet` up to date."""
    now = current_runs(folder, keep_index=True)
    folder.write_table("results.parquet", now.distinct().select(RESULTS.names))
    folder.write_table("traces.parquet", now.traces())
