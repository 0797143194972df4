"""The outcome of a campaign or a study as HTML, for a notebook."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from pipelines.outcome import Outcome
from pipelines.report.wording import count
from pipelines.store.causes import by_cause, worth_telling
from solvers.core.display import facts, page, paragraphs

# The table fits on a screen, and `summary` has the rest.
_MOST_ROWS = 30
_MOST_LINES = 10
_MOST_LABELS = 3


def outcome_html(outcome: Outcome) -> str:
    table = outcome.summary.dropna(axis="columns", how="all")
    return page(_heading(outcome), _table(table), _remarks(outcome))


def study_html(
    outcome: Outcome, verdict: list[str], winner: Mapping[str, Any], defaults: Mapping[str, Any]
) -> str:
    rows = [(name, winner.get(name), defaults.get(name)) for name in {**defaults, **winner}]
    table = pd.DataFrame(rows, columns=["parameter", "winner", "default"], dtype=object)
    return page(_heading(outcome), paragraphs([" ".join(verdict)]), _table(table), _remarks(outcome))


def _heading(outcome: Outcome) -> str:
    total = outcome.runs["run_id"].nunique()
    return paragraphs([f"{outcome.name}: {count(total, 'run')}, of which {outcome.made:,} were made now."])


def _table(table: pd.DataFrame) -> str:
    return table.to_html(index=False, border=0, na_rep="", float_format="{:.4g}".format, max_rows=_MOST_ROWS)


def _remarks(outcome: Outcome) -> str:
    runs = outcome.runs.drop_duplicates("run_id")
    lines = [
        f"{', '.join(list(cause.configs)[:_MOST_LABELS])}: {cause.runs:,} {cause.kind}: {cause.text} "
        f"(see `{cause.log_command(outcome.folder)}`)"
        for cause in by_cause(worth_telling(runs).to_dict("records"))[:_MOST_LINES]
    ]
    if reported := int((runs["status"] == "reported").sum()):
        lines.append(f"The values of {count(reported, 'run')} are reported by a program, and not checked.")
    lines += [*outcome.notices[:_MOST_LINES], *outcome.contradictions[:_MOST_LINES]]
    return paragraphs(lines) + facts({"results": outcome.folder, "report": outcome.report})
