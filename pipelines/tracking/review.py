"""What only the whole campaign tells: each run's gap, the leaderboard and the finding, as in the report."""

import sys
from collections.abc import Collection
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from pipelines.analysis.gaps import gap
from pipelines.analysis.scoring import best_runs, score
from pipelines.store import parts
from pipelines.store.audit import contradictions
from pipelines.store.causes import failures
from pipelines.store.folder import UNREADABLE, Folder
from pipelines.store.pictures import pictures
from pipelines.store.results import Results, load
from pipelines.store.schema import RESULTS
from pipelines.store.tables import MANIFEST_FILE
from pipelines.tracking.artifacts import Attachment
from pipelines.tracking.leaderboard import Entry, entries_of, plain_rows
from pipelines.tracking.records import NOTE_TAG, Standing, stamp_of
from pipelines.tracking.runs import read_groups

_STANDING = ["instance", "group", "config", "seed", "status", "gap", "gap_reference", "absolute"]
_ATTACHED = ["run_id", "finished_at", "problem", "instance_id", "status", "message"]
# Each selection of rows copies every column, so the steps below get only those that they read.
_SCORED = [*_STANDING, "run_id", "finished_at", "instance_id", "sense", "cost"]
_SCORED += ["solved", "proven", "published", "reported"]
_AUDITED = ["run_id", "instance", "instance_id", "config", "status", "sense", "objective", "bound"]
_AUDITED += ["problem", "reference", "reference_bound"]


@dataclass
class Review:
    """`paragraphs` say what the campaign is and what it found. A study has no `entries`."""

    standings: dict[str, Standing] = field(default_factory=dict)
    attachments: list[Attachment] = field(default_factory=list)
    entries: list[Entry] = field(default_factory=list)
    paragraphs: list[str] = field(default_factory=list)
    references: dict[str, float] = field(default_factory=dict)
    """By the instance's id."""
    config_ids: set[str] = field(default_factory=set)
    """Of every run that the folder has, in the campaign or not."""


def review(folder: Folder) -> Review:
    results, found = load([folder.root], lean=True), Review()
    if results.campaigns[0].get("kind") == "study":
        notes = (group.tags.get(NOTE_TAG) for group in read_groups(folder) if not group.parent)
        found.paragraphs = [f"A study with {_sizes(results.runs)}.", *filter(None, notes)]
        for _, own in results.runs.groupby("problem", sort=False):
            _add_runs(found, score(own), own, results)
        return found
    from pipelines.analysis.problem import ProblemAnalysis
    from pipelines.report.attention import at_most
    from pipelines.report.sections.opening import findings

    problems = results.runs.groupby("problem", sort=False)
    scored: list[tuple[pd.DataFrame, pd.DataFrame]] = []
    for name, own in problems:
        analysis = ProblemAnalysis.of(own, results.traces, results.published, results.setting("baseline"))
        made = ~analysis.runs["published"]
        found.entries += entries_of(analysis, named=problems.ngroups > 1)
        first, *rest = findings(analysis) or [""]
        found.paragraphs += [f"{name}: {first}" if problems.ngroups > 1 else first, *rest]
        found.paragraphs += at_most(contradictions(analysis.runs.loc[made, _AUDITED]), "contradiction")
        scored.append((analysis.runs.loc[made, _SCORED], own))
        del analysis
    # The standings are many small objects, which are made once the large tables are gone.
    results = replace(results, traces=pd.DataFrame())
    for pair in scored:
        _add_runs(found, *pair, results)
    # The UI shows only the first paragraph until it is unfolded.
    found.paragraphs[:1] = [" ".join([f"A campaign with {_sizes(results.runs)}.", *found.paragraphs[:1]])]
    found.paragraphs += results.notices
    return found


def add_earlier_runs(found: Review, folder: Folder, stored: Collection[str]) -> None:
    """Give a standing to those of the `stored` runs that have left the campaign."""
    try:
        gone = set(stored).difference(folder.read_table(MANIFEST_FILE, ["run_id"])["run_id"].to_pylist())
    except UNREADABLE:
        return
    if not gone:
        return
    rows = parts.read_all(folder, columns=RESULTS.names, verify=True).latest()
    runs = rows.filter(pc.is_in(rows["run_id"], pa.array(gone))).select(RESULTS.names).to_pandas()
    found.config_ids.update(runs["config_id"])
    runs["reference"] = runs["instance_id"].map(found.references).fillna(runs["reference"])
    for _, own in runs.groupby("problem", sort=False):
        # Two instances that the campaign has had may have had one name.
        scored = score(own.assign(instance=own["instance_id"])).assign(instance=own["instance"].to_numpy())
        found.standings |= _standings(scored, own, set(), earlier=True)


def _add_runs(found: Review, scored: pd.DataFrame, stored: pd.DataFrame, results: Results) -> None:
    """`scored` and `stored` are the same runs in the same order, after and before scoring."""
    instances = scored.drop_duplicates("instance_id")
    found.references |= dict(zip(instances["instance_id"], instances["gap_reference"], strict=True))
    found.config_ids.update(stored["config_id"].unique())
    if not results.places:  # The folder has only its tables.
        return
    # Among equal plans, one whose picture is stored comes first.
    pictured = scored["run_id"].isin(list(pictures(results.folders)))
    best = set(
        best_runs(pd.concat([scored[pictured], scored[~pictured]]) if pictured.any() else scored)["run_id"]
    )
    found.standings |= _standings(scored, stored, best, earlier=False)
    chosen = stored[_ATTACHED].assign(failed=failures(stored), best=stored["run_id"].isin(best))
    for row in plain_rows(chosen[chosen["failed"] | chosen["best"]].drop_duplicates("run_id")):
        row["part"] = results.places[row["run_id"]][1]
        found.attachments.append(Attachment(row, stamp_of(row), row["best"], row["failed"]))


def _standings(
    scored: pd.DataFrame, stored: pd.DataFrame, best: set[str], *, earlier: bool
) -> dict[str, Standing]:
    # A plan that was found before a crash has its gap too, though it counts in no comparison.
    objectives = stored["objective"].where(stored["status"] != "invalid").to_numpy(float)
    gaps = scored["gap"].fillna(gap(objectives, scored["gap_reference"], scored["sense"]))
    table = (
        scored[["run_id", "finished_at", *_STANDING]]
        .assign(gap=gaps, seed=stored["seed"].to_numpy())
        .drop_duplicates("run_id")
    )
    return {
        row["run_id"]: Standing(
            stamp_of(row),
            **{key: _shared(row[key]) for key in _STANDING},
            best=row["run_id"] in best,
            earlier=earlier,
        )
        for row in plain_rows(table)
    }


def _shared(value: Any) -> Any:
    """Thousands of runs have one label, which is then in memory once."""
    return sys.intern(value) if isinstance(value, str) else value


def _sizes(runs: pd.DataFrame) -> str:
    from pipelines.report.wording import count, listing

    if runs.empty:
        return "no finished run yet"
    problems = runs.drop_duplicates("problem")
    senses = {"min": "minimised", "max": "maximised"}
    named = [f"{one.problem} ({senses[one.sense]})" for one in problems.itertuples()]
    return (
        f"{count(runs['run_id'].nunique(), 'run')} of {count(runs['config'].nunique(), 'configuration')} "
        f"on {count(runs['instance_id'].nunique(), 'instance')} of {listing(named)}"
    )
