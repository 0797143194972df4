"""Results folders as data frames, merged so that a shared run counts once."""

import json
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from pipelines import catalog
from pipelines.store import parts
from pipelines.store.folder import UNREADABLE, Folder
from pipelines.store.instances import read_instances, stored_problem
from pipelines.store.published import read_published
from pipelines.store.schema import INSTANCE_LABELS, PUBLISHED, RESULTS, RETRYABLE, TRACES, with_added_columns
from pipelines.store.tables import current_runs
from pipelines.store.versions import with_earlier_versions
from solvers.core.errors import InputError
from solvers.core.problem import Problem

_LEAN = [*RESULTS.names, "trace_seconds", "trace_objective"]
# Long texts that many runs share, and that no figure is grouped by.
_REPEATED = ["params", "grid", "host", "version"]


@dataclass(frozen=True)
class Results:
    """`runs` has a row for each run and configuration: two labels for one configuration share their runs."""

    runs: pd.DataFrame
    traces: pd.DataFrame
    campaigns: list[dict[str, Any]] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)
    environments: list[dict[str, Any]] = field(default_factory=list)
    folders: Sequence[Folder] = ()
    places: dict[str, tuple[int, str]] = field(default_factory=dict)
    """For each run, the index of its folder and the name of its part."""
    published: pd.DataFrame = field(default_factory=lambda: PUBLISHED.empty_table().to_pandas())
    """A row for each published result. These are no runs."""
    versions: dict[str, str] = field(default_factory=dict)
    """For the label of each earlier version of a method, that of the present one."""

    def setting(self, key: str) -> Any:
        """A key of the first campaign that sets it, such as `baseline`, or None."""
        return next((campaign[key] for campaign in self.campaigns if campaign.get(key) is not None), None)

    def plans(self, run_ids: Iterable[str]) -> dict[str, dict[str, Any]]:
        by_part: dict[tuple[int, str], list[str]] = {}
        for run_id in run_ids:
            if run_id in self.places:
                by_part.setdefault(self.places[run_id], []).append(run_id)
        return {
            run_id: json.loads(text)
            for (index, part), wanted in by_part.items()
            for run_id, text in parts.read_plans(self.folders[index], part, wanted).items()
        }

    def problem(self, name: str) -> Problem | None:
        """With no code, unless it comes with Quaylab. None where the folders say nothing of it."""
        return stored_problem(self.folders, name)

    def instances(self, instance_ids: Iterable[str]) -> dict[str, dict[str, Any]]:
        wanted = set(instance_ids)
        return {key: data for folder in self.folders for key, data in read_instances(folder, wanted).items()}


def load(folders: Sequence[Path], *, all_versions: bool = False, lean: bool = False) -> Results:
    """Read folders without writing to them, so a campaign may still be running.

    With `all_versions`, the runs of earlier versions of the user's own methods are read too. `lean` is
    for the figures of one folder in little memory: it has categories, and no environments or traced bounds.
    """
    awaited: set[str] = set()
    each = [_load_one(Folder(Path(root)), awaited, all_versions, lean) for root in folders]
    each = [
        replace(one, runs=_with_sources(one.runs), published=read_published(one.folders[0]).to_pandas())
        for one in each
    ]
    results = each[0] if len(each) == 1 else _merge(each)
    if awaited and (missing := len(awaited - set(results.runs["run_id"]))):
        results.notices.append(f"{missing:,} runs have not finished and are left out.")
    return results


def load_runs(folder: Folder) -> tuple[pd.DataFrame, list[str]]:
    """One folder's `Results.runs` and the ids of its missing runs. It is quick, since it reads no more."""
    folder.description()
    if _has_only_tables(folder):
        return _with_sources(_from_tables_alone(folder)[0]), []
    now = current_runs(folder, columns=RESULTS.names)
    return _with_sources(now.rows.select(RESULTS.names).to_pandas()), now.missing


def _load_one(folder: Folder, awaited: set[str], all_versions: bool, lean: bool) -> Results:
    description = folder.description()
    notices = list((description.get("resolved") or {}).get("notices", []))
    if _has_only_tables(folder):
        return Results(*_from_tables_alone(folder), [description], notices, [], [folder])
    now = current_runs(folder, columns=_LEAN if lean else None, verify=True)
    if now.damaged:
        notices.append(
            f"{len(now.damaged)} damaged part files in runs/ were left out; run the campaign again."
        )
    awaited.update(now.missing)
    versions: dict[str, str] = {}
    if all_versions:
        now, versions, remarks = with_earlier_versions(folder, now, description)
        notices += remarks
    texts = [] if lean else pc.unique(now.rows["environment"]).drop_null().to_pylist()
    environments = [json.loads(text) for text in texts]
    run_ids, part_names = now.rows["run_id"].to_pylist(), now.rows["part"].to_pylist()
    in_part = {name: (0, name) for name in set(part_names)}
    return Results(
        now.rows.select(RESULTS.names).to_pandas(categories=_REPEATED if lean else None),
        (now.plan_traces() if lean else now.traces()).to_pandas(),
        [description],
        notices,
        environments,
        [folder],
        {run_id: in_part[part] for run_id, part in zip(run_ids, part_names, strict=True)},
        versions=versions,
    )


