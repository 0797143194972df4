"""The numbers in the runs' `details`, such as column counts, as tables."""

import json
from collections import Counter
from collections.abc import Iterator
from typing import Any

import pandas as pd

from pipelines.report.page import Page
from pipelines.report.scoring import shared
from pipelines.report.subject import Subject
from pipelines.report.tables.table import MARK, Table
from pipelines.report.wording import count

_MOST_NUMBERS = 60
_LONGEST_LIST = 10
_LABELS = {"instance": "Instance", "config": "Configuration"}


def numbers_of(runs: pd.DataFrame) -> pd.DataFrame:
    """A row for each run, and a column for each of the most common numbers."""
    found = [dict(_numbers(json.loads(text), "")) for text in runs["details"].fillna("{}").tolist()]
    keys = Counter(key for numbers in found for key in numbers)
    common = dict(keys.most_common(_MOST_NUMBERS))
    table = pd.DataFrame(found, runs.index, [key for key in keys if key in common], float)
    return table.rename(columns={key: f"details.{key}" for key in _LABELS})


def _numbers(value: Any, key: str) -> Iterator[tuple[str, float]]:
    """Nested numbers get names such as `columns.kept` and `stages.2.seconds`."""
    if isinstance(value, int | float):
        if abs(value) < 1e300:
            yield key, value
    elif isinstance(value, dict):
        for name, item in value.items():
            yield from _numbers(item, f"{key}.{name}" if key else name)
    elif isinstance(value, list) and len(value) <= _LONGEST_LIST:
        for place, item in enumerate(value, start=1):
            if isinstance(item, dict):
                yield from _numbers(item, f"{key}.{place}")


def add_details(page: Page, subject: Subject, numbers: pd.DataFrame) -> None:
    runs = subject.runs[~subject.runs["declined"]]
    if numbers.empty or runs.empty:
        return
    page.heading("Details")
    if len(numbers.columns) == _MOST_NUMBERS:
        page.text(
            f"These are the {_MOST_NUMBERS} most common numbers. results.parquet has every run's details."
        )
    common = shared(runs)
    note = f"Means over {count(common['instance'].nunique(), 'shared instance')}, with seeds averaged first."
    page.table(
        _table(f"{subject.name}-details", "Details by configuration", common, numbers, ["config"], note)
    )
    name, caption = f"{subject.name}-details-by-instance", "Details by instance"
    page.table(_table(name, caption, runs, numbers, list(_LABELS), "Means over seeds."), folded=True)


def _table(
    name: str, caption: str, runs: pd.DataFrame, numbers: pd.DataFrame, by: list[str], note: str
) -> Table:
    numbers = numbers.loc[runs.index]
    cells = numbers.groupby([runs[key] for key in _LABELS], sort=False).mean()
    means = cells.groupby(by, sort=False).mean().dropna(how="all")
    partial = numbers.isna().groupby([runs[key] for key in by]).any().reindex(means.index) & means.notna()
    notes = [note, f"{MARK} Leaves out runs that did not report it."] if partial.any(axis=None) else [note]
    marked = dict(partial.reset_index(drop=True).items())
    return Table(name, caption, means.reset_index(), _LABELS, marked=marked, notes=notes, labels=len(by))
