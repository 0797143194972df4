"""What `run` prints when it ends."""

import math
import shlex
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from rich.console import Console
from rich.text import Text

from pipelines.outcome import Outcome
from pipelines.preview import Preview
from pipelines.store.causes import by_cause, worth_telling
from pipelines.store.schema import RETRYABLE
from quaylab.cli.display import print_heading, print_table
from quaylab.cli.streams import printable
from solvers.core.units import format_duration

if TYPE_CHECKING:
    from pandas import DataFrame

    from pipelines.debug import Debugged

_MOST_ROWS = 30  # The table fits on one screen, and the report has the rest.
_MOST_LINES = 10  # A longer list of notices would push the table off the screen.
_MOST_CAUSES = 8  # Each takes two lines.
_MOST_LABELS = 3  # One cause can hit every point of a grid.
_MEANS = {"mean_gap": "mean gap %", "mean_absolute_gap": "mean gap to 0", "mean_seconds": "mean seconds"}


def print_preview(preview: Preview) -> None:
    campaign = preview.campaign
    parts = f"{_count(len(campaign.items), 'instance')}, {_count(len(campaign.configs), 'configuration')}"
    shard = f", shard {campaign.shard}" if campaign.shard else ""
    print(f"{printable(campaign.name)}{shard}: {_count(preview.runs, 'run')} ({parts}).")
    if preview.missing < preview.runs:
        print(f"{preview.runs - preview.missing:,} are stored, and {preview.missing:,} are still to run.")
    if not math.isfinite(preview.seconds):
        print("Some have only an iteration budget, so there is no telling how long they can take.")
    elif preview.missing:
        alone = f" ({format_duration(preview.core_seconds)} on one)" * (preview.cores > 1)
        longest = f"{format_duration(preview.seconds)} on {_count(preview.cores, 'core')}{alone}"
        print(f"At their time limits they take at most {longest}.")
    print_notices(campaign.notices)


def print_debugged(debugged: "Debugged") -> None:
    _print_problems(debugged.runs)
    print(f"\n{printable(debugged.name)}: {_count(len(debugged.runs), 'run')} with no failure, not stored.")
    for cause in by_cause(worth_telling(debugged.runs).to_dict("records"))[:_MOST_CAUSES]:
        print(
            printable(
                f"{', '.join(list(cause.configs)[:_MOST_LABELS])}: {cause.runs:,} {cause.kind}: {cause.text}"
            )
        )


def print_outcome(outcome: Outcome, how: str = "made") -> None:
    _print_problems(outcome.runs)
    total = outcome.runs["run_id"].nunique()
    made = f"{outcome.made:,} {how} now, {max(0, total - outcome.made):,} already stored"
    print(f"\n{printable(outcome.name)}: {_count(total, 'run')} ({made}).")
    print_failures(outcome.runs, outcome.folder)
    if outcome.runs[["status", "ending"]].isin(RETRYABLE).any(axis=None):
        print("--retry-failed runs again those that crashed or were killed at a limit.")
    print_notices(outcome.notices)
    print_contradictions(outcome.contradictions)
    print(f"Results  {printable(outcome.folder / 'results.parquet')}")
    print_pointers(outcome)


def print_pointers(outcome: Outcome) -> None:
    if outcome.report:
        print(f"Report   {printable(outcome.report)}")
    print(f"MLflow   quaylab ui {printable(shlex.quote(str(outcome.folder)))}")


def print_notices(notices: list[str]) -> None:
    for notice in _few(notices):
        print(f"Note: {printable(notice)}")


def print_contradictions(contradictions: list[str]) -> None:
    for line in _few(contradictions):
        text = Text(f"WARNING, a contradiction: {printable(line)}", style="bold red")
        Console(file=sys.stdout, soft_wrap=True).print(text)


def print_failures(runs: "DataFrame", folder: Path) -> None:
    """Failed and declined runs by cause, each cause with the command that shows one run's log."""
    from pipelines.store.audit import irregular_endings, with_crashes_as_errors
    from pipelines.store.starvation import starved_runs

    runs = with_crashes_as_errors(runs)
    failed = worth_telling(runs)
    causes = by_cause(failed[["run_id", "config", "status", "ending", "message"]].to_dict("records"))
    for cause in causes[:_MOST_CAUSES]:
        labels = list(cause.configs)
        more = f" and {len(labels) - _MOST_LABELS:,} more" * (len(labels) > _MOST_LABELS)
        print(
            printable(f"{', '.join(labels[:_MOST_LABELS])}{more}: {cause.runs:,} {cause.kind}: {cause.text}")
        )
        if cause.kind != "declined":
            print(f"  {printable(cause.log_command(folder))}")
    if len(causes) > _MOST_CAUSES:
        command = shlex.join(["quaylab", "list", str(folder), "--status", "failed,declined"])
        print(f"… and {_count(len(causes) - _MOST_CAUSES, 'more cause')}: {printable(command)}")
    for line in _few(irregular_endings(runs) + starved_runs(runs)):
        print(printable(line))


def _print_problems(runs: "DataFrame") -> None:
    from pipelines.analysis.summary import summarise

    for problem, rows in summarise(runs).groupby("problem", sort=False):
        print_heading(printable(f"\n{problem}"))
        _print_configurations(rows, runs.loc[runs["problem"] == problem, "instance"].nunique())


def _print_configurations(rows: "DataFrame", instances: int) -> None:
    shown = rows.sort_values(["solved", "mean_gap"], ascending=[False, True], kind="stable").head(_MOST_ROWS)
    reported = bool(shown["reported"].any())
    counts = ["runs", "solved", *["reported"] * reported, "proven", "failed"]
    means = {name: title for name, title in _MEANS.items() if rows[name].notna().any()}
    print_table(
        ["configuration", *counts, *means.values()],
        [
            [row["config"], *(int(row[name]) for name in counts), *(_rounded(row[name]) for name in means)]
            for row in shown.to_dict("records")
        ],
    )
    if reported:
        print(
            "Reported values are what a program printed. They are ranked, and are never a proof or a record."
        )
    if 0 < rows["compared"].max() < instances:
        print(
            f"The gaps are over the {rows['compared'].max():,} of {instances:,} instances that these share."
        )
    if len(rows) > len(shown):
        print(f"… and {len(rows) - len(shown):,} more in the report.")


def _rounded(value: float) -> float | None:
    return None if math.isnan(value) else round(value, 2 if abs(value) >= 0.1 else 4)


def _few(lines: list[str]) -> Iterable[str]:
    """The first ones and the last, which among notices is the newest."""
    if len(lines) <= _MOST_LINES:
        return lines
    return [
        *lines[: _MOST_LINES - 2],
        f"… and {len(lines) - _MOST_LINES + 1:,} more in the report.",
        lines[-1],
    ]


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"
