"""What a finished campaign hands back."""

import os
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True)
class Outcome:
    """It also serves as the path of its folder. `made` counts the runs that were not stored before."""

    name: str
    folder: Path
    runs: "DataFrame" = field(repr=False)
    made: int
    report: Path | None
    notices: list[str]

    def __fspath__(self) -> str:
        return os.fspath(self.folder)

    @property
    def ok(self) -> bool:
        """Whether no run is `invalid` or an `error`, whatever it had found before it crashed."""
        return not self.runs[["status", "ending"]].isin(["invalid", "error"]).any(axis=None)

    @cached_property
    def summary(self) -> "DataFrame":
        """A row for each problem and configuration, with its counts and means."""
        from pipelines.analysis.summary import summarise

        return summarise(self.runs)

    @cached_property
    def traces(self) -> "DataFrame":
        """A row for each point of each run's trace."""
        from pipelines.store.results import load

        return load([self.folder]).traces

    def _repr_html_(self) -> str:
        from pipelines.display import outcome_html

        return outcome_html(self)

    @cached_property
    def contradictions(self) -> list[str]:
        from pipelines.store.audit import contradictions

        return contradictions(self.runs)
