"""Several results folders copied into one, which holds what a report of them all would show."""

import os
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import pandas as pd
import pyarrow as pa

from pipelines.store import parts
from pipelines.store.causes import is_failure
from pipelines.store.compaction import Compactor, regrouped
from pipelines.store.folder import Folder
from pipelines.store.instances import copy_instances
from pipelines.store.pictures import copy_pictures
from pipelines.store.published import PUBLISHED_FILE
from pipelines.store.results import Results, load
from pipelines.store.schema import MANIFEST, PUBLISHED
from pipelines.store.tables import MANIFEST_FILE, current_runs, read_manifest, write_tables
from solvers.core.errors import InputError

# One making of a run: its id, and when it finished.
_Copy = tuple[str, Any]
_FACTS = ["run_id", "finished_at", "status", "ending"]


def merge_folders(sources: Sequence[Folder], out: Folder) -> tuple[int, list[str]]:
    """Returns how many runs were copied, and notices. A merge that was cut short can be started again."""
    sources = list({source.root.resolve(): source for source in sources}.values())
    for source in sources:
        _require_campaign(source)
    results = load([source.root for source in sources])
    manifest = _joined_manifest(sources, results)
    with out.claimed("campaign"):
        _require_nothing_dropped(out, manifest)
        out.describe(_joined_description(sources, out))
        for source in sources:
            copy_instances(source, out)
            copy_pictures(source, out)
        out.write_table(MANIFEST_FILE, manifest)
        if len(results.published):
            published = pa.Table.from_pandas(results.published, PUBLISHED, preserve_index=False)
            out.write_table(PUBLISHED_FILE, published.replace_schema_metadata())
        stored = parts.read_all(out)
        parts.set_aside(out, stored.damaged)
        compactor = Compactor(out)
        compactor.recover()
        wanted = _wanted(sources, results, stored.latest())
        copied = sum(_copy(source, copies, out) for source, copies in zip(sources, wanted, strict=True))
        compactor.tidy()
        write_tables(out)
    return copied, [notice for notice in results.notices if "damaged part" in notice]


def _require_campaign(source: Folder) -> None:
    if source.description().get("kind", "campaign") != "campaign":
        raise InputError("holds a study, and only campaigns can be merged", file=source.root)
    if not (source / "runs").is_dir() and len(load([source.root]).runs):
        cause = "has no runs/, so its plans cannot be copied; `quaylab report` takes it as it is"
        raise InputError(cause, file=source.root)


def _require_nothing_dropped(out: Folder, manifest: pa.Table) -> None:
    shown = set(current_runs(out, columns=["run_id"]).rows["run_id"].to_pylist())
    if dropped := len(shown.difference(manifest["run_id"].to_pylist())):
        cause = f"has {dropped:,} runs that the others lack; name it among them too, or choose another --out"
        raise InputError(cause, file=out.root)


def _joined_description(sources: Sequence[Folder], out: Folder) -> dict[str, Any]:
    """The first folder's campaign, with the configurations and instances of all."""
    first, *others = (source.description() for source in sources)
    resolved = dict(first.get("resolved") or {})
    resolved.pop("shard", None)
    base = (sources[0].root.resolve() / str(resolved.get("base", "."))).resolve()
    resolved["base"] = os.path.relpath(base, out.root.resolve())
    for other in others:
        for key, theirs in (other.get("resolved") or {}).items():
            ours = resolved.get(key) or type(theirs)()
            if isinstance(theirs, dict):
                resolved[key] = ours | {name: value for name, value in theirs.items() if name not in ours}
            elif isinstance(theirs, list) and theirs != ours:
                resolved[key] = [*ours, *(item for item in theirs if item not in ours)]
    return {key: value for key, value in first.items() if key != "format"} | {"resolved": resolved}


def _joined_manifest(sources: Sequence[Folder], results: Results) -> pa.Table:
    """Every folder's runs in their order, under the labels that `results` has made distinct."""
    done = results.runs[MANIFEST.names]
    now = done.drop_duplicates("run_id").set_index("run_id")
    order, tables = pd.Index([], dtype=object), [done]
    for source in sources:
        manifest = read_manifest(source)
        listed = (MANIFEST.empty_table() if manifest is None else manifest).select(MANIFEST.names).to_pandas()
        finished = listed["run_id"].isin(now.index)
        waiting = listed[~finished & ~listed["run_id"].isin(order)].copy()
        known = listed[finished].drop_duplicates("run_id")
        for label in ("instance", "config", "entry"):
            renamed = dict(zip(known[label], now.loc[known["run_id"], label], strict=True))
            waiting[label] = [renamed.get(name, name) for name in waiting[label]]
        order = order.append(pd.Index(listed["run_id"], dtype=object)).unique()
        tables.append(waiting)
    joined = pa.concat_tables(pa.Table.from_pandas(table, MANIFEST, preserve_index=False) for table in tables)
    places = order.get_indexer(joined["run_id"].to_pylist())
    return joined.take(places.argsort(kind="stable")).replace_schema_metadata()


def _wanted(sources: Sequence[Folder], results: Results, present: pa.Table) -> list[set[_Copy]]:
    """For each folder, the rows to take. Runs that have left their campaign come along too."""
    chosen: dict[str, tuple[int, dict[str, Any]]] = {}
    for index, source in enumerate(sources):
        for row in parts.read_all(source).latest().select(_FACTS).to_pylist():
            if row["run_id"] not in chosen or results.places.get(row["run_id"], (None,))[0] == index:
                chosen[row["run_id"]] = index, row
    have = {row["run_id"]: row for row in present.select(_FACTS).to_pylist()}
    wanted: list[set[_Copy]] = [set() for _ in sources]
    for run_id, (index, row) in chosen.items():
        if run_id not in have or (is_failure(have[run_id]) and not is_failure(row)):
            wanted[index].add((run_id, row["finished_at"]))
    return wanted


def _copy(source: Folder, wanted: set[_Copy], out: Folder) -> int:
    number, left, count = parts.next_number(out), set(wanted), len(wanted)

    def take(table: pa.Table) -> pa.Table:
        places = {copy: at for at, copy in enumerate(_copies(table)) if copy in left}
        left.difference_update(places)
        return table.take(pa.array(sorted(places.values()), pa.int64()))

    while wanted:
        left = set(wanted)
        rows = parts.read_all(source, columns=["run_id", "finished_at"]).rows
        names = {
            name for copy, name in zip(_copies(rows), rows["part"].to_pylist(), strict=True) if copy in left
        }
        with suppress(FileNotFoundError):  # The folder's driver has joined a part, so we look again.
            for table in regrouped(
                take(group) for name in sorted(names) for group in parts.row_groups(source, name)
            ):
                parts.append(out, table, number)
                number += 1
                wanted.difference_update(_copies(table))
            break
    return count - len(wanted)


def _copies(table: pa.Table) -> list[_Copy]:
    return list(zip(table["run_id"].to_pylist(), table["finished_at"].to_pylist(), strict=True))
