"""What a reader must know before trusting the numbers."""

from collections.abc import Iterator

import pandas as pd

from pipelines.analysis.comparison import Comparison
from pipelines.analysis.references import BEST_KNOWN, is_published
from pipelines.analysis.scoring import best_of_each, new_bests, plan_runs
from pipelines.report.wording import count, listing, one_line
from pipelines.store.audit import irregular_endings
from pipelines.store.starvation import starved_runs

# A longer list would push the results off the first screen.
_MOST_LISTED = 10
_FAILURES = {
    "invalid": "given an invalid plan or bound",
    "error": "ended in an error",
    "timeout": "hit the time limit with no plan",
    "memory": "hit the memory limit with no plan",
    "unknown": "found no plan within the budget",
    "infeasible": "called infeasible an instance that has a plan",
}


def attention(scored: pd.DataFrame, comparison: Comparison | None) -> list[str]:
    return [
        *_failures(scored[~scored["published"]]),
        *starved_runs(scored[~scored["published"]]),
        *at_most(irregular_endings(scored), "irregular ending"),
        *at_most(list(_new_bests(scored)), "new best value"),
        *_no_records(scored),
        *_left_out(scored, comparison),
        *_unlike(scored),
    ]


def at_most(items: list[str], noun: str) -> list[str]:
    more = len(items) - _MOST_LISTED
    return items if more <= 0 else [*items[:_MOST_LISTED], f"And {count(more, f'more {noun}')}."]


def _failures(scored: pd.DataFrame) -> Iterator[str]:
    for status, runs in scored[scored["failed"]].groupby("status"):
        what = _FAILURES.get(status, f"ended as {status} with no plan")
        yield f"{count(len(runs), 'run')} failed, having {what}: {_by_config(runs)}.{_example(runs)}"
    if len(runs := scored[scored["declined"]]):
        yield f"{count(len(runs), 'run')} declined the instance: {_by_config(runs)}.{_example(runs)}"


def _by_config(runs: pd.DataFrame) -> str:
    return listing(f"{config} ({number:,})" for config, number in runs["config"].value_counts().items())


def _example(runs: pd.DataFrame) -> str:
    told = runs.dropna(subset="message")
    return f" On {told['instance'].iloc[0]}: “{one_line(told['message'].iloc[0])}”" if len(told) else ""


def _new_bests(scored: pd.DataFrame) -> Iterator[str]:
    for run in new_bests(scored).itertuples():
        yield (
            f"New best value on {run.instance}: {run.objective:.10g} by {run.config} (run {run.run_id}), "
            f"against a best known value of {run.gap_reference:.10g} from {run.reference_source}."
        )


def _no_records(scored: pd.DataFrame) -> Iterator[str]:
    """Values that beat their reference, and why that is no record."""
    beating = scored[(scored["source"] == BEST_KNOWN) & (scored["gap"] < 0) & ~scored["published"]]
    checked, sources = ~beating["reported"], beating["reference_source"]
    reasons = {
        "that reference was computed by short runs, and is not published": sources.notna()
        & ~is_published(sources),
        "this folder does not say whose that reference is": sources.isna(),
    }
    kinds = {why: beating[checked & applies] for why, applies in reasons.items()}
    kinds["a program reported the value, and no plan was checked"] = beating[~checked]
    for why, runs in kinds.items():
        if len(best := best_of_each(runs)):
            cases = (
                f"{run.instance} ({run.objective:.10g} against {run.gap_reference:.10g})"
                for run in best.itertuples()
            )
            yield f"Better than the reference on {listing(cases, 3)}. That is no record, since {why}."


def _left_out(scored: pd.DataFrame, comparison: Comparison | None) -> Iterator[str]:
    if len(infeasible := scored.loc[scored["no_plan_exists"], "instance"].unique()):
        yield f"Proven infeasible, and so left out of the comparison: {listing(infeasible)}."
    if comparison is None:
        return
    runs = plan_runs(scored)
    if len(apart := runs.loc[~runs["config"].isin(comparison.configs), "config"].unique()):
        yield f"Not compared, for want of an instance shared with all the others: {listing(apart)}."
    if len(unshared := runs.loc[~runs["instance"].isin(comparison.scores.index), "instance"].unique()):
        yield (
            f"Configurations are compared on the {count(comparison.instances, 'instance')} that they share. "
            f"That leaves out {len(unshared):,}, which some declined or have no result for: "
            f"{listing(unshared)}."
        )


def _unlike(scored: pd.DataFrame) -> Iterator[str]:
    if len(hosts := scored["host"].dropna().unique()) > 1:
        yield (
            f"The runs come from {len(hosts)} different machines ({listing(hosts)}). Times, and what was "
            "found within a time limit, compare fairly only if the machines are alike."
        )
    if len(versions := scored["version"].dropna().unique()) > 1:
        yield f"The runs come from different versions of Quaylab: {listing(versions)}."
    for column, what, unit in (("time_limit", "time limits", " s"), ("threads", "numbers of threads", "")):
        if len(values := sorted(scored[column].dropna().unique())) > 1:
            yield f"The runs had different {what}: {listing(f'{value:g}{unit}' for value in values)}."
