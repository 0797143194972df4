"""The runs of earlier versions of a user's own methods, which a folder holds and its campaign does not."""

import json
from collections import Counter
from dataclasses import replace
from pathlib import PurePath
from typing import Any

import pandas as pd
import pyarrow as pa

from pipelines.store import parts
from pipelines.store.folder import Folder
from pipelines.store.schema import INSTANCE_LABELS
from pipelines.store.tables import CurrentRuns

# Runs that differ in one of these do not show what a change of the code did.
_ALIKE = ["problem", "method", "time_limit", "iterations", "target", "threads"]
_DATES = ("%Y-%m-%d", "%Y-%m-%d %H:%M", "%Y-%m-%d %H:%M:%S", "%Y-%m-%d %H:%M:%S.%f")


def with_earlier_versions(
    folder: Folder, now: CurrentRuns, description: dict[str, Any]
) -> tuple[CurrentRuns, dict[str, str]]:
    """Add the runs of earlier versions on the campaign's instances, labelled `NAME (DATE)`.

    Args:
        folder: The results folder.
        now: Its campaign's runs.
        description: Its `campaign.yaml`.

    Returns:
        All the runs, and for each new label that of the present version.
    """
    stored = parts.read_all(folder).latest()
    facts = [*_ALIKE, "config_id", "config", "params", "instance_id", "finished_at", "run_id"]
    present = now.rows.select([*facts, *INSTANCE_LABELS]).to_pandas()
    old = stored.select(facts).to_pandas()
    old = old[~old["config_id"].isin(present["config_id"]) & ~old["run_id"].isin(now.missing)]
    old = old[old["instance_id"].isin(present["instance_id"])]
    if old.empty:
        return now, {}
    pairs = _successors(_configs(old), _configs(present), description.get("methods") or [])
    if pairs.empty:
        return now, {}
    pairs["label"] = _labels(pairs)
    old = old.join(pairs.set_index("config_id")["label"], on="config_id", how="inner")
    instances = present.drop_duplicates("instance_id").set_index("instance_id").loc[old["instance_id"]]
    labels = {name: instances[name] for name in INSTANCE_LABELS}
    labels |= {"config": old["label"], "entry": old["label"], "grid": pd.Series("{}", old.index)}
    rows = stored.take(old.index.to_numpy())
    for name, values in labels.items():
        column = rows.schema.field(name)
        rows = rows.set_column(rows.schema.get_field_index(name), column, pa.array(values, column.type))
    versions = dict(zip(pairs["label"], pairs["config_now"], strict=True))
    return replace(now, rows=pa.concat_tables([rows, now.rows])), versions


def _configs(runs: pd.DataFrame) -> pd.DataFrame:
    times = runs.groupby("config_id")["finished_at"].agg(first="min", last="max")
    configs = runs.drop_duplicates("config_id")[[*_ALIKE, "config_id", "config", "params"]]
    return configs.join(times, on="config_id")


def _successors(old: pd.DataFrame, present: pd.DataFrame, entries: list[dict[str, Any]]) -> pd.DataFrame:
    """Each old configuration that differs from a present one by its code, joined with that one."""
    written = {name for entry in entries for name in (*entry.get("set", ()), *entry.get("grid", ()))}
    pairs = old.merge(present, on=_ALIKE, suffixes=("", "_now"))
    pairs = pairs[~pairs["method"].isin(_built_in(entries))]
    pairs = pairs.assign(renamed=pairs["config"] != pairs["config_now"])

    def by_code(pair: Any) -> bool:
        then, now = json.loads(pair.params), json.loads(pair.params_now)
        changed = {name for name in then.keys() & now.keys() if then[name] != now[name]}
        # An edit can change a default. Under another label, only a method that was replaced is a version.
        return not changed and pair.last < pair.first_now if pair.renamed else not changed & written

    pairs = pairs.loc[[by_code(pair) for pair in pairs.itertuples()]]
    return pairs.sort_values("renamed", kind="stable").drop_duplicates("config_id").sort_values("last")


def _built_in(entries: list[dict[str, Any]]) -> set[str]:
    """The methods that the campaign names as ours, unless one of the user's has the same name."""
    names = [str(entry["method"]) for entry in entries if "method" in entry]
    programs = {
        entry.get("name") or PurePath(entry["command"][0]).name for entry in entries if "command" in entry
    }
    return (
        {name for name in names if ":" not in name}
        - {n.rpartition(":")[2] for n in names if ":" in n}
        - programs
    )


def _labels(pairs: pd.DataFrame) -> list[str]:
    """By the day of each version's last run in UTC, with as much of the time as tells the versions apart."""
    for form in _DATES:
        labels = [f"{pair.config_now} ({pair.last:{form}})" for pair in pairs.itertuples()]
        if max(Counter(zip(pairs["problem"], labels, strict=True)).values()) == 1:
            break
    return labels
