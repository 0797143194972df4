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
from pipelines.store.instances import read_instances
from pipelines.store.schema import INSTANCE_LABELS
from pipelines.store.tables import CurrentRuns
from solvers.core.functions import ENGINES
from solvers.core.registry import problems

# Runs that differ in one of these do not show what a change of the code did.
_ALIKE = ["problem", "sense", "method", "time_limit", "iterations", "target", "threads"]
_DATES = ("%Y-%m-%d", "%Y-%m-%d %H:%M", "%Y-%m-%d %H:%M:%S", "%Y-%m-%d %H:%M:%S.%f")


def with_earlier_versions(
    folder: Folder, now: CurrentRuns, description: dict[str, Any]
) -> tuple[CurrentRuns, dict[str, str], list[str]]:
    """Add the runs of earlier versions on the campaign's instances, labelled `NAME (DATE)`.

    Args:
        folder: The results folder.
        now: Its campaign's runs.
        description: Its `campaign.yaml`.

    Returns:
        All the runs, for each new label that of the present version, and notices for the reader.
    """
    stored, entries = parts.read_all(folder).latest(), description.get("methods") or []
    facts = [*_ALIKE, "config_id", "config", "params", "instance_id", "finished_at", "run_id"]
    present = now.rows.select([*facts, *INSTANCE_LABELS]).to_pandas()
    old = stored.select([*facts, "status"]).to_pandas()
    old = _on_present_instances(folder, old[~old["run_id"].isin(now.missing)], present)
    # A method that lies in the problem's file counts in the ids of the instances, and not in its own.
    in_problems_file = (old["code"] != "") & old["method"].isin(_bare_names(entries))
    old = old[~old["config_id"].isin(present["config_id"]) | in_problems_file]
    old = old.assign(config_id=old["config_id"] + old["code"])
    if old.empty or (pairs := _successors(_configs(old), _configs(present), entries)).empty:
        return now, {}, [f"{folder.root.name} holds no run of an earlier version of your own methods."]
    pairs["label"] = _labels(pairs)
    old = old.join(pairs.set_index("config_id")["label"], on="config_id", how="inner")
    instances = present.drop_duplicates("instance_id").set_index("instance_id").loc[old["instance_id"]]
    labels = {name: instances[name] for name in INSTANCE_LABELS}
    labels |= {"config": old["label"], "entry": old["label"], "grid": pd.Series("{}", old.index)}
    # The present checker has not seen these plans, and the edit may have been to mend it.
    unchecked = (old["code"] != "") & old["status"].isin(["optimal", "feasible", "unknown", "infeasible"])
    labels |= {name: old[name] for name in ("instance_id", "config_id")}
    labels["status"] = old["status"].mask(unchecked, "reported")
    rows = stored.take(old.index.to_numpy())
    for name, values in labels.items():
        column = rows.schema.field(name)
        rows = rows.set_column(rows.schema.get_field_index(name), column, pa.array(values, column.type))
    versions = dict(zip(pairs["label"], pairs["config_now"], strict=True))
    notices = [
        f"{label} ran under an earlier version of the problem's file, whose checker may have differed. "
        "So its values count as reported."
        for label in old.loc[old["code"] != "", "label"].unique()
    ]
    return replace(now, rows=pa.concat_tables([rows, now.rows])), versions, notices


def _on_present_instances(folder: Folder, old: pd.DataFrame, present: pd.DataFrame) -> pd.DataFrame:
    """Those runs, by the instances' present ids. `code` is the key of a problem's earlier code, or empty."""
    own = pd.concat(
        [runs.loc[~runs["problem"].isin(list(problems())), "instance_id"] for runs in (old, present)]
    )
    forms = {key: form for key, form in read_instances(folder, own.unique()).items() if "source" in form}
    ids = {key: key for key in present["instance_id"].unique()}
    by_source = {forms[key]["source"]: key for key in ids if key in forms}
    earlier = {key: form for key, form in forms.items() if key not in ids and form["source"] in by_source}
    ids |= {key: by_source[form["source"]] for key, form in earlier.items()}
    old = old[old["instance_id"].isin(list(ids))]
    codes = [earlier[key]["code"] if key in earlier else "" for key in old["instance_id"]]
    return old.assign(instance_id=old["instance_id"].map(ids), code=pd.Series(codes, old.index, str))


def _configs(runs: pd.DataFrame) -> pd.DataFrame:
    times = runs.groupby("config_id")["finished_at"].agg(first="min", last="max")
    configs = runs.drop_duplicates("config_id")[[*_ALIKE, "config_id", "config", "params"]]
    return configs.join(times, on="config_id")


def _successors(old: pd.DataFrame, present: pd.DataFrame, entries: list[dict[str, Any]]) -> pd.DataFrame:
    """Each old configuration that differs from a present one by its code, joined with that one."""
    written = {name for entry in entries for name in (*entry.get("set", ()), *entry.get("grid", ()))}
    pairs = old.merge(present, on=_ALIKE, suffixes=("", "_now"))
    bare = _bare_names(entries)
    pairs = pairs.loc[[not (pair.method in bare and _is_ours(pair)) for pair in pairs.itertuples()]]
    pairs = pairs.assign(renamed=pairs["config"] != pairs["config_now"])

    def by_code(pair: Any) -> bool:
        then, now = json.loads(pair.params), json.loads(pair.params_now)
        changed = {name for name in then.keys() & now.keys() if then[name] != now[name]}
        # An edit can change a default. Under another label, only a method that was replaced is a version.
        return not changed and pair.last < pair.first_now if pair.renamed else not changed & written

    pairs = pairs.loc[[by_code(pair) for pair in pairs.itertuples()]]
    return pairs.sort_values("renamed", kind="stable").drop_duplicates("config_id").sort_values("last")


def _is_ours(run: Any) -> bool:
    """A name alone may also be that of a method in a problem's file, or in a user's package."""
    return run.method in (problems()[run.problem].methods if run.problem in problems() else ENGINES)


def _bare_names(entries: list[dict[str, Any]]) -> set[str]:
    """The methods that the campaign names with no file, unless a file's or a program has the same name."""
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
