"""A campaign's runs as rows of the manifest and of the parts, and which of them have no row yet."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import pyarrow as pa

from pipelines.campaign.runs import Run
from pipelines.campaign.sources import Item
from pipelines.store.folder import Folder
from pipelines.store.schema import MANIFEST, RETRYABLE
from pipelines.store.tables import MANIFEST_FILE

# Rows take far more memory as dictionaries than in Arrow, so only so many are held that way at once.
_ROWS_AT_ONCE = 20_000


def instance_labels(item: Item) -> dict[str, Any]:
    """What a campaign says of an instance beyond its content."""
    return {
        "instance": item.name,
        "origin": item.origin,
        "group": item.group,
        "reference": item.reference,
        "reference_bound": item.reference_bound,
        "reference_source": item.reference_source,
    }


def labels_of(run: Run) -> dict[str, Any]:
    """The run's row of the manifest."""
    config = run.config
    return {
        "run_id": run.id,
        **instance_labels(run.item),
        "method": config.method,
        "config": config.label,
        "entry": config.entry,
        "grid": config.grid,
    }


def columns_of(run: Run) -> dict[str, Any]:
    """All that a stored row says before the run is made."""
    config, budget = run.config, run.config.budget
    return labels_of(run) | {
        "problem": config.problem,
        "sense": run.item.sense,
        "instance_id": run.item.id,
        "size": run.item.size,
        "config_id": config.id,
        "params": config.params,
        "seed": run.seed,
        "time_limit": budget.time_limit if math.isfinite(budget.time_limit) else None,
        "iterations": budget.iterations,
        "target": budget.target,
        "threads": budget.threads,
        "memory_limit": budget.memory,
    }


def write_manifest(folder: Folder, runs: Sequence[Run]) -> None:
    """List the runs that the campaign now consists of, stored or not, and of every shard."""
    chunks = (runs[start : start + _ROWS_AT_ONCE] for start in range(0, len(runs), _ROWS_AT_ONCE))
    tables = (pa.Table.from_pylist([labels_of(run) for run in chunk], MANIFEST) for chunk in chunks)
    folder.write_table(MANIFEST_FILE, pa.concat_tables(tables))


def missing_runs(runs: Iterable[Run], stored: pa.Table, retry_failed: bool) -> list[Run]:
    """Those of the runs that are still to be made. `stored` has the latest row of each stored run."""
    ids, *facts = (stored[name].to_pylist() for name in ("run_id", "status", "ending", "memory_limit"))
    known = dict(zip(ids, zip(*facts, strict=True), strict=True))

    def is_final(run: Run) -> bool:
        status, ending, memory_limit = known[run.id]
        # The memory limit is no part of a run's id, but it may have decided how this one ended.
        if ending in ("declined", "memory") and memory_limit != run.config.budget.memory:
            return False
        return not (retry_failed and (status in RETRYABLE or ending in RETRYABLE))

    return [run for run in runs if run.id not in known or not is_final(run)]
