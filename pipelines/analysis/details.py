"""The numbers in the runs' `details`, such as column counts."""

import json
from collections import Counter
from collections.abc import Iterator
from typing import Any

import pandas as pd

# A method may report any number of them, and each becomes a column.
MOST_NUMBERS = 60
# A longer list is a log of iterations, whose places mean nothing from run to run.
_LONGEST_LIST = 10
_LABELS = ("instance", "config")


def numbers_of(runs: pd.DataFrame) -> pd.DataFrame:
    """A row for each run, and a column for each of the most common numbers."""
    found = [dict(_numbers(json.loads(text), "")) for text in runs["details"].fillna("{}").tolist()]
    keys = Counter(key for numbers in found for key in numbers)
    common = dict(keys.most_common(MOST_NUMBERS))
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


def mean_numbers(
    runs: pd.DataFrame, numbers: pd.DataFrame, by: list[str]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Means of the numbers, with seeds averaged first.

    Args:
        runs: The runs to take.
        numbers: From `numbers_of`, for these runs or more.
        by: `config`, or `instance` and `config`.

    Returns:
        The means, and which of them leave out runs that did not report the number.
    """
    numbers = numbers.loc[runs.index]
    cells = numbers.groupby([runs[key] for key in _LABELS], sort=False).mean()
    means = cells.groupby(by, sort=False).mean().dropna(how="all")
    partial = numbers.isna().groupby([runs[key] for key in by]).any().reindex(means.index) & means.notna()
    return means, partial