def _has_only_tables(folder: Folder) -> bool:
    """A campaign that was stopped before its first run has no parts either, but an empty table."""
    if parts.names(folder) or not (folder / "results.parquet").is_file():
        return False
    with suppress(*UNREADABLE):
        return bool(folder.read_parquet("results.parquet", lambda file: file.metadata.num_rows))
    return True


def _from_tables_alone(folder: Folder) -> tuple[pd.DataFrame, pd.DataFrame]:
    """For a folder that was passed on without `runs/`. It has no plans, and may lack some columns."""
    try:
        table = with_added_columns(folder.read_table("results.parquet"))
        traces = folder.read_table("traces.parquet") if (folder / "traces.parquet").is_file() else None
        stand_ins = {
            "instance_id": "instance",
            "origin": "instance",
            "config_id": "config",
            "entry": "method",
        }
        for column in RESULTS:
            if column.name not in table.schema.names:
                like = stand_ins.get(column.name)
                table = table.append_column(
                    column.name, table[like] if like else pa.nulls(len(table), column.type)
                )
        runs = table.select(RESULTS.names).cast(RESULTS, safe=False).to_pandas()
    except UNREADABLE as error:
        raise InputError(f"has no runs/, and its tables cannot be read: {error}", file=folder.root) from None
    runs = runs.fillna({"grid": "{}", "params": "{}", "details": "{}", "size": 0, "threads": 1})
    return runs, (TRACES.empty_table() if traces is None else traces).to_pandas()


def _with_sources(runs: pd.DataFrame) -> pd.DataFrame:
    """Format 1 does not say whose a reference is. The catalogue does, where it still has that value."""
    lacking = runs[runs["reference"].notna() & runs["reference_source"].isna()]
    if len(lacking):
        sources = map(catalog.source_of, lacking["origin"], lacking["reference"])
        runs.loc[lacking.index, "reference_source"] = list(sources)
    return runs


def _merge(each: Sequence[Results]) -> Results:
    runs = pd.concat([one.runs.assign(source=index) for index, one in enumerate(each)], ignore_index=True)
    runs["instance"] = _one_name_each(runs, "instance_id", "instance")
    for column in INSTANCE_LABELS[1:]:
        runs[column] = runs.groupby("instance_id")[column].transform("first")
    published = pd.concat([one.published for one in each], ignore_index=True)
    first_source = runs.groupby("config_id")["source"].transform("min")
    for column in ("config", "entry", "grid"):
        first_label = runs.groupby("config_id")[column].transform("first")
        runs[column] = runs[column].where(runs["source"] == first_source, first_label)
    clash = runs.groupby(["problem", "config"])["config_id"].transform("nunique") > 1
    for column in ("config", "entry"):
        runs[column] = runs[column].where(
            ~clash, runs[column] + " (folder " + (first_source + 1).astype(str) + ")"
        )

    # Of two copies of a run, one that ran to its end is worth more than one that crashed.
    ranked = runs.assign(failed=runs[["status", "ending"]].isin(RETRYABLE).any(axis=1)).sort_values(
        "failed", kind="stable"
    )
    runs = runs.loc[ranked.drop_duplicates(["run_id", "config"]).index].sort_index()
    source_of = ranked.drop_duplicates("run_id").set_index("run_id")["source"]
    traces = [one.traces[one.traces["run_id"].map(source_of) == index] for index, one in enumerate(each)]
    environments = {json.dumps(env, sort_keys=True): env for one in each for env in one.environments}
    return Results(
        runs.drop(columns="source").reset_index(drop=True),
        pd.concat(traces, ignore_index=True),
        [campaign for one in each for campaign in one.campaigns],
        list(dict.fromkeys(notice for one in each for notice in one.notices)),
        list(environments.values()),
        [one.folders[0] for one in each],
        {run: (at, each[at].places[run][1]) for run, at in source_of.items() if run in each[at].places},
        published.drop_duplicates(["config", "instance_id"]),
        {earlier: present for one in each for earlier, present in one.versions.items()},
    )


def _one_name_each(runs: pd.DataFrame, key: str, label: str) -> pd.Series:
    """One thing has one name in all folders, and two things never share one."""
    name = runs.groupby(key)[label].transform("first")
    clash = runs.groupby(name)[key].transform("nunique") > 1
    return name.where(~clash, name + " #" + runs[key].str[:6])
