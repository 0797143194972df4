"""The runs that `quaylab list` is asked for."""

from collections.abc import Sequence
from fnmatch import fnmatchcase

import pandas as pd

from pipelines.store.causes import failures
from solvers.core.errors import InputError, unknown
from solvers.core.result import Status

Wanted = str | Sequence[str] | None

# Stands for every failure, whatever its status.
_FAILED = "failed"


def select(runs: pd.DataFrame, status: Wanted, instance: Wanted, config: Wanted) -> pd.DataFrame:
    """The runs that pass each filter that is given, by any one of its values.

    Raises:
        InputError: There is no such status.
    """
    keep = pd.Series(True, runs.index)
    if statuses := [word.strip() for text in _listed(status) for word in text.split(",")]:
        known = [*(one.value for one in Status), _FAILED]
        for word in set(statuses).difference(known):
            raise InputError(unknown("status", word, known), "--status")
        keep &= runs["status"].isin(statuses) | (failures(runs) & (_FAILED in statuses))
    if instance:
        keep &= _matching(runs["instance"], _listed(instance))
    if config:
        keep &= _matching(runs["config"], _listed(config)) | runs["entry"].isin(_listed(config))
    return runs[keep].drop_duplicates("run_id").reset_index(drop=True)


def _listed(wanted: Wanted) -> list[str]:
    return [wanted] if isinstance(wanted, str) else list(wanted or ())


def _matching(names: pd.Series, patterns: list[str]) -> pd.Series:
    """A name matches itself, whatever characters it holds. Any other text is a glob."""
    present = set(names.dropna().unique())
    globs = [pattern for pattern in patterns if pattern not in present]
    return names.isin([*patterns, *(name for name in present for glob in globs if fnmatchcase(name, glob))])
