"""The experiment `NAME summary`: a run for each configuration, with the figures of the report's summary."""

import json
from collections.abc import Collection, Iterator, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import pandas as pd
import pyarrow as pa

from pipelines.analysis.evidence import CHECKED, departures_of, evidence_of
from pipelines.analysis.summary import counts
from pipelines.campaign.identity import digest
from pipelines.tracking import records
from pipelines.tracking.copies import Copies, Key, now
from pipelines.tracking.records import CONFIG_TAG, Revision

if TYPE_CHECKING:
    from pipelines.analysis.comparison import Comparison
    from pipelines.analysis.problem import ProblemAnalysis

_COUNTS = ["runs", "solved", "proven", "hits", "failed", "declined"]
_MEANS = [
    *("mean_gap", "place", "mean_rank", "worst_gap", "mean_absolute_gap"),
    *("seconds", "primal_integral", "compared", "missing"),
]
_OF_BOUNDS = {"mean_gap": "mean_bound_gap", "mean_rank": "mean_bound_rank"}
_WHOLE = ["iterations", "threads"]
_SETTINGS = ["problem", "sense", "method", "time_limit", "target", *_WHOLE]
# Rows take far more memory as dictionaries than in a table.
_ROWS_AT_ONCE = 1000


class Entry(NamedTuple):
    """One configuration. MLflow's parameters cannot change, so other parameters make another `key`.

    `varied` names the parameters of its grid, and it `leads` if it is its problem's first.
    """

    key: Key
    params: dict[str, Any]
    revision: Revision
    varied: list[str]
    leads: bool


def entries_of(analysis: "ProblemAnalysis", *, named: bool) -> list[Entry]:
    """One problem's configurations, the best first. Where they are `named`, their names have the problem."""
    runs, figures = analysis.runs, _figures(analysis)
    evidence, departures = evidence_of(runs), departures_of(runs)
    firsts = runs.drop_duplicates("config")[["config", "config_id", "params", "grid", *_SETTINGS]]
    rows = {row["config"]: row for row in plain_rows(firsts.astype(dict.fromkeys(_WHOLE, "Int64")))}
    # A published result has no id. One of the folder's own stands in, which shows whose entry it is.
    stand_in = runs["config_id"].dropna().iloc[0]
    entries: list[Entry] = []
    for config, own in figures.items():
        row, grid = rows[config], json.loads(rows[config]["grid"] or "{}")
        settings = {name: row[name] for name in ("config", *_SETTINGS)}
        # The grid's values come first, since a run takes only so many parameters.
        params = grid | settings | json.loads(row["params"] or "{}") | grid
        name = f"{config} for {analysis.name}" if named else config
        name += "" if evidence[config] == CHECKED else f" ({evidence[config]})"
        tags = {
            "config": config,
            "evidence": evidence[config],
            "departures": ", ".join(departures.get(config, ())),
        }
        key = CONFIG_TAG, f"{row['config_id'] or stand_in}/{digest(params)[:8]}"
        entries.append(Entry(key, params, Revision.of(name, tags, own), list(grid), not entries))
    return entries


def write_leaderboard(copies: Copies, entries: Sequence[Entry], config_ids: Collection[str]) -> None:
    """Let the experiment show these entries.

    Of the others that it has, those go whose configuration is one of the folder's `config_ids`. The rest
    are of someone else's campaign of the same name.
    """
    wanted = {entry.key for entry in entries}
    for tag, value in list(copies.known):
        if tag == CONFIG_TAG and (tag, value) not in wanted and value.partition("/")[0] in config_ids:
            copies.remove((tag, value))
    new = [one for one in entries if not (one.key in copies.known and copies.known[one.key].whole)]
    copies.add(
        [(one.key, records.of_configuration(one.key[1], one.params, one.revision, now())) for one in new]
    )
    copies.revise((entry.key, entry.revision) for entry in entries)


def plain_rows(frame: pd.DataFrame) -> Iterator[dict[str, Any]]:
    """Rows of Python's own values, with None for what is missing."""
    for batch in pa.Table.from_pandas(frame, preserve_index=False, nthreads=1).to_batches(_ROWS_AT_ONCE):
        yield from batch.to_pylist()


def _figures(analysis: "ProblemAnalysis") -> dict[str, dict[str, float]]:
    table = counts(analysis.runs).rename(columns={"hit": "hits"})[_COUNTS]
    if analysis.plans:
        table = table.join(_means(analysis.plans)[_MEANS]).sort_values("place", kind="stable")
    if analysis.bounds:
        table = table.join(_means(analysis.bounds)[list(_OF_BOUNDS)].rename(columns=_OF_BOUNDS))
    # A plot of the UI opens on the first metric.
    return table.reindex(columns=[*_MEANS, *_COUNTS, *_OF_BOUNDS.values()]).astype(float).to_dict("index")


def _means(comparison: "Comparison") -> pd.DataFrame:
    places = pd.Series(range(1, len(comparison.configs) + 1), comparison.configs)
    return comparison.averages.assign(mean_rank=comparison.ranks, place=places)
