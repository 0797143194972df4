"""The numbers in the runs' `details`, such as column counts, as tables."""

import pandas as pd

from pipelines.analysis.details import MOST_NUMBERS, mean_numbers
from pipelines.analysis.problem import ProblemAnalysis
from pipelines.analysis.rows import in_natural_order
from pipelines.analysis.scoring import shared_runs
from pipelines.report.page import Page
from pipelines.report.tables.table import MARK, Table
from pipelines.report.wording import count

_LABELS = {"instance": "Instance", "config": "Configuration"}


def add_details(page: Page, analysis: ProblemAnalysis, numbers: pd.DataFrame) -> None:
    runs = in_natural_order(analysis.runs[~(analysis.runs["declined"] | analysis.runs["published"])])
    if numbers.empty or runs.empty:
        return
    page.heading("Details")
    if len(numbers.columns) == MOST_NUMBERS:
        page.text(
            f"These are the {MOST_NUMBERS} most common numbers. results.parquet has every run's details."
        )
    common = shared_runs(runs)
    note = f"Means over {count(common['instance'].nunique(), 'shared instance')}, with seeds averaged first."
    page.table(
        _table(f"{analysis.name}-details", "Details by configuration", common, numbers, ["config"], note)
    )
    name, caption = f"{analysis.name}-details-by-instance", "Details by instance"
    page.table(_table(name, caption, runs, numbers, list(_LABELS), "Means over seeds."), folded=True)


def _table(
    name: str, caption: str, runs: pd.DataFrame, numbers: pd.DataFrame, by: list[str], note: str
) -> Table:
    means, partial = mean_numbers(runs, numbers, by)
    notes = [note, f"{MARK} Leaves out runs that did not report it."] if partial.any(axis=None) else [note]
    marked = dict(partial.reset_index(drop=True).items())
    return Table(name, caption, means.reset_index(), _LABELS, marked=marked, notes=notes, labels=len(by))
